import type { BlockContent } from 'mdast';
import type { Finding } from '../formats/report.ts';
import { counted, type Phrases } from './phrases.ts';
import { link, list, option, paragraph, say, strong, text } from './writers/nodes.ts';

const MOST_CHANGES = 8;

export const mayLieOutside = ({ status }: Finding): boolean => ['good-fails', 'ambiguous', 'flaky'].includes(status);

export function otherStep({ context: { otherStepFailed } }: Phrases): BlockContent[] {
  if (otherStepFailed === undefined) return [];
  const news = strong(say`Tonight the step ${otherStepFailed} failed, and the test did not run.`);
  const advice = say`To hunt that failure, give the step's command as ${option('setup')}.`;
  return [{ type: 'blockquote', children: [paragraph(say`${news} ${advice}`)] }];
}

/** What has happened to an issue since it was filed. */
export function history(phrases: Phrases): BlockContent[] {
  const { corrects, stillFailing, runUrl } = phrases.context;
  const lines = [
    corrects !== undefined &&
      say`${strong(say`Corrected.`)} This issue first named ${phrases.id(corrects)}. A new hunt does not bear that out.`,
    stillFailing &&
      say`${strong(say`Still failing`)} since ${text(stillFailing.since.slice(0, 10))}, seen ${text(counted(stillFailing.times, 'time'))}. Latest: ${link(runUrl, text('this run'))} at ${phrases.id(phrases.report.range.bad)}.`,
  ];
  return lines.flatMap((line) => (line ? { type: 'blockquote', children: [paragraph(line)] } : []));
}

/** When the job was last green, and how its machine has changed, where the cause may lie outside the repository. */
export function sinceLastGreen({ report, context }: Phrases): BlockContent[] {
  const { lastGreenAt, lastGreenUrl, runnerChanges = [] } = context;
  const began = Date.parse(lastGreenAt ?? '');
  if (!mayLieOutside(report) || (Number.isNaN(began) && runnerChanges.length === 0)) return [];
  const run = link(lastGreenUrl, text('last green run'));
  const changed = runnerChanges.length > 0;
  return [
    paragraph(
      Number.isNaN(began)
        ? say`The runner has changed since the ${run}:`
        : say`The ${run} was on ${text(new Date(began).toISOString().slice(0, 16).replace('T', ' at '))} UTC.${changed && say` The runner has changed since:`}`,
    ),
    ...list(runnerChanges.slice(0, MOST_CHANGES).map(({ what, from, to }) => say`${what} from ${from} to ${to}`)),
  ];
}

/** The last line of a page. `place` is for a page whose headline does not say where the job ran. */
export function sources(
  { context: { runUrl, issueUrl }, where }: Phrases,
  { place }: { place: boolean },
): BlockContent[] {
  if (!runUrl) return [];
  const follow = issueUrl !== undefined && say` Follow it in ${link(issueUrl, text('the issue'))}.`;
  const seen = place && where.length > 0 && say`Seen${where}. `;
  return [paragraph(say`${seen}Hunted by firstbad in ${link(runUrl, text('this workflow run'))}.${follow}`)];
}
