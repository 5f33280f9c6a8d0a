import type { NeverPassedReason } from '../../formats/report.ts';
import { isPlain } from '../../probe/run.ts';
import { conclude } from '../conclusion.ts';
import { verdictOn, wholeRunAt } from '../evidence.ts';
import { untestedBumpsOf } from '../explain/bumps.ts';
import type { HuntContext, Inquiry } from '../inquiry.ts';
import { failAlike } from '../judge/complaints.ts';
import { isOnBothSides, isTestSide, pathsNamedBy } from '../judge/test-side.ts';
import { isNeed, need, type Need } from '../need.ts';
import type { Exposure } from '../suspect.ts';
import { changesCode } from './older-cause.ts';

const SOURCE = /(?<!config|setup)\.(?:py|[cm]?[jt]sx?|go|rs|cc?|cpp|h|java|kt|rb|php|cs|swift)$/;
// The most paths that a recipe can hold.
const MOST_PATHS = 500;

/** Whether something of tonight's stayed in the old commits, so that their own code may never have been tested. */
export async function whatStayed({ scope, commit, how }: Exposure): Promise<NeverPassedReason | Need | undefined> {
  const { inquiry, graph } = scope;
  const { hunt } = inquiry;
  if (hunt.unsureSteps?.length) return 'unsure-steps';
  if (hunt.isolated && (await hunt.reachesIntoCheckout())) return 'isolated';
  const untestedBumps = await untestedBumpsOf(conclude(scope, { status: 'good-fails', good: commit }));
  // Tests that are changed along with their code fail on older code as a matter of course.
  const isOrdinary = how === 'changed' && (await changesCode(inquiry, commit));
  if (!isOrdinary && untestedBumps?.commits.some((bump) => graph.includes(bump, commit))) return 'dependencies-changed';
  // The user's own `setup` is trusted to build everything. One that was read from the job may miss a step.
  if (hunt.options.setup !== undefined && !hunt.jobSetup) return undefined;

  const stayed = (await passesWithoutCode(inquiry)) || (await needsLeftovers(inquiry, commit));
  return isNeed(stayed) ? stayed : stayed ? 'stale-build' : undefined;
}

/** A suite that goes just as before when the source is deleted is testing a copy: a build, or an install. */
async function passesWithoutCode(inquiry: Inquiry): Promise<boolean | Need> {
  const { hunt, judge, sequence, test } = inquiry;
  const tonight = judge.reference?.results;
  const remove = await sourceOf(hunt);
  // What the night left on disk does not tell how the other tests went.
  const whole = test && judge.reference === hunt.tonight && !tonight?.counts && wholeRunAt(inquiry, hunt.bad);
  if (whole && remove.length > 0) return whole;
  if (!test || !tonight?.counts || tonight.counts.ran <= tonight.failed.length || remove.length === 0) return false;
  const run = sequence.find((other) => other.remove && other.commit === hunt.bad);
  if (!run) return { ...need(inquiry, 'confirm', []), recipes: [{ commit: hunt.bad, remove }] };
  const { counts, failed } = run.results ?? {};
  const failsAsBefore = verdictOn(inquiry, run) === 'bad' && failAlike(judge.textOf(run), test.message);
  return failsAsBefore && counts?.ran === tonight.counts.ran && failed?.length === tonight.failed.length;
}

/** The source files of the bad commit, by the outermost folder that holds no tests where there is one. */
async function sourceOf(hunt: HuntContext): Promise<string[]> {
  const files = await hunt.history.listFiles(hunt.bad);
  const named = new Set(pathsNamedBy(hunt));
  const isKept = (path: string) => isTestSide(path, hunt) || named.has(path) || isOnBothSides(path);
  const prefixesOf = (path: string) => [...`${path}/`.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
  const kept = new Set(files.filter(isKept).flatMap(prefixesOf));
  const roots = files.flatMap((path) => (SOURCE.test(path) && prefixesOf(path).find((root) => !kept.has(root))) || []);
  return [...new Set(roots)].slice(0, MOST_PATHS);
}

/** A failure that a fresh worktree does not show rests on ignored files, which were made at tonight's commit. */
async function needsLeftovers(inquiry: Inquiry, commit: string): Promise<boolean | Need> {
  const { hunt, judge, sequence } = inquiry;
  if (hunt.isolated || !(await hunt.holdsBuild())) return false;
  const run = sequence.find((other) => other.clean && other.commit === commit && isPlain(other));
  if (!run) return need(inquiry, 'confirm', [{ commit, clean: true }]);
  return verdictOn(inquiry, run) !== 'bad' || !failAlike(judge.textOf(run), judge.textOf(judge.reference!));
}
