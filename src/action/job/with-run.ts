import { Likeness, likenessOf, sharesCommand } from '../../github/runs/commands.ts';
import type { Job } from '../../github/runs/jobs.ts';
import type { Step } from '../../github/step.ts';
import type { HuntRequest } from '../../hunt/request.ts';
import type { Part } from '../../job/parts.ts';
import { planJob } from '../../job/plan.ts';
import { partName } from '../../job/read-job.ts';
import { does } from '../../job/roles.ts';
import { jobContext } from './contexts.ts';
import { secondCheckoutsOf } from './second-checkouts.ts';
import { readThisJob } from './this-job.ts';

// A script that has these was not copied from a step that ran in sh.
const NEEDS_BASH = /(?:^|[\s;&|(])(?:source|pushd|shopt|declare|\[\[) |pipefail|<\(|<<<|\w=\(|&>|\$\{\w+[/[]/;

/** What the job tells a hunt whose command is the input `run`. No other step is repeated, and any of it may be unknown. */
export async function besideRun(
  step: Step,
  own: Job | undefined,
  signal: AbortSignal,
): Promise<Pick<HuntRequest, 'unsureSteps' | 'secondCheckouts' | 'stepSpan'> & { shell: string | undefined }> {
  const { run = '', setup, shell, mode } = step.options;
  const isForSh = jobContext().container?.id !== undefined && !NEEDS_BASH.test(`${setup ?? ''}\n${run}`);
  const byDefault = shell ?? (isForSh ? 'sh' : undefined);
  if (!step.runner.tested.isThisRun || mode !== 'hunt') return { shell: byDefault };
  try {
    const { job } = await readThisJob(step, { listed: own, wantsWrites: false, signal });
    const textOf = ({ script }: Part) => script?.run.fill().text ?? '';
    const copied = job.parts.filter((part) => likenessOf(textOf(part), run) > 0).at(-1);
    const [test] = planJob(job, { regardless: copied ? [copied.step] : [] }).tests.slice(-1);
    const builds = setup === undefined ? test?.setup.filter((part) => does(part, 'build')) : [];
    const stale = (builds ?? []).filter((part) => !sharesCommand(textOf(part), run));
    const isRepeated = (name: string) =>
      job.parts.some((part) => partName(job, part) === name && sharesCommand(textOf(part), `${setup ?? ''}\n${run}`));
    const stepShell = copied ? (copied.script?.shell ?? '') : (job.job.defaults ?? job.workflow.defaults)?.run.shell;
    return {
      // A step that names its shell did not get the container's.
      shell: (stepShell ?? 'sh') === 'sh' ? byDefault : shell,
      secondCheckouts: await secondCheckoutsOf(step, job, test),
      // With other arguments the step may have run other tests.
      stepSpan: copied && likenessOf(textOf(copied), run) >= Likeness.contains ? copied.span : undefined,
      unsureSteps: [
        ...(test?.unsure ?? []).filter((name) => !isRepeated(name)),
        ...stale.map((part) => partName(job, part)),
      ].map(step.redact),
    };
  } catch {
    signal.throwIfAborted();
    return { shell: byDefault };
  }
}
