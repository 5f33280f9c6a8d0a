import { memoizeByIdentity } from '../../memoize.ts';
import { isOfRange, isPlain, type Run } from '../../probe/run.ts';
import { lookUp } from '../../runners/results/look-up.ts';
import type { FailedTest } from '../../runners/results/schema.ts';
import type { Conclusion } from '../conclusion.ts';
import type { Found, Inquiry, Scope } from '../inquiry.ts';
import { GOOD } from '../judge/command.ts';
import { complaintsOf, steadyText } from '../judge/complaints.ts';
import { isNeed, need, type Need } from '../need.ts';
import { recipeFor, runsAt } from '../scope.ts';
import { runsWith, type Exposure } from '../suspect.ts';

const NAME = /[\w./-]*\p{L}[\w./-]*(?<![./-])/gu;

const namesIn = (inquiry: Inquiry, run: Run) => new Set(complaintsOf(inquiry, run).join('\n').match(NAME));

/** What all of these runs name, and none of the others. */
export function onlyIn(inquiry: Inquiry, runs: readonly Run[], others: readonly Run[]): string[] {
  const [mine, theirs] = [runs, others].map((some) => some.map((run) => namesIn(inquiry, run))) as [
    Set<string>[],
    Set<string>[],
  ];
  return [...(mine[0] ?? [])].filter(
    (name) => mine.every((names) => names.has(name)) && !theirs.some((names) => names.has(name)),
  );
}

/**
 * Is it tonight's failure? A test that lists offenders stays red when the first is mended and another has come. So where
 * the culprit complains of one thing and tonight's run of another, `search` looks for where tonight's complaint began.
 */
export async function findTonightsComplaint(
  scope: Scope,
  culprit: string,
  search: (scope: Scope) => Promise<Conclusion | Exposure | Need>,
): Promise<Conclusion | Need | undefined> {
  const { inquiry, graph } = scope;
  const { judge, hunt } = inquiry;
  // An issue stores no output but the bad commit's.
  const isLegible = (run: Run) => judge.textOf(run) !== '';
  const [then, tonight] = [culprit, graph.range.bad].map((id) => runsWith(scope, id, 'bad').filter(isLegible)) as [
    Run[],
    Run[],
  ];
  const hasOwnRun = runsAt(scope, culprit).some(inquiry.isOwn);
  if (tonight.length > 0 && scope.known && !hasOwnRun) return need(inquiry, 'confirm', [recipeFor(scope, culprit)]);
  const [mended, fresh] = [onlyIn(inquiry, then, tonight), onlyIn(inquiry, tonight, then)];
  if (mended.length === 0 || fresh.length === 0) return undefined;

  const names = (some: readonly string[], run: Run) => some.some((name) => namesIn(inquiry, run).has(name));
  const read = (run: Run) => {
    const reading = judge.read(run);
    // The revert is advised as a cure, so for it the test must really pass.
    const isCure = run.commit === hunt.bad && !isOfRange(run);
    if (reading?.verdict !== 'bad' || isCure || (!isLegible(run) && inquiry.isOwn(run))) return reading;
    return !isLegible(run) ? undefined : names(fresh, run) ? reading : GOOD;
  };
  const answer = await search({
    ...scope,
    inquiry: { ...inquiry, judge: { ...judge, read: memoizeByIdentity(read) } },
  });
  if (answer.kind !== 'conclusion') return isNeed(answer) ? answer : undefined;
  if (answer.result.status !== 'found' || answer.result.culprit === culprit) return undefined;

  // The later commit may only have reworded the failure. It is another offender if it stood in the list beside the first.
  const paths = (await hunt.history.filesChangedBy(culprit)).map(({ path }) => path);
  const written = `${paths.join('\n')}\n${(await hunt.history.changedLines(culprit, paths.slice(0, 200))).added}`;
  const offenders = mended.filter((name) => written.includes(name));
  const stoodBeside = runsWith(answer.scope!, answer.result.culprit, 'bad').some((run) => names(offenders, run));
  const isStillListed = paths.some((path) => names([path], then[0]!) && names([path], tonight[0]!));
  const isAnother =
    answer.checks?.revert === 'passes' ||
    (stoodBeside && !isStillListed) ||
    (await isBotchedFix(inquiry, answer.result, paths));
  return isAnother ? { ...answer, checks: { ...answer.checks, otherComplaintFrom: culprit } } : undefined;
}

/** A commit went to work on those files, and broke other tests in tonight's words. Rewording breaks no test. */
async function isBotchedFix({ hunt, test, sequence }: Inquiry, found: Found, paths: readonly string[]) {
  const resultsAt = (commits: readonly string[]) =>
    sequence.flatMap((run) => (isPlain(run) && commits.includes(run.commit) && run.results) || []);
  const before = resultsAt(found.passingParents);
  const isBrokenAlike = (other: FailedTest) =>
    headline(other) === headline(test!) && before.some((results) => lookUp(results, other).status === 'passed');
  if (!test?.message || !resultsAt([found.culprit]).some(({ failed }) => failed.some(isBrokenAlike))) return false;
  return (await hunt.history.filesChangedBy(found.culprit)).some(({ path }) => paths.includes(path));
}

const headline = ({ message }: FailedTest) => steadyText(message.split('\n')[0]!);
