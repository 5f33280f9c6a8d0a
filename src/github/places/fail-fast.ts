import type { Hunted } from '../hunted.ts';
import type { OurIssue } from '../issues/tracker.ts';
import type { Step } from '../step.ts';
import { isOfJob, placesOf } from './job.ts';
import type { Visit } from './record.ts';
import { visitOf } from './visit.ts';

// A leg's turn takes a few seconds, so a pause without an edit means that none is waiting.
const LINGERING = { looks: 8, seconds: 6 };

/** Another leg has ended in failure. Where the run's jobs cannot be read, that is the likeliest cause by far. */
export async function cancelledByFailFast(step: Step, { signal, report, asked }: Hunted): Promise<Visit | undefined> {
  if (!signal.aborted || !step.runner.matrix?.failFast || step.options.mode === 'probe') return undefined;
  const visit = await visitOf(step, report.range.bad, asked);
  return visit.lineup?.hasOneFailed === false ? undefined : visit;
}

/** Under `fail-fast` this leg's end cancels the others, so it stays while they are writing what they have found. */
export async function letOthersWrite(
  { tracker }: Step,
  { job }: Visit,
  issue: OurIssue,
  signal: AbortSignal,
): Promise<void> {
  let { marker } = issue;
  for (let looks = 0; looks < LINGERING.looks && !signal.aborted; looks++) {
    const legs = placesOf(marker).filter((place) => isOfJob(job, place));
    if (legs.length >= (job.legs ?? 1) && !legs.some(({ state }) => state === 'unchecked')) return;
    await tracker.pause(LINGERING.seconds);
    const now = (await tracker.get(issue.number)).issue?.marker;
    if (!now || now.edits?.at(-1) === marker.edits?.at(-1)) return;
    marker = now;
  }
}
