import { UserError } from '../../errors.ts';
import { likenessOf, sharesCommand } from '../../github/runs/commands.ts';
import type { Job } from '../../github/runs/jobs.ts';
import type { Step } from '../../github/step.ts';
import type { HuntRequest } from '../../hunt/request.ts';
import type { Part } from '../../job/parts.ts';
import { planJob } from '../../job/plan.ts';
import { partName } from '../../job/read-job.ts';
import { does } from '../../job/roles.ts';
import { jobContext } from './contexts.ts';
import { readThisJob } from './this-job.ts';

/** What the job tells a hunt whose command is the input `run`. No other step is repeated, and any of it may be unknown. */
export async function besideRun(
  step: Step,
  own: Job | undefined,
  signal: AbortSignal,
): Promise<Pick<HuntRequest, 'unsureSteps'> & { shell: string | undefined }> {
  const { run = '', setup, shell, mode } = step.options;
  const byDefault = shell ?? (jobContext().container?.id === undefined ? undefined : 'sh');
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
    return {
      // A step that names its shell did not get the container's.
      shell: copied && copied.script?.shell !== 'sh' ? shell : byDefault,
      unsureSteps: [
        ...(test?.unsure ?? []).filter((name) => !isRepeated(name)),
        ...stale.map((part) => partName(job, part)),
      ].map(step.redact),
    };
  } catch (error) {
    if (error instanceof UserError) return { shell: byDefault };
    throw error;
  }
}
