import { countVerdicts, Evidence, onlySkipped, type Observation } from '../engine/evidence.ts';
import { Graph } from '../engine/graph.ts';
import { splitAt } from '../engine/shift.ts';
import { median, spread } from '../engine/statistics.ts';
import { changesOf } from '../git/changes.ts';
import { describeCommits } from '../git/commits.ts';
import { isFullId } from '../git/revisions.ts';
import { isPlain, type Run } from '../probe/run.ts';
import type { Redact } from '../secrets.ts';
import { writeBisectLog } from '../formats/bisect-log.ts';
import { measurementsOf, type Case } from './case.ts';
import { addsFailingTest, detailCulprit } from './culprit-details.ts';
import type { Investigation } from './investigate.ts';
import { countSides } from './rates.ts';
import { assembleReport } from '../formats/report.ts';
import type { Finding, Landmark, Level, Report, Result, RunLine } from '../formats/report.ts';
import type { Scope } from './scope.ts';

export interface Setting {
  name: string;
  fixes: string[];
  milliseconds: number;
  editsSetAside: number;
  redact: Redact;
  /** The run that aborted the hunt. */
  lastRun: Run | undefined;
}

const MOST_DESCRIBED_CANDIDATES = 1000;
// What the shell and pytest give for a command or test that is not there.
const MISSING_TEST_CODES = [4, 5, 126, 127];

export async function compileReport(
  theCase: Case,
  { scope, start, checks }: Investigation,
  reached: Result,
  setting: Setting,
): Promise<Report> {
  const { lab, facts } = theCase;
  const { options, bad, repository, replacements } = facts;
  const result = inRealHistory(theCase, reached);
  const found = result.status === 'found' ? result : undefined;
  const candidates = found ? [found.culprit] : 'candidates' in result ? result.candidates : [];
  const graph =
    scope?.graph ??
    new Graph({ bad, goods: [], bases: [], suspects: [{ id: bad, tree: bad, parents: [] }], outerTrees: new Map() });
  const runs = scope?.runs() ?? lab.runs.filter(isPlain);
  const observations = scope?.observations() ?? theCase.observe(runs);
  const lines = listRuns(theCase, setting.lastRun);
  const detailed = found && (await detailCulprit(theCase, scope!, found, checks));
  const testMissingAt = missingTests(theCase, lines);

  const finding: Finding = {
    tests: [],
    testIds: [],
    status: result.status,
    commit: found?.culprit ?? null,
    candidates,
    confidence: 'confidence' in result ? Math.min(0.999999, Math.floor(result.confidence * 1e6) / 1e6) : null,
    result,
    range: {
      bad,
      goods: [...start.goods],
      origin: start.origin,
      suspects: scope ? (theCase.graph?.size ?? 0) : 0,
      history: options.history,
    },
    failure: failureToShow(theCase, result, setting.lastRun),
    culprit: detailed?.details,
    sides: scope && countSides(scope, found?.culprit ?? bad),
    metric: scope && options['metric-pattern'] && compareLevels(scope, found?.culprit),
    testAddedBy: detailed?.addsTest ? found?.culprit : await addedAfterGap(theCase, result, testMissingAt),
    testMissingAt,
    skippedMergeBases: graph.range.bases.filter(
      (base) => !graph.range.goods.includes(base) && onlySkipped(new Evidence(graph, observations).of(base)),
    ),
    refuted: refutedHearsay(theCase, graph, observations, found?.culprit),
    replaced: replacements.entries.map(([real]) => real).filter((id) => graph.numberOf(id) !== undefined),
    landmarks: landmarks(theCase, graph, runs, found ? [found.culprit, ...found.passingParents] : []),
    observations: lines,
    log: writeBisectLog(graph, observations, found),
  };
  const script = {
    run: options.run ?? '',
    setup: options.setup,
    directory: repository.subdirectory,
    carry: options.carry,
    fixes: setting.fixes,
    isolated: options.isolate || options.jobs > 1,
  };
  const { name, milliseconds, editsSetAside } = setting;
  const report = assembleReport(
    {
      version: 1,
      name,
      find: options.find,
      runs: lab.started,
      rounds: lab.rounds,
      milliseconds,
      script,
      editsSetAside,
      editedFiles: [],
      commits: {},
    },
    [finding],
  );
  report.excused = [...theCase.excused];
  const mentioned = JSON.stringify({
    ...report,
    findings: [],
    candidates: candidates.slice(-MOST_DESCRIBED_CANDIDATES),
    result: found,
  }).match(/[0-9a-f]{40,64}/g);
  const commits = await describeCommits(repository.git.uncancellable(), [...new Set(mentioned)].filter(isFullId));
  const safe = redactText({ ...report, commits: Object.fromEntries(commits) }, setting.redact);
  return safe;
}

/** A repaired commit that has no counterpart stands for all the real ones that the repair hides. */
function inRealHistory({ facts: { replacements } }: Case, result: Result): Result {
  const real = (ids: string[]) => [...new Set(ids.flatMap((id) => replacements.realCommitsBehind(id)))];
  if ('candidates' in result) return { ...result, candidates: real(result.candidates) };
  if (result.status !== 'found' || real([result.culprit]).includes(result.culprit)) return result;
  return { status: 'ambiguous', cause: 'replaced', candidates: real([result.culprit]), confidence: result.confidence };
}

function listRuns(theCase: Case, lastRun: Run | undefined): RunLine[] {
  const judge = theCase.judge();
  return [...theCase.lab.runs, ...(lastRun ? [lastRun] : [])].map((run) => {
    const { commit, repair, revert, merge, applied, stage, ending, milliseconds, value, unreadable } = run;
    const facts = { commit, mend: repair, revert, merge, applied, stage, ending, milliseconds, value, unreadable };
    return run === lastRun
      ? { ...facts, reused: false }
      : { ...facts, ...judge.judge(run), reused: !theCase.lab.isOwn(run) };
  });
}

function failureToShow(theCase: Case, result: Result, lastRun: Run | undefined): Report['failure'] {
  const failureAt = (commit: string) =>
    theCase.lab.runs.findLast((run) => run.commit === commit && isPlain(run) && run.excerpt !== undefined);
  const end =
    result.status === 'good-fails' ? result.good : result.status === 'bad-merge-base' ? result.mergeBase : undefined;
  const run = lastRun ?? (end && failureAt(end)) ?? theCase.judge().reference ?? failureAt(theCase.facts.bad);
  return run ? { commit: run.commit, stage: run.stage, ending: run.ending, excerpt: run.excerpt ?? '' } : undefined;
}

function missingTests(theCase: Case, lines: readonly RunLine[]): string[] {
  const codeOf = (ending: Run['ending'] | undefined) => (ending?.kind === 'exit' ? ending.code : 0);
  const codeAtBad = codeOf(theCase.judge().reference?.ending);
  const looksMissing = ({ reason, stage, ending }: RunLine) =>
    reason === 'test-missing' ||
    (stage === 'run' && MISSING_TEST_CODES.includes(codeOf(ending)) && codeAtBad !== 0 && codeOf(ending) !== codeAtBad);
  return [
    ...new Set(lines.filter((line) => !line.mend && isPlain(line) && looksMissing(line)).map(({ commit }) => commit)),
  ];
}

/** The test is missing up to some commit, and fails from that one on. */
async function addedAfterGap(
  theCase: Case,
  result: Result,
  testMissingAt: readonly string[],
): Promise<string | undefined> {
  const last = result.status === 'ambiguous' ? result.candidates.at(-1) : undefined;
  if (last === undefined || testMissingAt.length === 0) return undefined;
  return (await addsFailingTest(theCase, last, await changesOf(theCase.facts.repository.git, last))) ? last : undefined;
}

function compareLevels(scope: Scope, culprit: string | undefined): Report['metric'] {
  const { bad, bases } = scope.graph.range;
  const measurements = measurementsOf(scope.runs()).filter(
    ({ commit }) => culprit ?? (commit === bad || bases.includes(commit)),
  );
  const { before, after } = splitAt(scope.graph, measurements, culprit ?? bad);
  const level = (values: number[]): Level => ({
    median: median(values),
    spread: spread(values),
    samples: values.length,
  });
  return before.length > 0 && after.length > 0 ? { before: level(before), after: level(after) } : undefined;
}

function refutedHearsay(
  { facts }: Case,
  graph: Graph,
  standing: readonly Observation[],
  culprit: string | undefined,
): Report['refuted'] {
  const isWrong = (claim: Observation) => {
    if (claim.verdict === 'skip') return false;
    if (culprit === undefined || graph.numberOf(claim.commit) === undefined) return !standing.includes(claim);
    return graph.includes(claim.commit, culprit) !== (claim.verdict === 'bad');
  };
  return facts.secondHand.filter(isWrong).map(({ commit, verdict }) => ({ commit, claimed: verdict }));
}

function landmarks(theCase: Case, graph: Graph, runs: readonly Run[], always: readonly string[]): Landmark[] {
  const commits = new Set([...graph.range.goods, ...runs.map(({ commit }) => commit), ...always, graph.range.bad]);
  return [...commits]
    .filter(
      (commit) =>
        graph.numberOf(commit) !== undefined ||
        [...graph.range.goods, ...graph.range.bases, ...always].includes(commit),
    )
    .map((commit) => {
      const here = runs.filter((run) => graph.treeOf(run.commit) === graph.treeOf(commit));
      const values = measurementsOf(here).flatMap(({ value }) => value ?? []);
      const counts = countVerdicts(theCase.observe(here).map(({ verdict }) => verdict));
      return {
        commit,
        position: graph.numberOf(commit) ?? -1,
        ...counts,
        median: values.length > 0 ? median(values) : undefined,
      };
    })
    .sort((a, b) => a.position - b.position);
}

// The fields that hold other people's text. Ids and keywords must survive a secret that happens to match them.
const TEXT_FIELDS = new Set(['name', 'subject', 'run', 'setup', 'directory', 'path', 'hintedBy', 'excerpt']);

function redactText(report: Report, redact: Redact): Report {
  const reviver = (key: string, value: unknown) =>
    typeof value === 'string' && TEXT_FIELDS.has(key) ? redact(value) : value;
  return JSON.parse(JSON.stringify(report), reviver) as Report;
}
