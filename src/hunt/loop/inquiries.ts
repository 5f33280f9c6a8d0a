import { estimateShift } from '../../engine/shift.ts';
import { isUnfinished, type EarlierHunt } from '../../formats/saved-hunt.ts';
import type { Conclusion } from '../../investigate/conclusion.ts';
import type { HuntContext, Inquiry, Judge } from '../../investigate/inquiry.ts';
import { investigate } from '../../investigate/investigate.ts';
import { judgeCommand, judgeEnding } from '../../investigate/judge/command.ts';
import { doubtingStandIns } from '../../investigate/judge/installs.ts';
import { judgeTest } from '../../investigate/judge/test.ts';
import { isNeed, type Need } from '../../investigate/need.ts';
import { measurementsOf } from '../../investigate/scope.ts';
import type { Select } from '../../investigate/trust/fewer-tests.ts';
import { memoizeByIdentity } from '../../memoize.ts';
import { isPlain, isTrial, type Run } from '../../probe/run.ts';
import type { FailedTest } from '../../runners/results/schema.ts';
import type { Failure } from './failures.ts';

export type Situation = Pick<Inquiry, 'hunt' | 'runs' | 'isOwn' | 'mayRun'>;

export const testOf = (failure: Failure): FailedTest | undefined =>
  failure.kind === 'test' ? failure.test : undefined;

/** Asks every question about one failure, in the light of all runs so far. */
export async function askAbout(
  failure: Failure,
  situation: Situation,
  selects: readonly Select[],
): Promise<Conclusion | Need> {
  const { hunt, runs } = situation;
  const former = formerHuntOf(hunt, testOf(failure));
  const usable = selects.filter(
    ({ level }) => failure.kind === 'test' && (level === 'files' || !failure.test.wholeFile || hunt.options.rerun),
  );
  const inquiry = await inquiryInto(failure, situation, selects, former);
  const first = await investigate(inquiry, usable, former);
  const blamesMachine = !isNeed(first) && first.result.status === 'incomplete';
  // What passed on another night may fail tonight because the world has changed, and then the machine is not broken.
  if (!blamesMachine || inquiry.runs.length === runs.length || former === undefined) return first;
  return investigate(await inquiryInto(failure, situation, selects, undefined), usable, undefined);
}

export async function judgeFor(failure: Failure, hunt: HuntContext, runs: readonly Run[]): Promise<Judge> {
  if (failure.kind === 'test') return judgeTest(hunt, failure.test, failure.reference, runs);
  if (failure.kind === 'ending') return judgeEnding(hunt, failure.reference);
  if (!hunt.options['metric-pattern'] || hunt.start.goods.length === 0) return judgeCommand(hunt, runs);
  const graph = await hunt.history.range(hunt.bad, hunt.start.goods);
  const shift = estimateShift(graph, measurementsOf(runs.filter(isPlain)));
  return judgeCommand(hunt, runs, (value) => shift?.verdictOf(value) ?? 'good');
}

async function inquiryInto(
  failure: Failure,
  situation: Situation,
  selects: readonly Select[],
  former: EarlierHunt | undefined,
): Promise<Inquiry> {
  const { hunt } = situation;
  const test = testOf(failure);
  const fresh = new Set(situation.runs.map(({ id }) => id));
  const resumed =
    former && isUnfinished(former.saved.status) ? former.saved.runs.filter(({ id }) => !fresh.has(id)) : [];
  const all = [...resumed, ...situation.runs.filter((run) => !isTrial(run))];
  // A test's former names may show only in last night's runs. How the command fails must be tonight's word.
  const plain = await judgeFor(failure, hunt, test ? [...(former?.saved.runs ?? []), ...situation.runs] : all);
  const judge = doubtingStandIns({ ...plain, read: memoizeByIdentity((run: Run) => plain.read(run)) }, all);
  // A run of other tests is silent about this one.
  const bears = (run: Run) => {
    if (!run.select || selects.some(({ key }) => key === run.select!.key)) return true;
    const reading = judge.read(run);
    return reading !== undefined && reading.verdict !== 'skip' && !reading.unlisted;
  };
  return {
    ...situation,
    test,
    judge,
    manner: { narrowed: false, clean: false },
    runs: all.filter(bears),
    sequence: all,
    trials: situation.runs.filter(isTrial),
    shape: (recipe) => recipe,
  };
}

/** The stored hunt that this failure continues, with only those runs that still speak of it. */
export function formerHuntOf({ earlier, options }: HuntContext, test: FailedTest | undefined): EarlierHunt | undefined {
  if (options.find === 'fix') return undefined;
  const rank = ({ saved }: EarlierHunt) =>
    isUnfinished(saved.status) ? 0 : saved.culprit || saved.dependency || saved.upstream ? 1 : 2;
  const ranked = earlier
    .filter((hunt) => rank(hunt) < 2 || hunt.occasion === 'again')
    .sort((a, b) => rank(a) - rank(b));
  const former =
    ranked.find(({ saved }) => test && saved.tests.includes(test.id)) ??
    ranked.find(
      ({ saved }) => saved.tests.length === 0 && !(test && saved.excused.some((name) => name.includes(test.title))),
    );
  if (!former || !test || former.saved.witnesses.includes(test.id)) return former;
  return { ...former, saved: { ...former.saved, runs: former.saved.runs.filter(({ results }) => !results) } };
}
