import { castAll, doubtBuildsInChecks, holdsCloudAccess, isInPlay, lackedBy, type Wishes } from './cast.ts';
import { failedByCondition, failedSteps, likelyTests, partsAt, stepsCalled, testsWithin } from './choose.ts';
import { hasSharedSecret } from './credentials.ts';
import { givingValues, lackOfValues, obstacleTo, type Obstacle } from './obstacles.ts';
import type { Part } from './parts.ts';
import { partName, type ReadJob } from './read-job.ts';
import { onlyInstalls, startsOwnServer, type Casting, type Role } from './roles.ts';

export interface PlannedStep {
  number: number;
  name: string;
  role: Role;
  why: string;
  /** For a local composite action. */
  inner?: Omit<PlannedStep, 'number'>[];
}

/** One failed step, with what is run before it at each commit. */
export interface PlannedTest {
  part: Part;
  setup: Part[];
  /** The names of the steps whose product may depend on the source, and stays tonight's. */
  unsure: string[];
  obstacle?: Obstacle;
}

export interface Plan {
  huntable: boolean;
  why: string;
  steps: PlannedStep[];
  tests: PlannedTest[];
  /** Lines for the workflow that would let more be hunted or repeated. */
  mends: string[];
}

const RANK: Role[] = ['test', 'setup', 'unsure', 'once'];

function chooseTests(job: ReadJob, named: readonly number[], { regardless, isGreen }: Wishes): number[] {
  const failed = [...failedSteps(job, job.parts), ...failedByCondition(job, job.job.steps[job.ownStep ?? -1]?.if)];
  if (regardless)
    return [regardless, named, failed, likelyTests(job.parts)].find(({ length }) => length > 0)?.slice() ?? [];
  if (named.length === 0) return failed;
  const mayHaveFailed = (step: number) =>
    job.outcomes[step]?.result !== 'skipped' &&
    !job.outcomes[step]?.isTold &&
    partsAt(job.parts, step).some(({ mayFail }) => mayFail);
  const hasFailed = (step: number) => failed.includes(step) || job.outcomes[step]?.result === 'failed';
  return named.filter((step) => (!job.outcomes[step] && !isGreen) || hasFailed(step) || mayHaveFailed(step));
}

function planTest(
  job: ReadJob,
  part: Part,
  castings: ReadonlyMap<Part, Casting>,
  wishes: Wishes,
  isNamed: boolean,
): PlannedTest {
  const at = job.parts.indexOf(part);
  const earlier = job.parts.slice(0, at).filter((other) => castings.has(other));
  const hasRun = (other: Part) => {
    const outcome = job.outcomes[other.step];
    const survives = /always\(|!\s*cancelled\(|failure\(/.test(other.declared.if ?? '') && other.isDue !== false;
    if (other.step === part.step) return survives;
    return outcome ? outcome.result !== 'skipped' : survives && job.ownStep !== undefined;
  };
  const later = job.parts.slice(at + 1).filter(hasRun);
  const setup = earlier.filter((other) => castings.get(other)!.role === 'setup');
  const stale = [
    ...earlier.filter((other) => castings.get(other)!.isStale),
    // A failed step has not come to the line that stops its server.
    ...(startsOwnServer(part) && !/\btrap\b/.test(part.script!.run.source) ? [part] : []),
  ];
  // A build that cannot be repeated blocks the hunt, which would test tonight's code. An install does not.
  const builds = earlier.filter((other) => !onlyInstalls(other));
  const missing = [...lackedBy(job, part, setup), ...builds.flatMap((other) => castings.get(other)!.lacks ?? [])];
  // A workflow that has no step of ours yet could not have given it anything.
  const isLacking = missing.length > 0 && (job.ownStep !== undefined || job.environment !== undefined);
  const hasCredentials = holdsCloudAccess(job) || hasSharedSecret(job);
  const hasOwnSetup = wishes.hasSetup === true || wishes.setupSteps !== undefined;
  return {
    part,
    setup,
    unsure: [...new Set(stale.map((other) => partName(job, other)))],
    obstacle:
      obstacleTo(part, job, { earlier, later, isNamed, hasOwnSetup, hasCredentials }) ??
      (isLacking
        ? lackOfValues(
            job,
            [part, ...earlier],
            [...missing, ...earlier.flatMap((other) => castings.get(other)!.lacks ?? [])],
          )
        : undefined),
  };
}

function describeStep(job: ReadJob, step: number, castingOf: (part: Part) => Casting): PlannedStep {
  const heading = { number: step + 1, name: job.names[step]! };
  const inner = partsAt(job.parts, step).map((part) => {
    const { role, why } = castingOf(part);
    // The action itself is never run again.
    return part.script?.isStandIn && role === 'setup'
      ? {
          name: part.name,
          role: 'once' as const,
          why: 'It is an action. Its install command runs in its place where the manifests differ.',
        }
      : { name: part.name, role, why };
  });
  const [lead] = inner.toSorted((a, b) => RANK.indexOf(a.role) - RANK.indexOf(b.role));
  if (!lead)
    return { ...heading, role: 'once', why: step === job.ownStep ? 'It is firstbad.' : 'It comes after the test.' };
  return { ...heading, role: lead.role, why: lead.why, ...(partsAt(job.parts, step)[0]!.level !== '' && { inner }) };
}

/** Gives each step of a job its role in a hunt. */
export function planJob(job: ReadJob, wishes: Wishes = {}): Plan {
  const named = wishes.step?.flatMap((wanted) => stepsCalled(job, job.names, 'step', wanted)) ?? [];
  const hasFailed = (step: number) => job.outcomes[step]?.result === 'failed';
  const testParts = [...new Set(chooseTests(job, named, wishes))]
    .sort((a, b) => a - b)
    .flatMap((step) => testsWithin(partsAt(job.parts, step), hasFailed(step)));
  const end = job.parts.indexOf(testParts.at(-1)!);
  const earlier = job.parts.slice(0, Math.max(0, end)).filter((part) => isInPlay(job, part));
  const castings = castAll(job, earlier, wishes);
  if (!wishes.setupSteps && !wishes.hasSetup) doubtBuildsInChecks(castings, testParts);
  const tests = testParts.map((part) => planTest(job, part, castings, wishes, named.includes(part.step)));

  const castingOf = (part: Part): Casting => {
    const test = tests.find((one) => one.part === part);
    if (test?.obstacle) return { role: 'once', why: test.obstacle.why };
    if (test)
      return {
        role: 'test',
        why: named.includes(part.step)
          ? 'The input step names it.'
          : hasFailed(part.step)
            ? 'It failed.'
            : 'It holds the tests.',
      };
    const why =
      end < 0 ? 'Nothing is hunted.' : job.parts.indexOf(part) > end ? 'It comes after the test.' : 'It was skipped.';
    return castings.get(part) ?? { role: 'once', why };
  };
  const hunted = tests.filter(({ obstacle }) => !obstacle);
  const lacking = [
    ...hunted.flatMap(({ part, setup }) => lackedBy(job, part, setup)),
    ...[...castings.values()].flatMap(({ lacks }) => lacks ?? []),
  ];
  const mends = [
    ...tests.flatMap(({ obstacle }) => obstacle?.mend ?? []),
    ...(hunted.length > 0 && lacking.length > 0 ? [givingValues(job, job.parts, lacking)] : []),
  ];
  return {
    huntable: hunted.length > 0,
    why: verdictOn(tests, lacking.length > 0),
    steps: job.job.steps.map((_, step) => describeStep(job, step, castingOf)),
    tests,
    mends: [...new Set(mends)],
  };
}

function verdictOn(tests: readonly PlannedTest[], lacksValues: boolean): string {
  const numbers = (some: readonly PlannedTest[]) => [...new Set(some.map(({ part }) => part.step + 1))];
  const hunted = numbers(tests.filter(({ obstacle }) => !obstacle));
  const declined = tests.flatMap(({ part, obstacle }) =>
    obstacle
      ? `Step ${part.step + 1} cannot be hunted: ${obstacle.why.replace(/^./, (first) => first.toLowerCase())}`
      : [],
  );
  if (tests.length === 0) return 'No step that holds tests has failed.';
  const can = hunted.length > 1 ? `Steps ${hunted.join(', ')} can be hunted.` : `Step ${hunted[0]} can be hunted.`;
  const wants = hunted.length > 0 && lacksValues ? ["The job uses values that firstbad's step must be given."] : [];
  return [...(hunted.length > 0 ? [can] : []), ...new Set(declined), ...wants].join(' ');
}
