import { createHash } from 'node:crypto';
import { isTestLike, partsAt } from './choose.ts';
import type { ReadJob } from './read-job.ts';
import { nameOf } from './workflow.ts';

/** What recognises each step on another night. It is stored in issues, and so gives away nothing of a script. */
export function stepKeys({ job: { steps } }: Pick<ReadJob, 'job'>): string[] {
  const names = steps.map((step) => nameOf(step).replace(/^(Run \S+)@\S+$/, '$1'));
  return names.map((name, index) => {
    const ordinal = names.slice(0, index).filter((other) => other === name).length;
    return createHash('sha256').update(`${ordinal} ${name}`).digest('hex').slice(0, 12);
  });
}

/** The steps that GitHub calls passed whatever became of them, and that may hold tests. */
export function maskedSteps(job: ReadJob): number[] {
  const masked = job.parts.filter((part) => part.mayFail && isTestLike(part) && isMasked(job, part.step));
  return [...new Set(masked.map(({ step }) => step))];
}

function isMasked({ outcomes, parts }: ReadJob, step: number): boolean {
  const [own, outcome] = [partsAt(parts, step), outcomes[step]];
  const mayFail = own.every((part) => part.mayFail) || own.some((part) => part.mayFail && isTestLike(part));
  return mayFail && outcome?.isTold !== true && outcome?.result !== 'skipped';
}

function wasSeenToPass(job: ReadJob, step: number, isGreen: boolean): boolean {
  const own = partsAt(job.parts, step);
  const isPlain = isGreen && own.some(({ isDue, declared }) => isDue === true && declared.background === undefined);
  const outcome = job.outcomes[step];
  return own.length > 0 && !isMasked(job, step) && (outcome ? outcome.result === 'passed' : isPlain);
}

/** Whether the steps that an issue is about passed tonight. Where the job has none of that key, all its tests must have. */
export function havePassed(job: ReadJob, keys: readonly string[] = [], { isGreen }: { isGreen: boolean }): boolean {
  const all = stepKeys(job);
  const steps = keys.map((key) => all.indexOf(key));
  const known = steps.filter((step) => step >= 0);
  if (!known.every((step) => wasSeenToPass(job, step, isGreen))) return false;
  if (known.length > 0 && known.length === keys.length) return true;
  const tests = job.parts.filter(isTestLike).map(({ step }) => step);
  const candidates = tests.length > 0 ? tests : job.parts.filter(({ script }) => script).map(({ step }) => step);
  return isGreen && maskedSteps(job).length === 0 && candidates.some((step) => wasSeenToPass(job, step, isGreen));
}
