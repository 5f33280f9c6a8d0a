import { quoted, UserError } from '../errors.ts';
import type { JobFacts } from './job.ts';
import { isAftermath, type Part } from './parts.ts';
import { does, effectByName } from './roles.ts';
import { UNREPEATABLE } from './scripts/effects.ts';
import { isControlStep, nameOf } from './workflow.ts';

export const partsAt = (parts: readonly Part[], step: number): Part[] => parts.filter((part) => part.step === step);

/** The steps that an id, a name or a number from 1 stands for. `names` are as GitHub shows them. */
export function stepsCalled(
  { job, ownStep }: JobFacts,
  names: readonly string[],
  input: string,
  wanted: string,
): number[] {
  const steps = job.steps.slice(0, ownStep);
  const same = (name: string | undefined) => name?.trim().toLowerCase() === wanted.toLowerCase();
  const ways: ((index: number) => boolean)[] = [
    (index) => steps[index]!.id === wanted,
    (index) => same(names[index]) || same(nameOf(steps[index]!)),
    (index) => String(index + 1) === wanted,
    (index) => same(steps[index]!.id) || same(steps[index]!.run),
  ];
  const found = ways.map((fits) => [...steps.keys()].filter(fits)).find(({ length }) => length > 0);
  if (found) return found;
  const choices = steps.map((step, index) => quoted(step.id ?? names[index]!)).join(', ');
  throw new UserError(
    `${input}: ${quoted(wanted)} matches no step of the job${ownStep === undefined ? '' : " before firstbad's"}. There are: ${choices || 'none'}.`,
  );
}

export const isTestLike = (part: Part): boolean =>
  does(part, 'check') !== undefined || (does(part, 'unknown') !== undefined && effectByName(part) === 'check');

/** The steps under continue-on-error that a condition says have failed. */
export function failedByCondition({ job }: JobFacts, condition = ''): number[] {
  // With an alternative in it, a condition holds on other nights too.
  if (/\|\|/.test(condition.replace(/(?<=outcome *== *'failure' *)\|\|(?= *steps\.[\w-]+\.outcome)/g, ''))) return [];
  const ids = [...condition.matchAll(/\bsteps\.([\w-]+)\.outcome *(?:== *'failure'|!= *'success')/g)].map(
    ([, id]) => id,
  );
  return job.steps.flatMap((step, index) =>
    ids.includes(step.id) && step['continue-on-error'] !== undefined ? index : [],
  );
}

/**
 * The steps that failed by their own doing. A wait fails with what it waits for, and a second try or an `exit 1` stands
 * for the step that its condition names.
 */
export function failedSteps(facts: JobFacts, parts: readonly Part[]): number[] {
  const failed = facts.job.steps.slice(0, facts.ownStep).flatMap((step, index) => {
    if (facts.outcomes[index]?.result !== 'failed' || isControlStep(step)) return [];
    const onlyReports = partsAt(parts, index).every(
      ({ script, deeds }) => script && deeds.every(({ effect }) => effect === 'none'),
    );
    const followsFailure = partsAt(parts, index).every((part) => isAftermath({ ...part, declared: step }));
    const meant = onlyReports || followsFailure ? failedByCondition(facts, step.if) : [];
    const hasCause = facts.outcomes.slice(0, index).some((earlier) => earlier?.result === 'failed');
    return meant.length > 0 || (followsFailure && hasCause) ? meant : index;
  });
  return [...new Set(failed)];
}

/** Where nothing says which step failed: those that look like tests, or else the last script. */
export function likelyTests(parts: readonly Part[]): number[] {
  const due = parts.filter((part) => part.isDue !== false && part.script && !does(part, 'publish'));
  const tests = due.filter(isTestLike);
  return [
    ...new Set(
      (tests.length > 0 ? tests : due.filter((part) => does(part, 'build', 'unknown')).slice(-1)).map(
        ({ step }) => step,
      ),
    ),
  ];
}

/** GitHub does not say which step of a composite action failed. The last that began did, or else one of its tests. */
export function testsWithin(inner: readonly Part[], hasFailed: boolean): Part[] {
  if (inner.length === 1) return [...inner];
  const due = inner.filter(
    ({ isDue, declared }) => isDue !== false && !/always\(|cancelled\(|failure\(/.test(declared.if ?? ''),
  );
  const last = hasFailed ? due.findLast(({ script }) => script?.began !== undefined) : undefined;
  const afterLast = last ? due.slice(due.indexOf(last) + 1) : [];
  // An action leaves no script, so one that follows may be what failed.
  const untold = afterLast.slice(0, afterLast.findIndex(({ declared }) => declared.run !== undefined) >>> 0);
  const wrapped = untold.filter((part) => part.script && isTestLike(part));
  if (last) return [...(wrapped.length === 0 || isTestLike(last) ? [last] : []), ...wrapped];
  const tests = due.filter((part) => isTestLike(part) && (does(part, 'check') ?? !does(part, ...UNREPEATABLE)));
  return tests.length > 0
    ? tests
    : [due.findLast((part) => does(part, 'build', 'unknown', 'install', 'publish')) ?? due.at(-1) ?? inner[0]!];
}
