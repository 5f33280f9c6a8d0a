import type { PhrasingContent } from 'mdast';
import { isTestFile } from '../investigate/judge/test-files.ts';
import { editedTestFiles, uncommittedEdits } from './no-culprit/causes.ts';
import { counted, isOfCommitItself, SKIP_REASONS, type Phrases } from './phrases.ts';
import { code, joined, option, say, someOf, text } from './writers/nodes.ts';

type Note = PhrasingContent[] | false | undefined;

const MOST_OF_A_KIND = 5;
const distinct = <T>(values: readonly T[]): T[] => [...new Set(values)];

/** Whatever qualifies the result. Most hunts have none. */
export function notesOn(phrases: Phrases): Note[] {
  const { report, context } = phrases;
  const { culprit, skippedMergeBases, refuted, replaced } = report;
  const earlier = culprit?.earlierBreak;
  const related = context.relatedIssues?.slice(0, MOST_OF_A_KIND) ?? [];
  return [
    ...stepNotes(phrases),
    ...newTestNotes(phrases),
    report.staleBuild === true &&
      say`Runs in the checkout contradicted each other and runs in a fresh worktree did not, so only those count. Build products seem to outlive their source: check what the build takes each of them to depend on.`,
    report.status === 'found' && editedTestFiles(report).length > 0 && uncommittedEdits(report),
    changesOnlyTests(phrases) &&
      say`This commit changed only tests. If they are right, they show a bug that is older than it.`,
    culprit?.otherComplaintFrom !== undefined &&
      say`The test fails since ${phrases.id(culprit.otherComplaintFrom)}, but what it complained of then is gone. Runs without today's complaint count as passes.`,
    earlier &&
      (phrases.seeksFix
        ? say`The test had been fixed before, by ${phrases.id(earlier.culprit)}, but failed again at ${phrases.id(earlier.passedAt)}.`
        : say`The test had been broken before, by ${phrases.id(earlier.culprit)}, but passed again at ${phrases.id(earlier.passedAt)}.`),
    culprit?.branchUnsearched === true &&
      (report.range.history === 'first-parent'
        ? say`This is a merge. With ${option('history', 'first-parent')} the search does not go into its branch.`
        : say`This is a merge whose branch could not be searched, since the test does not ${text(phrases.seeksFix ? 'fail' : 'pass')} where it forks or cannot be run on it. The cause may be any of its commits.`),
    culprit?.hintedBy !== undefined &&
      say`It was suspected early because the failure output names ${culprit.hintedBy}, which it changed.`,
    skippedMergeBases.length > 0 &&
      say`The merge base ${phrases.ids(skippedMergeBases)} could not be tested, so the ${text(phrases.seeksFix ? 'fix' : 'bug')} may lie before it.`,
    ...refuted
      .slice(0, 2 * MOST_OF_A_KIND)
      .map(({ commit, claimed }) => say`The replayed log is wrong to call ${phrases.id(commit)} ${text(claimed)}.`),
    replaced.length > 0 && say`Tested as ${'refs/replace'} repairs them: ${phrases.ids(replaced)}.`,
    ...patchNotes(phrases),
    ...skipNotes(phrases),
    related.length > 0 && say`Earlier on this test: ${joined(related.map((issue) => phrases.issue(issue)))}.`,
  ];
}

function stepNotes({ report: { step, commit, findings }, context: { unsureSteps = [] } }: Phrases): Note[] {
  const others = findings.filter((other) => commit !== null && other.commit === commit && other.step !== step);
  return [
    step !== undefined && say`The step that failed is ${step}.`,
    ...others
      .slice(0, MOST_OF_A_KIND)
      .map(
        ({ step: name = '', tests }) =>
          say`The same commit breaks ${tests.length > 0 && say`${someOf(tests, code)} in `}the step ${name}.`,
      ),
    unsureSteps.length > 0 &&
      say`Every commit was tested with what ${someOf(unsureSteps, code)} made tonight, as firstbad cannot repeat that safely. If it can, put it in ${step === undefined ? 'setup' : 'setup-steps'}.`,
  ];
}

function changesOnlyTests({ report: { culprit }, seeksFix }: Phrases): boolean {
  const { files = [], fileCount } = culprit ?? {};
  return !seeksFix && files.length > 0 && files.length === fileCount && files.every(({ path }) => isTestFile(path));
}

function newTestNotes(phrases: Phrases): Note[] {
  const { status, tests, testAddedBy, testMissingAt, carried, uncommitted } = phrases.report;
  if (uncommitted) return [say`Your uncommitted changes to tests were taken along: ${someOf(uncommitted, code, 20)}.`];
  if (carried)
    return [say`Older commits were tested with ${someOf(carried.paths, code)} from ${phrases.id(carried.from)}.`];
  // A test that can be made out is carried back unasked, so there is nothing to advise.
  if (testAddedBy !== undefined || testMissingAt.length === 0 || (tests.length > 0 && status === 'found')) return [];
  return [
    say`The test, or something it needs, seems to be missing at ${phrases.ids(testMissingAt, 3)}. If it is newer than the bug, name its files in ${option('carry')}.`,
  ];
}

function patchNotes(phrases: Phrases): Note[] {
  const { observations, script, range } = phrases.report;
  const ran = observations.filter(
    // The check of each fix picks it onto the failing commit, and has its own sentence.
    ({ commit, ending, mend }) => ending.kind !== 'not-run' && !(phrases.seeksFix && mend && commit === range.bad),
  );
  const patchesOf = ({ applied = [], mend }: (typeof ran)[number]) => (mend ? [...applied, mend] : applied);
  // A run without a verdict was made for other tests.
  const own = ran.filter(({ verdict }) => verdict !== undefined);
  const testedWith = (patch: string) =>
    distinct(own.filter((run) => patchesOf(run).includes(patch)).map(({ commit }) => commit));
  const unused = script.fixes.filter((fix) => !ran.some((run) => patchesOf(run).includes(fix)));
  return [
    ...distinct(own.flatMap(patchesOf))
      .slice(0, MOST_OF_A_KIND)
      .map((patch) => say`Tested with ${phrases.titled(patch)} applied: ${phrases.ids(testedWith(patch))}.`),
    unused.length > 0 &&
      ran.length > 0 &&
      say`The fix ${phrases.ids(unused)} was never applied: each commit tested had it already or conflicts with it.`,
    script.carry.length > 0 && say`Every commit was tested with ${someOf(script.carry, code)} from the bad commit.`,
  ];
}

function skipNotes(phrases: Phrases): Note[] {
  const { observations } = phrases.report;
  const judged = new Set(
    observations
      .filter((run) => isOfCommitItself(run) && !run.mend && run.verdict && run.verdict !== 'skip')
      .map(({ commit }) => commit),
  );
  const skipped = observations.filter(
    (run) =>
      !judged.has(run.commit) && isOfCommitItself(run) && !run.mend && !run.installed && run.reason !== 'test-missing',
  );
  return distinct(skipped.flatMap(({ reason }) => reason ?? [])).map((reason) => {
    const runs = skipped.filter((run) => run.reason === reason);
    const { unreadable, ending } = runs[0]!;
    const path = ending.kind === 'not-run' ? ending.path : undefined;
    const detail =
      unreadable === undefined
        ? path !== undefined && say` (${path})`
        : say`: ${unreadable}. Print it with a decimal point, or without a comma`;
    const commits = distinct(runs.map(({ commit }) => commit));
    return say`Skipped ${text(counted(commits.length, 'commit'))} (${phrases.ids(commits, 3)}) because ${text(SKIP_REASONS[reason])}${detail}.`;
  });
}
