import type { OurIssue } from '../issues/tracker.ts';
import type { Step } from '../step.ts';
import { jobOf } from './job.ts';
import { readLineup } from './lineup.ts';
import type { Visit } from './record.ts';

/** A re-bisect runs outside the matrix, so it does not read the other legs. */
export async function visitOf(step: Step, commit: string, asked?: OurIssue): Promise<Visit> {
  const job = jobOf(step, asked);
  const lineup = asked ? undefined : await readLineup(step);
  return { job: { ...job, listedAs: lineup?.own?.listedAs ?? job.listedAs }, lineup, commit, now: Date.now() };
}
