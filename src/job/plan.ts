import { UserError } from '../errors.ts';
import { failedByCondition, failedSteps, likelyTests, partsAt, stepsCalled, testsWithin } from './choose.ts';
import { fill, isSecret } from './expressions.ts';
import type { Files } from './files.ts';
import { inheritedEnv, type JobFacts } from './job.ts';
import { givesCloudAccess } from './known-actions.ts';
import { givingValues, lackOfValues, obstacleTo, type Obstacle } from './obstacles.ts';
import { jobScope, missingIn, partsOf, type Part } from './parts.ts';
import { castEarlier, does, manifestsIn, onlyInstalls, startsOwnServer, type Casting, type Role } from './roles.ts';
import { nameOf } from './workflow.ts';

/** What the user has said about the steps. */
export interface Wishes {
  /** The inputs `step` and `setup-steps`. */
  step?: readonly string[];
  setupSteps?: readonly string[];
  /** The input `setup` takes the place of the job's own steps. */
  hasSetup?: boolean;
  /** The runner says that no step has failed. */
  isGreen?: boolean;
  /** The steps to hunt whatever became of them tonight, as for a re-bisect. With none, the likely ones. */
  regardless?: readonly number[];
}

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

/** A job's steps as the runner saw them. */
export interface ReadJob extends JobFacts {
  /** The repository's own path. */
  root: string;
  files: Files;
  parts: Part[];
  /** As GitHub shows them, but for private values. */
  names: string[];
}

const CLOUD_VARIABLE =
  /^(?:AWS_(?:SECRET_)?ACCESS_KEY|AZURE_(?:CLIENT_SECRET|CREDENTIALS)|ARM_CLIENT_SECRET|GOOGLE_(?:APPLICATION_)?CREDENTIALS|KUBE_?CONFIG|(?:CLOUDFLARE|FLY|HEROKU|VERCEL|NETLIFY|DIGITALOCEAN)_\w*(?:TOKEN|KEY))/;
const RANK: Role[] = ['test', 'setup', 'unsure', 'once'];

export function readJob(facts: JobFacts, { root, files }: Pick<ReadJob, 'root' | 'files'>): ReadJob {
  const scope = jobScope(facts);
  return {
    ...facts,
    root,
    files,
    parts: partsOf(facts, root, files),
    names: facts.job.steps.map((step) => fill(nameOf(step), scope).shown.trim()),
  };
}

export const partName = ({ names }: ReadJob, { step, level, name }: Part): string =>
  level === '' ? name : `${names[step]} / ${name}`;

/** Whether a part ran tonight, or would have if no step had failed. */
function isInPlay({ outcomes, job, traces }: ReadJob, part: Part): boolean {
  const outcome = outcomes[part.step];
  const wasCutOff = outcomes.slice(0, part.step).some((earlier) => earlier?.result === 'failed');
  const wasSpared = /cache-(?:hit|matched)/.test(job.steps[part.step]!.if ?? '');
  if (!outcome || (outcome.result === 'skipped' && (wasCutOff || wasSpared))) return part.isDue !== false;
  if (outcome.result === 'skipped') return false;
  if (part.level === '' || part.script?.began !== undefined) return true;
  return part.isDue ?? (traces.scripts.length === 0 || part.declared.run === undefined);
}

function chooseTests(job: ReadJob, named: readonly number[], { regardless, isGreen }: Wishes): number[] {
  const failed = [...failedSteps(job, job.parts), ...failedByCondition(job, job.job.steps[job.ownStep ?? -1]?.if)];
  if (regardless)
    return [regardless, named, failed, likelyTests(job.parts)].find(({ length }) => length > 0)?.slice() ?? [];
  if (named.length === 0) return failed;
  const mayHaveFailed = (step: number) =>
    job.outcomes[step]?.result !== 'skipped' &&
    !job.outcomes[step]?.isTold &&
    partsAt(job.parts, step).some(({ mayFail }) => mayFail);
  return named.filter((step) => (!job.outcomes[step] && !isGreen) || failed.includes(step) || mayHaveFailed(step));
}

/** The expressions without which a part cannot be run. An output of a step that is repeated comes with that step. */
function lackedBy(job: ReadJob, part: Part, repeated: readonly Part[]): string[] {
  const comesAgain = (expression: string) =>
    repeated.some(
      ({ declared, level }) => level === part.level && expression.startsWith(`steps.${declared.id}.outputs.`),
    );
  return missingIn(part).filter(
    (expression) => !comesAgain(expression) && (job.environment !== undefined || isSecret(expression)),
  );
}

/** The roles of the parts before a test, in their order. */
function castAll(job: ReadJob, earlier: readonly Part[], wishes: Wishes): Map<Part, Casting> {
  const hasCloudAccess =
    job.parts.some((part) => isInPlay(job, part) && givesCloudAccess(part.action)) ||
    Object.keys({ ...inheritedEnv(job), ...job.environment }).some((name) => CLOUD_VARIABLE.test(name));
  const chosen = wishes.setupSteps?.flatMap((wanted) =>
    /^none$/i.test(wanted) ? [] : stepsCalled(job, job.names, 'setup-steps', wanted),
  );
  const castings = new Map<Part, Casting>();
  const repeated = () => [...castings].flatMap(([part, { role }]) => (role === 'setup' ? part : []));
  for (const part of earlier) {
    const missing = lackedBy(job, part, repeated());
    const own = castEarlier(part, { hasCloudAccess, missing, tracked: job.files.tracked });
    if (chosen?.includes(part.step) && part.level === '' && !part.script)
      throw new UserError(
        `setup-steps: ${JSON.stringify(part.name)} is an action, and only commands can be run again. Give what it does as setup.`,
      );
    if (chosen?.includes(part.step) && part.script)
      castings.set(
        part,
        missing.length > 0
          ? {
              role: 'unsure',
              why: 'The input setup-steps names it, but it needs a value that firstbad was not given.',
              lacks: missing,
              isStale: true,
            }
          : { role: 'setup', why: 'The input setup-steps names it.' },
      );
    else if ((chosen || wishes.hasSetup) && (own.role === 'setup' || own.lacks))
      castings.set(part, {
        role: 'once',
        why: chosen ? 'The input setup-steps leaves it out.' : 'The input setup takes its place.',
      });
    else castings.set(part, own);
  }
  const firstBuild = earlier.findIndex((part) => does(part, 'build'));
  for (const part of firstBuild < 0 ? [] : earlier.slice(firstBuild + 1))
    if (startsOwnServer(part) && castings.get(part)!.role === 'once')
      castings.set(part, { role: 'unsure', why: "It starts a server, which may run tonight's build.", isStale: true });
  if (chosen) return castings;

  // Installing again would undo what a later step has put on top, if that one cannot follow.
  for (const part of repeated().filter(onlyInstalls)) {
    const overrides = (other: Part) =>
      castings.get(other)!.role === 'unsure' && manifestsIn(other).some((file) => manifestsIn(part).includes(file));
    if (earlier.slice(earlier.indexOf(part) + 1).some(overrides))
      castings.set(part, {
        role: 'unsure',
        why: 'It installs dependencies that a later step overrides, which cannot be repeated.',
        isStale: true,
      });
  }
  return castings;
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
    ...(startsOwnServer(part) && !does(part, 'stop') ? [part] : []),
  ];
  // Without its build a hunt would test tonight's code. Tonight's dependencies will mostly do.
  const builds = earlier.filter((other) => !onlyInstalls(other));
  const missing = [...lackedBy(job, part, setup), ...builds.flatMap((other) => castings.get(other)!.lacks ?? [])];
  // A workflow that has no step of ours yet could not have given it anything.
  const isLacking = missing.length > 0 && (job.ownStep !== undefined || job.environment !== undefined);
  const hasOwnSetup = wishes.hasSetup === true || wishes.setupSteps !== undefined;
  return {
    part,
    setup,
    unsure: [...new Set(stale.map((other) => partName(job, other)))],
    obstacle:
      obstacleTo(part, job, { earlier, later, isNamed, hasOwnSetup }) ??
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
