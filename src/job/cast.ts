import { UserError } from '../errors.ts';
import { stepsCalled } from './choose.ts';
import { hasSharedSecret } from './credentials.ts';
import { isSecret } from './expressions.ts';
import { inheritedEnv } from './job.ts';
import { givesCloudAccess } from './known-actions.ts';
import { isAftermath, missingIn, type Part } from './parts.ts';
import type { ReadJob } from './read-job.ts';
import { castEarlier, does, manifestsIn, onlyInstalls, startsOwnServer, type Casting } from './roles.ts';

/** What the user has said about the steps. */
export interface Wishes {
  /** The inputs `step` and `setup-steps`. */
  step?: readonly string[];
  setupSteps?: readonly string[];
  /** The input `setup` takes the place of the job's own steps. */
  hasSetup?: boolean;
  hasRun?: boolean;
  /** The runner says that no step has failed. */
  isGreen?: boolean;
  /** The steps to hunt whatever became of them tonight, as for a re-bisect. With none, the likely ones. */
  regardless?: readonly number[];
}

const CLOUD_VARIABLE =
  /^(?:AWS_(?:SECRET_)?ACCESS_KEY|AZURE_(?:CLIENT_SECRET|CREDENTIALS)|ARM_CLIENT_SECRET|GOOGLE_(?:APPLICATION_)?CREDENTIALS|KUBE_?CONFIG|(?:CLOUDFLARE|FLY|HEROKU|VERCEL|NETLIFY|DIGITALOCEAN)_\w*(?:TOKEN|KEY))/;
const LOGS_IN = /^(?:aws configure|az login|gcloud auth|(?:docker|podman|npm) login|ssh-add)\b/;

export const holdsCloudAccess = (job: ReadJob): boolean =>
  job.parts.some(
    (part) =>
      isInPlay(job, part) && (givesCloudAccess(part.action) || part.deeds.some(({ line }) => LOGS_IN.test(line))),
  ) || Object.keys({ ...inheritedEnv(job), ...job.environment }).some((name) => CLOUD_VARIABLE.test(name));

/** Whether a part ran tonight, or would have if no step had failed. */
export function isInPlay({ outcomes, job, traces }: ReadJob, part: Part): boolean {
  if (isAftermath(part)) return false;
  const outcome = outcomes[part.step];
  const wasCutOff = outcomes.slice(0, part.step).some((earlier) => earlier?.result === 'failed');
  const wasSpared = /cache-(?:hit|matched)/.test(job.steps[part.step]!.if ?? '');
  if (!outcome || (outcome.result === 'skipped' && (wasCutOff || wasSpared))) return part.isDue !== false;
  if (outcome.result === 'skipped') return false;
  if (part.level === '' || part.script?.began !== undefined) return true;
  return part.isDue ?? (traces.scripts.length === 0 || part.declared.run === undefined);
}

/** The expressions without which a part cannot be run. An output of a step that is repeated comes with that step. */
export function lackedBy(job: ReadJob, part: Part, repeated: readonly Part[]): string[] {
  const comesAgain = (expression: string) =>
    repeated.some(
      ({ declared, level }) => level === part.level && expression.startsWith(`steps.${declared.id}.outputs.`),
    );
  return missingIn(part).filter(
    (expression) => !comesAgain(expression) && (job.environment !== undefined || isSecret(expression)),
  );
}

const COMPILES_FIRST = /^(?:mvnw?|gradlew?|sbt|cargo|go|dotnet|swift|make|bazel\w*) /;

/** A test that passed is not run again, so a build inside it stays tonight's for the tests after it. */
export function doubtBuildsInChecks(castings: Map<Part, Casting>, tests: readonly Part[]): void {
  const buildsForItself = ({ deeds }: Part) =>
    deeds.some(({ effect, builds, line }) => effect === 'build' || builds === true || COMPILES_FIRST.test(line));
  const isRebuilt = [...castings].some(([part, { role }]) => role === 'setup' && does(part, 'build'));
  if (isRebuilt || tests.every(buildsForItself)) return;
  for (const [part, { role }] of castings)
    if (
      role === 'once' &&
      part.deeds.some(({ effect, builds }) => effect === 'check' && builds) &&
      !tests.includes(part)
    )
      castings.set(part, { role: 'unsure', why: 'It passed, but later tests may use what it built.', isStale: true });
}

/** The roles of the parts before a test, in their order. */
export function castAll(job: ReadJob, earlier: readonly Part[], wishes: Wishes): Map<Part, Casting> {
  const access = { hasCloudAccess: holdsCloudAccess(job), hasSharedSecret: hasSharedSecret(job) };
  const chosen = wishes.setupSteps?.flatMap((wanted) =>
    /^none$/i.test(wanted) ? [] : stepsCalled(job, job.names, 'setup-steps', wanted),
  );
  const castings = new Map<Part, Casting>();
  const repeated = () => [...castings].flatMap(([part, { role }]) => (role === 'setup' ? part : []));
  for (const part of earlier) {
    const missing = lackedBy(job, part, repeated());
    const followsBuild = repeated().some((other) => does(other, 'build', 'unknown'));
    const own = castEarlier(part, { ...access, followsBuild, missing, tracked: job.files.tracked });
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
        why: wishes.hasRun
          ? 'With the input run, no step is repeated.'
          : chosen
            ? 'The input setup-steps leaves it out.'
            : 'The input setup takes its place.',
      });
    else castings.set(part, own);
  }
  const firstBuild = earlier.findIndex((part) => does(part, 'build'));
  for (const part of firstBuild < 0 ? [] : earlier.slice(firstBuild + 1))
    if (startsOwnServer(part) && castings.get(part)!.role === 'once')
      castings.set(part, { role: 'unsure', why: "It starts a server, which may run tonight's build.", isStale: true });
  if (chosen) return castings;

  // If a later install cannot be repeated, repeating an earlier one would overwrite its packages.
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
