import { estimateShift } from '../../engine/shift.ts';
import { isUnfinished, type EarlierHunt } from '../../formats/saved-hunt.ts';
import type { Conclusion } from '../../investigate/conclusion.ts';
import type { HuntContext, Inquiry, Judge } from '../../investigate/inquiry.ts';
import { investigate } from '../../investigate/investigate.ts';
import { judgeCommand, judgeEnding } from '../../investigate/judge/command.ts';
import { doubtingStandIns } from '../../investigate/judge/installs.ts';
import { isWrittenIn } from '../../investigate/judge/test-files.ts';
import { judgeTest } from '../../investigate/judge/test.ts';
import { isNeed, type Need } from '../../investigate/need.ts';
import { measurementsOf } from '../../investigate/scope.ts';
import type { Select } from '../../investigate/trust/fewer-tests.ts';
import { isPlain, type Run } from '../../probe/run.ts';
import type { FailedTest } from '../../runners/results/results.ts';
import { findFailures, type Failure } from './failures.ts';
import { joinKnownCulprits } from './join-culprits.ts';
import type { Selections } from './selections.ts';
import type { Standing } from './standing.ts';

export type Situation = Pick<Inquiry, 'hunt' | 'runs' | 'isOwn' | 'mayRun'>;

export const testOf = (failure: Failure): FailedTest | undefined =>
  failure.kind === 'test' ? failure.test : undefined;

/** Asks the steps about every failure, in the light of all runs so far. */
export async function assessFailures(situation: Situation, selections: Selections): Promise<Standing[]> {
  const failures = findFailures(situation.hunt, situation.runs);
  const selects = await selections.available(failures);
  const groups = new Map<string, { failures: Failure[]; inquiry: Inquiry }>();
  for (const failure of failures) {
    const inquiry = await inquiryInto(failure, situation, selects);
    const key = behaviourKey(failure, inquiry);
    const group = groups.get(key) ?? { failures: [], inquiry };
    groups.set(key, group);
    group.failures.push(failure);
  }

  const answer = async (failure: Failure, known?: Inquiry) => {
    const inquiry = known ?? (await inquiryInto(failure, situation, selects));
    const usable = selects.filter(
      ({ level }) =>
        failure.kind === 'test' && (level === 'files' || !failure.test.wholeFile || situation.hunt.options.rerun),
    );
    const first = await investigate(inquiry, usable);
    const blamesMachine = !isNeed(first) && first.result.status === 'incomplete';
    // What passed on another night may fail tonight because the world has changed, and then the machine is not broken.
    if (!blamesMachine || inquiry.runs.length === situation.runs.length || inquiry.former === undefined) return first;
    return investigate(
      await inquiryInto(failure, { ...situation, hunt: { ...situation.hunt, earlier: [] } }, selects),
      usable,
    );
  };

  const standings: Standing[] = [];
  for (const group of groups.values()) {
    const shared = await answer(group.failures[0]!, group.inquiry);
    for (const [index, part] of (await splitByChangedFile(group.failures, shared)).entries())
      standings.push({ failures: part, answer: index === 0 ? shared : await answer(part[0]!) });
  }
  return joinKnownCulprits(standings);
}

export async function judgeFor(failure: Failure, hunt: HuntContext, runs: readonly Run[]): Promise<Judge> {
  if (failure.kind === 'test') return judgeTest(hunt, failure.test, failure.reference, runs);
  if (failure.kind === 'ending') return judgeEnding(hunt, failure.reference);
  if (!hunt.options['metric-pattern'] || hunt.start.goods.length === 0) return judgeCommand(hunt, runs);
  const graph = await hunt.history.range(hunt.bad, hunt.start.goods);
  const shift = estimateShift(graph, measurementsOf(runs.filter(isPlain)));
  return judgeCommand(hunt, runs, (value) => shift?.verdictOf(value) ?? 'good');
}

async function inquiryInto(failure: Failure, situation: Situation, selects: readonly Select[]): Promise<Inquiry> {
  const { hunt } = situation;
  const test = testOf(failure);
  const former = formerHuntOf(hunt, test);
  const fresh = new Set(situation.runs.map(({ id }) => id));
  const resumed =
    former && isUnfinished(former.saved.status) ? former.saved.runs.filter(({ id }) => !fresh.has(id)) : [];
  const all = [...resumed, ...situation.runs];
  // A test's former names may show only in last night's runs. How the command fails must be tonight's word.
  const plain = await judgeFor(failure, hunt, test ? [...(former?.saved.runs ?? []), ...situation.runs] : all);
  const judge = doubtingStandIns(plain, all);
  // A run of other tests is silent about this one.
  const bears = (run: Run) => {
    if (!run.select || selects.some(({ key }) => key === run.select!.key)) return true;
    const reading = judge.read(run);
    return reading !== undefined && reading.verdict !== 'skip' && !reading.unlisted;
  };
  return { ...situation, test, judge, former, runs: all.filter(bears), sequence: all, shape: (recipe) => recipe };
}

/** The stored hunt that this failure continues, with only those runs that still speak of it. */
function formerHuntOf({ earlier, options }: HuntContext, test: FailedTest | undefined): EarlierHunt | undefined {
  if (options.find === 'fix') return undefined;
  const rank = ({ saved }: EarlierHunt) => (isUnfinished(saved.status) ? 0 : saved.culprit || saved.dependency ? 1 : 2);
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

function behaviourKey(failure: Failure, { hunt, judge, runs, former }: Inquiry): string {
  const readings = runs.map((run) => {
    const { verdict, reason, unlisted } = judge.read(run) ?? {};
    return reason ?? (unlisted ? 'unlisted' : verdict);
  });
  const issue = former && [
    former.saved.status,
    former.saved.culprit,
    hunt.earlier.findIndex(({ saved }) => saved.tests === former.saved.tests),
  ];
  return JSON.stringify([failure.kind, testOf(failure)?.wholeFile, readings, issue]);
}

/**
 * Tests that look alike in every run may still differ in whether they were there before the culprit. That can only be
 * so where the culprit changed their file, so each such file's old and new tests are looked into by themselves.
 * The first part keeps the answer.
 */
async function splitByChangedFile(failures: Failure[], answer: Conclusion | Need): Promise<Failure[][]> {
  if (failures.length === 1 || isNeed(answer)) return [failures];
  const { result, scope, inquiry, testAddedBy } = answer;
  const commit = scope?.carry?.from ?? testAddedBy ?? (result.status === 'found' ? result.culprit : undefined);
  if (commit === undefined) return [failures];
  const { history } = inquiry.hunt;
  const changed = (await history.filesChangedBy(commit)).map(({ path }) => path);
  const [parent = commit] = scope?.graph.parentsOf(commit) ?? [];
  const parts = new Map<string | undefined, Failure[]>();
  for (const failure of failures) {
    const { file, title = '' } = testOf(failure) ?? {};
    const home = file === undefined ? undefined : changed.find((path) => `/${path}`.endsWith(`/${file}`));
    const key = home && `${await isWrittenIn(history, parent, [home], title)} ${home}`;
    (parts.get(key) ?? parts.set(key, []).get(key)!).push(failure);
  }
  return [...parts.values()];
}
