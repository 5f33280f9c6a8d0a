import type { BlockContent } from 'mdast';
import { join, quote } from 'shlex';
import { shortId } from '../git/history.ts';
import type { Report, Status } from '../formats/report.ts';
import type { PageContext, Room } from './context.ts';
import { chart, filesFold, leftOut, logFold, rangeFold, rebisectAdvice, runsFold } from './folds.ts';
import { explainFound } from './found.ts';
import { explainNoCulprit } from './no-culprit.ts';
import { clip, code, codeBlock, link, list, paragraph, say, strong, text, titleText, type Page } from './nodes.ts';
import { notesOn } from './notes.ts';
import { counted, endingText, Phrases } from './phrases.ts';

export const FULL_ROOM: Room = { lines: 60, rows: 300, characters: 4000 };
const FIRST_SCREEN_LINES = 12;
const FIRST_SCREEN_CANDIDATES = 10;

const HEADLINES: Record<Exclude<Status, 'found'>, string> = {
  ambiguous: 'fails, and the first bad commit cannot be singled out',
  'good-fails': 'fails, and no commit in the range is to blame',
  'bad-merge-base': 'fails from a bug that is fixed only on the good side',
  incomplete: 'fails, and the hunt for the commit is not finished',
  'not-reproduced': 'did not fail again',
  flaky: 'is flaky',
  aborted: 'could not be hunted',
};

export function composePage(report: Report, context: PageContext, room: Room = FULL_ROOM): Page {
  const phrases = new Phrases(report, context);
  const { result } = report;
  const failure = failingLines(phrases, room);
  const candidates = candidateList(phrases, room);
  const rebisect = rebisectAdvice(phrases, room);
  const resumes = result.status === 'incomplete';
  return {
    title: titleOf(report),
    lead: [
      ...history(phrases),
      ...(result.status === 'found' ? explainFound(phrases, result) : explainNoCulprit(phrases, result)),
      ...(resumes ? rebisect : []),
      ...candidates.lead,
      ...chart(report),
      ...failure.lead,
      ...reproduction(report, room),
      ...list(notesOn(phrases)),
      ...sources(phrases),
    ],
    folds: [
      ...candidates.folds,
      ...failure.folds,
      ...filesFold(report, room),
      ...rangeFold(phrases, room),
      ...runsFold(report, room),
      ...logFold(report, room),
      ...(rebisect.length > 0 && !resumes ? [{ summary: 'Hunt again', content: rebisect }] : []),
    ],
  };
}

function titleOf({ name, result, commits, metric }: Report): string {
  const test = titleText(name, 80);
  if (result.status !== 'found') return clip(`${test} ${HEADLINES[result.status]}`, 250);
  const subject = titleText(commits[result.culprit]?.subject ?? '', 120);
  return clip(`${clip(test, 100)} ${metric ? 'shifted at' : 'broken by'} ${shortId(result.culprit)}: ${subject}`, 250);
}

function history(phrases: Phrases): BlockContent[] {
  const { corrects, stillFailing, runUrl } = phrases.context;
  const lines = [
    corrects !== undefined &&
      say`${strong(say`Corrected.`)} This issue first named ${phrases.id(corrects)}. A new hunt does not bear that out.`,
    stillFailing &&
      say`${strong(say`Still failing`)} since ${text(stillFailing.since.slice(0, 10))}, seen ${text(counted(stillFailing.times, 'time'))}. Latest: ${link(runUrl, text('this run'))} at ${phrases.id(phrases.report.range.bad)}.`,
  ];
  return lines.flatMap((line) => (line ? { type: 'blockquote', children: [paragraph(line)] } : []));
}

function failingLines(phrases: Phrases, room: Room): Omit<Page, 'title'> {
  const { failure, metric } = phrases.report;
  if (!failure || metric) return { lead: [], folds: [] };
  const where = say`At ${phrases.id(failure.commit)}, ${failure.stage} ends with ${text(endingText(failure.ending))}`;
  if (failure.excerpt === '' && phrases.report.status === 'aborted') return { lead: [], folds: [] };
  if (failure.excerpt === '') return { lead: [paragraph(where, say` and prints nothing.`)], folds: [] };
  const lines = failure.excerpt.split('\n').slice(0, room.lines);
  const lead = [paragraph(where, say`:`), codeBlock(lines.slice(0, FIRST_SCREEN_LINES).join('\n'))];
  return {
    lead,
    folds:
      lines.length > FIRST_SCREEN_LINES
        ? [{ summary: 'More of the failure', content: [codeBlock(lines.join('\n'))] }]
        : [],
  };
}

function candidateList(phrases: Phrases, room: Room): Omit<Page, 'title'> {
  const { result, candidates, commits } = phrases.report;
  if (
    result.status === 'found' ||
    candidates.length === 0 ||
    (result.status === 'ambiguous' && result.cause === 'gradual')
  )
    return { lead: [], folds: [] };
  if (candidates.length <= FIRST_SCREEN_CANDIDATES) {
    return {
      lead: [
        paragraph(say`The candidates, oldest first:`),
        ...list(candidates.map((id) => say`${phrases.titled(id)} by ${code(commits[id]?.author.name ?? '', 60)}`)),
      ],
      folds: [],
    };
  }
  // Bare ids take little room, so that even a long stretch is listed in full.
  const titled = candidates.length <= room.rows;
  const shown = candidates.slice(0, room.rows * 10);
  const lines = titled
    ? shown.map((id) => `${shortId(id)} ${clip(commits[id]?.subject ?? '', 72)}`).join('\n')
    : shown
        .map(shortId)
        .join(' ')
        .replace(/(.{79}) /g, '$1\n');
  return {
    lead: [],
    folds: [
      {
        summary: `Candidates (${candidates.length})`,
        content: [codeBlock(lines), ...leftOut(candidates.length - shown.length)],
      },
    ],
  };
}

function reproduction({ result, script, range, observations }: Report, room: Room): BlockContent[] {
  const commit = result.status === 'found' ? result.culprit : result.status === 'good-fails' ? result.good : undefined;
  if (commit === undefined) return [];
  const run = observations.findLast(
    (line) => line.commit === commit && !line.revert && !line.merge && line.verdict === 'bad',
  );
  const patches = [...(run?.applied ?? []), ...(run?.mend ? [run.mend] : [])];
  const steps = [
    `git checkout ${shortId(commit)}`,
    patches.length > 0 && `git cherry-pick --no-commit ${patches.map(shortId).join(' ')}`,
    script.carry.length > 0 && `git checkout ${shortId(range.bad)} -- ${join(script.carry)}`,
    script.directory && `cd ${quote(script.directory)}`,
    script.setup,
    run?.stage !== 'setup' && script.run,
  ];
  return [
    paragraph(say`To see it yourself:`),
    codeBlock(clip(steps.filter(Boolean).join('\n'), room.characters), 'sh'),
  ];
}

function sources({ context: { runUrl, issueUrl } }: Phrases): BlockContent[] {
  if (!runUrl) return [];
  return [
    paragraph(
      say`Hunted by firstbad in ${link(runUrl, text('this workflow run'))}.${issueUrl !== undefined && say` Follow it in ${link(issueUrl, text('the issue'))}.`}`,
    ),
  ];
}
