import { Evidence, onlySkipped } from '../../engine/evidence.ts';
import { Graph } from '../../engine/graph.ts';
import { writeBisectLog } from '../../formats/bisect-log.ts';
import type { CulpritDetails, Finding, Result, RunLine } from '../../formats/report.ts';
import { testChangesOf } from '../../investigate/cause/ways.ts';
import type { Conclusion } from '../../investigate/conclusion.ts';
import { dependencyDetails } from '../../investigate/explain/bumps.ts';
import { hintsFor } from '../../investigate/hints/hints.ts';
import type { Inquiry, Scope } from '../../investigate/inquiry.ts';
import { exitCodeOf } from '../../investigate/judge/command.ts';
import { isUnexpectedPass } from '../../investigate/judge/complaints.ts';
import { countSides, observationsIn, verdictsIn } from '../../investigate/scope.ts';
import { seedFlag } from '../../runners/selecting/order.ts';
import type { HuntEnd } from '../loop/loop.ts';
import { compareLevels, landmarks, refutedVerdicts } from './landmarks.ts';
import { describeLines, describeUpstream } from './lines.ts';
import type { SharedOutcome } from './outcomes.ts';
import { listRuns, narrowCommand, runToShow, sampleOfSkips } from './runs.ts';

const MOST_FILES = 300;
// What the shell and pytest give for a command or test that is not there.
const MISSING_TEST_CODES = [4, 5, 126, 127];

export async function describeFinding({ tests, conclusions }: SharedOutcome, end: HuntEnd): Promise<Finding> {
  const [conclusion] = conclusions as [Conclusion];
  const { result, inquiry, scope, unknownCommand, dependency, releaseSearch } = conclusion;
  const { options, history, start, uncommitted } = inquiry.hunt;
  const bad = uncommitted?.draft?.parent ?? inquiry.hunt.bad;
  // An older test that fails too has shown the bug all along.
  const exposedBy = conclusions.every((other) => other.exposedBy) ? conclusion.exposedBy : undefined;
  const isFix = options.find === 'fix';
  const found = result.status === 'found' ? result : undefined;
  const range = scope ?? withoutRange(inquiry);
  const { graph } = range;
  const observations = listRuns(inquiry, end);
  const testMissingAt = missingTests(inquiry, observations);
  const shown = runToShow(conclusion, end);
  const pollution = conclusions.map(pollutionOf).find(Boolean);
  const nowPasses = !isFix && tests.length > 0 && tests.every(isUnexpectedPass);

  return {
    status: result.status,
    commit: found?.culprit ?? null,
    tests: tests.map(({ name }) => name),
    testIds: tests.map(({ id }) => id),
    candidates: found ? [found.culprit] : 'candidates' in result ? (result.candidates ?? []) : [],
    confidence: 'confidence' in result ? Math.min(0.999999, Math.floor(result.confidence * 1e6) / 1e6) : null,
    result,
    range: {
      bad,
      goods: [...(isFix ? start : range.start).goods],
      origin: range.start.origin,
      suspects: scope ? (isFix ? graph : await history.range(bad, scope.start.goods)).size : 0,
      history: options.history,
    },
    failure: shown && {
      commit: shown.commit,
      stage: shown.stage,
      ending: shown.ending,
      excerpt: inquiry.judge.textOf(shown),
      test: inquiry.test?.name,
    },
    reproduce: pollution?.command ?? (await narrowCommand(conclusion, tests, end)),
    polluter: pollution?.after[0],
    pollution,
    // A commit that makes an expected failure pass is a fix, so no revert is advised.
    culprit: found && { ...(await detailCulprit(range, found, conclusion)), ...(nowPasses && { revert: undefined }) },
    ...describeLines(conclusions),
    ...describeUpstream(conclusions),
    sides: scope && countSides(scope, found?.culprit ?? graph.range.bad),
    metric: scope && options['metric-pattern'] && compareLevels(scope, found?.culprit),
    testAddedBy: conclusion.testAddedBy ?? (await addedWithCommand(conclusion)),
    exposedBy: exposedBy === uncommitted?.draft?.commit ? undefined : exposedBy,
    uncommitted: uncommitted?.paths,
    nowPasses: nowPasses || undefined,
    testMissingAt,
    untestable: found ? undefined : sampleOfSkips(range, result),
    carried: scope?.carry && (shown?.carry ?? scope.carry.ways[0]),
    staleBuild: inquiry.manner.clean || undefined,
    unknownCommand,
    dependency,
    releaseSearch,
    ...(await dependencyDetails(conclusion)),
    skippedMergeBases: graph.range.bases.filter(
      (base) => !graph.range.goods.includes(base) && onlySkipped(new Evidence(graph, observationsIn(range)).of(base)),
    ),
    refuted: refutedVerdicts(range, found?.culprit),
    replaced: graph.commits.map(({ id }) => id).filter((id) => history.isReplaced(id)),
    landmarks: landmarks(range, found ? [found.culprit, ...found.passingParents] : []),
    observations,
    log: writeBisectLog(graph, isFix ? observationsIn(range) : verdictsIn(range), found, options.find),
  };
}

function pollutionOf({ pollution, inquiry }: Conclusion): Finding['pollution'] {
  if (!pollution) return undefined;
  const { after, alsoAfter, seed, command } = pollution;
  return {
    test: inquiry.test!.name,
    after: after.map(({ name }) => name),
    alsoAfter: alsoAfter?.name,
    seed: seed && seedFlag(seed),
    command,
  };
}

/** For an answer that came before there was a range. */
function withoutRange(inquiry: Inquiry): Scope {
  const { bad, start } = inquiry.hunt;
  const suspects = [{ id: bad, tree: bad, parents: [] }];
  const graph = new Graph({ bad, goods: [], bases: [], suspects, outerTrees: new Map() });
  return { inquiry, start, graph, nameable: undefined, restarts: [] };
}

async function detailCulprit(
  scope: Scope,
  found: Result & { status: 'found' },
  { checks }: Conclusion,
): Promise<CulpritDetails> {
  const { graph, inquiry } = scope;
  const { culprit, passingParents } = found;
  const files = await inquiry.hunt.history.filesChangedBy(culprit);
  const onMainline = graph.firstParentLine(graph.range.bad).find((id) => graph.includes(id, culprit));
  return {
    ...checks,
    mergedBy: onMainline === culprit ? undefined : onMainline,
    branchUnsearched: graph.parentsOf(culprit).length > passingParents.length && passingParents.length > 0,
    files: files.slice(0, MOST_FILES).map(({ path, status }) => ({ path, status })),
    fileCount: files.length,
    hintedBy: (await hintsFor(scope)).files.get(culprit),
  };
}

function missingTests({ judge, test }: Inquiry, lines: readonly RunLine[]): string[] {
  const codeAtBad = judge.reference && exitCodeOf(judge.reference);
  const hasMissingCode = ({ stage, ending }: RunLine) =>
    !test &&
    stage === 'run' &&
    ending.kind === 'exit' &&
    MISSING_TEST_CODES.includes(ending.code) &&
    !!codeAtBad &&
    ending.code !== codeAtBad;
  const asItIs = lines.filter(
    (line) =>
      !line.mend &&
      !line.revert &&
      !line.merge &&
      !line.undone &&
      !line.withoutSource &&
      !line.upstream &&
      !line.installed,
  );
  return [
    ...new Set(
      asItIs.filter((line) => line.reason === 'test-missing' || hasMissingCode(line)).map(({ commit }) => commit),
    ),
  ];
}

/** Where no test is named: the culprit, if it brought a file of tests and its tests fail on all older code. */
async function addedWithCommand({ result, inquiry, scope }: Conclusion): Promise<string | undefined> {
  if (result.status !== 'found' || inquiry.test || scope?.answerable !== result.culprit) return undefined;
  const changes = await testChangesOf(scope, result.culprit);
  return changes.some(({ status }) => status === 'A') ? result.culprit : undefined;
}
