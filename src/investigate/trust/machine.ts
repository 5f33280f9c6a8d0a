import type { SkipReason } from '../../formats/report.ts';
import { shortId } from '../../git/history.ts';
import { contentKey, recipeSchema, type Recipe, type Run } from '../../probe/run.ts';
import { concludeEarly, type Conclusion } from '../conclusion.ts';
import { lacksTest, runsOf, verdictOn } from '../evidence.ts';
import type { Inquiry } from '../inquiry.ts';
import { skip } from '../judge/command.ts';
import { failAlike } from '../judge/complaints.ts';
import { isNeed, need, type Need } from '../need.ts';

// Before each control but the first. A lock or a hiccup may pass in that time; a full disk will not.
const PAUSES_MS = [2000, 8000];
// A failure that looks like the hunted one may be a flaky test's, so it takes more of them to blame the machine.
const LOOK_ALIKES = { toSuspect: 3, toStop: 7 };
// A run of skips like these may be a broken stretch of history, or a broken machine.
const SKIPS_TO_SUSPECT = 5;
const ODD_SKIPS: (SkipReason | undefined)[] = [
  'setup-failed',
  'timeout',
  'different-failure',
  'not-reached',
  'pattern-missing',
];

/** Runs in a row in which the test did not pass. */
interface Streak {
  runs: Run[];
  /** The last run before them that passed. */
  healthy: Run | undefined;
  /** Those of them at a commit that had passed. */
  controls: Run[];
  /** Nothing before them suggests that the test is flaky, or that its passes were luck. */
  wasSteady: boolean;
}

/** Leaves out the runs that a broken machine made, and stops the search while it stays broken. */
export async function withHealthyMachine(
  given: Inquiry,
  search: (inquiry: Inquiry) => Promise<Conclusion | Need>,
): Promise<Conclusion | Need> {
  if (given.hunt.options['metric-pattern'] || !given.judge.reference) return search(given);
  const streaks = findStreaks(given);
  const voided = new Set(streaks.flatMap((streak) => (isBroken(given, streak) ? voidRuns(given, streak) : [])));
  const inquiry = voided.size === 0 ? given : without(given, voided);
  const answer = await search(inquiry);

  const last = streaks.at(-1)!;
  const control = controlFor(given, last);
  if (!control) return answer;
  const progress = isNeed(answer) ? answer.progress : undefined;
  const tries = last.controls.filter(given.isOwn);
  const isLookAlike = !last.controls.some((run) => looksForeign(given, run));
  if (!isBroken(given, last) || tries.length <= PAUSES_MS.length) {
    const pauseMs = isLookAlike ? undefined : PAUSES_MS[tries.length - 1];
    const note = `Checking the machine at ${shortId(control.commit)}, where the command has worked.`;
    return { ...need(inquiry, 'check-machine', []), recipes: [control], progress, pauseMs, note };
  }

  const first = last.runs.findIndex((run) => looksForeign(given, run));
  const result = {
    status: 'incomplete',
    cause: 'environment',
    fault: last.runs.findLast((run) => run.fault)?.fault,
    control: control.commit,
    afterFailure: first > 0 && (last.runs[first]!.fault?.kind ?? 'in-use') === 'in-use',
  } as const;
  const candidates = progress?.candidates ?? [];
  return {
    ...concludeEarly(inquiry, { ...result, candidates }),
    scope: progress?.scope ?? (isNeed(answer) ? undefined : answer.scope),
  };
}

function without(inquiry: Inquiry, voided: ReadonlySet<Run>): Inquiry {
  const { judge, runs } = inquiry;
  const read = (run: Run) => (voided.has(run) ? skip('machine-fault') : judge.read(run));
  return { ...inquiry, judge: { ...judge, read }, runs: runs.filter((run) => !voided.has(run)) };
}

function findStreaks(inquiry: Inquiry): Streak[] {
  const streaks: Streak[] = [{ runs: [], healthy: undefined, controls: [], wasSteady: false }];
  const [passed, failed] = [new Set<string>(), new Set<string>()];
  let isFlaky = false;
  for (const run of inquiry.runs) {
    const verdict = verdictOn(inquiry, run);
    if (!verdict || run.ending.kind === 'not-run' || run.undo || run.remove || run.install || lacksTest(inquiry, run))
      continue;
    const key = `${contentKey(run)} ${run.clean}`;
    const streak = streaks.at(-1)!;
    if (verdict === 'good') {
      isFlaky ||= streak.controls.length > 0 || failed.has(key);
      passed.add(key);
      // A single pass on the way back may have been luck.
      const wasSteady = !isFlaky && (passed.size > 1 || inquiry.hunt.start.goods.length > 0);
      streaks.push({ runs: [], healthy: run, controls: [], wasSteady });
      continue;
    }
    if (verdict === 'bad') failed.add(key);
    // Where nothing has passed yet, the bad commit's failing as it did is the only sign of health to be had.
    const isBad =
      !streak.healthy && run.commit === inquiry.hunt.bad && streak.runs.some((seen) => hasNewFault(inquiry, seen));
    if (isBad && !hasNewFault(inquiry, run))
      streaks.push({ runs: [], healthy: undefined, controls: [], wasSteady: false });
    else {
      streak.runs.push(run);
      if (passed.has(key) || isBad) streak.controls.push(run);
    }
  }
  return streaks;
}

const hasNewFault = ({ judge }: Inquiry, { fault }: Run) =>
  fault !== undefined && fault.kind !== judge.reference!.fault?.kind;

/** Whether a failure is not just the hunted one once more. */
function looksForeign(inquiry: Inquiry, run: Run): boolean {
  const { judge, test } = inquiry;
  if (hasNewFault(inquiry, run) || ['setup-failed', 'timeout'].includes(judge.read(run)?.reason ?? '')) return true;
  if (verdictOn(inquiry, run) !== 'bad') return false;
  return test !== undefined && !failAlike(judge.textOf(run), judge.textOf(judge.reference!));
}

/** One odd failure may be the test's own. It takes a second, at a commit that had passed. */
function isBroken(inquiry: Inquiry, { runs, controls, wasSteady }: Streak): boolean {
  const [, ...later] = runs.filter((run) => looksForeign(inquiry, run));
  if (later.some((run) => controls.includes(run))) return true;
  return (
    controls.length >= LOOK_ALIKES.toStop && (wasSteady || controls.every((run) => verdictOn(inquiry, run) === 'skip'))
  );
}

/** What is being hunted was seen before the trouble began, and stays. */
const voidRuns = (inquiry: Inquiry, { runs }: Streak): Run[] =>
  runs.filter(
    (run) =>
      run.id !==
      inquiry.runs.find((seen) => verdictOn(inquiry, seen) === 'bad' && seen.commit === inquiry.hunt.bad)?.id,
  );

/** The run to make if the latest runs cast doubt on the machine. */
function controlFor(inquiry: Inquiry, streak: Streak): Recipe | undefined {
  const { runs, controls, healthy, wasSteady } = streak;
  // A fault that a control has already shown to belong to some commits needs no control each time.
  const isKnown = ({ fault }: Run) =>
    inquiry.runs.some((run) => !runs.includes(run) && run.fault?.line === fault!.line);
  const faults = runs.filter((run) => hasNewFault(inquiry, run));
  const skips = runs.filter((run) => ODD_SKIPS.includes(inquiry.judge.read(run)?.reason));
  const isInDoubt =
    isBroken(inquiry, streak) ||
    (wasSteady && controls.some((run) => looksForeign(inquiry, run))) ||
    faults.length > (faults.every(isKnown) ? 2 : 0) ||
    skips.length >= SKIPS_TO_SUSPECT ||
    (controls.length >= LOOK_ALIKES.toSuspect && wasSteady);
  // Where that many controls do not show a broken machine, more will not.
  const hasPassedOver = !isBroken(inquiry, streak) && controls.length >= LOOK_ALIKES.toStop;
  if (!isInDoubt || hasPassedOver || (!healthy && faults.length === 0)) return undefined;
  if (!healthy) return inquiry.shape({ commit: inquiry.hunt.bad });
  // The oldest pass is furthest from the bug, and so the least likely to have been luck.
  const steadiest = inquiry.runs.find(
    (run) =>
      verdictOn(inquiry, run) === 'good' &&
      run.clean === healthy.clean &&
      // A quiet runner also passes where the test is not run, and a control there would never count.
      !runsOf(inquiry, run).some((other) => lacksTest(inquiry, other)),
  );
  return steadiest && inquiry.shape(recipeSchema.omit({ select: true }).parse(steadiest));
}
