import { MACHINE_INSTALL } from '../dependencies/install-commands.ts';
import { isSecret } from './expressions.ts';
import { checksOutOthers } from './job-scope.ts';
import type { JobFacts } from './job.ts';
import { downloadsBuild, isCheckout, runsElsewhere } from './known-actions.ts';
import { reportsAgain, startsAgain } from './leave-out.ts';
import type { Part } from './parts.ts';
import { does, effectByName } from './roles.ts';
import { PACKAGE_FILE } from './scripts/effects.ts';

/** Why a step cannot be hunted. */
export interface Obstacle {
  /** One sentence of ours, about "it". */
  why: string;
  /** The lines of the workflow that would mend it. */
  mend: string;
}

const quotedForYaml = (text: string) => (/^[A-Za-z][\w ./()-]*$/.test(text) ? text : JSON.stringify(text));

function ownStep({ job, ownStep: index }: JobFacts, ...lines: string[]): string {
  const uses = job.steps[index ?? -1]?.uses ?? 'OWNER/firstbad@v1';
  // A command that is given is hunted whatever became of the job.
  const condition = lines.some((line) => line.startsWith('  run:')) ? 'failure()' : '${{ !cancelled() }}';
  return [`- uses: ${uses}`, `  if: ${condition}`, ...lines.map((line) => `  ${line}`)].join('\n');
}

const giving = (facts: JobFacts, ...inputs: string[]) =>
  ownStep(facts, 'with:', ...inputs.map((input) => `  ${input}`));

/** firstbad's step with these expressions in its `env`, each under the name that one of the parts has for it. */
export function givingValues(facts: JobFacts, parts: readonly Part[], expressions: readonly string[]): string {
  const variables = parts.flatMap(({ script }) => Object.entries(script?.env ?? {}));
  const lines = [...new Set(expressions)].map((expression) => {
    const value = `\${{ ${expression} }}`;
    const name = variables.find(([, { source }]) => source.replace(/\s/g, '') === value.replace(/\s/g, ''))?.[0];
    return `  ${
      name ??
      expression
        .replace(/^(?:secrets|vars)\./, '')
        .replace(/\W+/g, '_')
        .toUpperCase()
    }: ${value}`;
  });
  return ownStep(facts, 'env:', ...lines);
}

/** The lines with which firstbad learns how steps under continue-on-error went. */
export function tellingOutcomes(facts: JobFacts, steps: readonly number[]): string {
  const ids = steps.map((step) => facts.job.steps[step]!.id ?? `step${step + 1}`);
  const unnamed = steps.flatMap((step, at) =>
    facts.job.steps[step]!.id ? [] : `# Step ${step + 1} needs "id: ${ids[at]}".`,
  );
  return [
    ...unnamed,
    givingValues(
      facts,
      [],
      ids.map((id) => `steps.${id}.outcome`),
    ),
  ].join('\n');
}

export const lackOfValues = (facts: JobFacts, parts: readonly Part[], missing: readonly string[]): Obstacle => ({
  why: `It needs ${missing.some(isSecret) ? 'a secret' : 'a value'} that firstbad was not given.`,
  mend: givingValues(facts, parts, missing),
});

const STARTS_TWICE = 'It starts or creates something, which must not happen twice.';

/** For a failed step that has nothing in it which is known to test, and something of unknown effect. */
function doubtAbout(test: Part, hasCredentials: boolean): string | undefined {
  const { name = '' } = test.declared;
  const isNamedSo = /^(?:start|launch|stop|create|delete|remove|seed|migrate)\b/i.test(name) && !/\band\b/i.test(name);
  if (!isNamedSo && effectByName(test) === 'check') return undefined;
  // What a script of its own starts cannot be left out of it.
  const startsInside = test.deeds.some(({ effect, isGuess, isInner }) => effect === 'start' && (isGuess ?? isInner));
  if (!does(test, 'build', 'install', 'edit') && (isNamedSo || (startsInside && !does(test, 'stop'))))
    return STARTS_TWICE;
  // Only GitHub's token is checked. Any other secret must be passed to firstbad by hand, which counts as consent.
  const { run, env } = test.script!;
  const hasToken = [run, ...Object.values(env)].some(({ source }) =>
    /\b(?:github\.token|secrets\.GITHUB_TOKEN)\b/i.test(source),
  );
  if (hasToken) return "Its effect is not known, and it has the workflow's token.";
  return hasCredentials ? 'Its effect is not known, and the job holds credentials.' : undefined;
}

/** What a failed step is, where that keeps it from being run again. */
function inStepItself(test: Part, facts: JobFacts, { isNamed, hasCredentials }: Surroundings): Obstacle | undefined {
  const giveRun = giving(facts, 'run: your-test-command');
  if (runsElsewhere(test.action) || /^(?:cpa\.sh|\w*bsd|solaris|omnios) /.test(test.script?.shell ?? ''))
    return {
      why: 'It runs in a virtual machine or a container of its own, which firstbad cannot enter.',
      mend: giveRun,
    };
  if (!test.script) return { why: 'It is an action, and firstbad can only run commands again.', mend: giveRun };
  if (isNamed) return undefined;

  const step = facts.job.steps[test.step]!;
  const mend = giving(
    facts,
    `step: ${quotedForYaml(step.id ?? step.name ?? String(test.step + 1))} # only if it is safe to run many times`,
  );
  const isKnownTest = test.deeds.some(({ effect, isGuess }) => effect === 'check' && !isGuess);
  if (does(test, 'publish') || reportsAgain(test) || (effectByName(test) === 'publish' && !isKnownTest))
    return { why: 'It publishes, deploys or sends something, which must not happen at old commits.', mend };
  if (checksOutOthers(facts)) return { why: "It tests another repository, whose commits are not this one's.", mend };
  if (does(test, 'check')) return startsAgain(test) ? { why: STARTS_TWICE, mend } : undefined;
  if (does(test, 'unknown', 'image')) {
    const why = doubtAbout(test, hasCredentials);
    return why === undefined ? undefined : { why, mend };
  }
  if (does(test, 'build', 'install', 'edit')) return undefined;
  if (does(test, 'report')) return { why: 'It uploads a report, which must not happen at old commits.', mend };
  if (
    does(test, 'start', 'stop') ??
    test.deeds.find(({ effect, line }) => effect === 'create' && !/^(?:curl|wget|node|python|echo)/.test(line))
  )
    return effectByName(test) === 'check' ? undefined : { why: STARTS_TWICE, mend };
  const installsTools = test.deeds.some(({ line }) => MACHINE_INSTALL.test(line));
  return installsTools ? { why: 'It installs tools for the machine, which no commit decides.', mend } : undefined;
}

/** Where what is tested does not come from the checkout, so that every commit would give tonight's result. */
function inWhatIsTested(test: Part, earlier: readonly Part[], facts: JobFacts): Obstacle | undefined {
  const mend = giving(facts, 'setup: your-build-command # builds and installs what the test uses');
  const download = earlier.findIndex(({ action }) => downloadsBuild(action));
  const builds = [...earlier, test]
    .slice(download + 1)
    .flatMap(({ deeds }) => deeds.filter(({ effect }) => effect === 'build'));
  const installsDownload =
    builds[0] !== undefined &&
    /\b(?:install|i|add|dpkg|rpm)\b/.test(builds[0].line) &&
    PACKAGE_FILE.test(builds[0].line);
  if (download >= 0 && (installsDownload || !earlier.some(({ action }) => isCheckout(action))))
    return { why: "It tests a package that another job built, which would be tonight's at every commit.", mend };
  const hasImage = earlier.some(
    (part) =>
      part.deeds.some(({ effect, isGuess }) => effect === 'image' && !isGuess) ||
      /build-push|bake-action/.test(part.action),
  );
  const runsImage = test.deeds.some(({ line }) =>
    /^(?:docker|podman) run (?!.*(?:-v|--volume|--mount)[ =])/.test(line),
  );
  if (
    hasImage &&
    runsImage &&
    !does(test, 'check') &&
    !test.deeds.some(({ effect, isGuess }) => effect === 'image' && !isGuess)
  )
    return { why: "It runs an image that an earlier step built, which would be tonight's at every commit.", mend };
  return undefined;
}

export interface Surroundings {
  /** The parts that ran before the test, and those that ran between it and firstbad's step. */
  earlier: readonly Part[];
  later: readonly Part[];
  /** The input `step` names it. */
  isNamed: boolean;
  /** The user has said what to repeat. */
  hasOwnSetup: boolean;
  /** Every step of the job has a secret, or is logged in somewhere. */
  hasCredentials: boolean;
}

export function obstacleTo(test: Part, facts: JobFacts, surroundings: Surroundings): Obstacle | undefined {
  const { earlier, later, hasOwnSetup } = surroundings;
  const startsServer = (part: Part) =>
    part.declared.background !== undefined ||
    does(part, 'start', 'unknown', 'image') ||
    /docker|compose|supercharge|kind/.test(part.action);
  const stopsServer = (part: Part) =>
    part.declared.cancel !== undefined ||
    (does(part, 'stop') ?? (does(part, 'unknown') && effectByName(part) === 'stop'));
  const stop = earlier.some(startsServer) ? later.find(stopsServer) : undefined;
  const moved = stop && `${ownStep(facts)}\n- name: ${quotedForYaml(stop.name)} # after firstbad`;
  return (
    inStepItself(test, facts, surroundings) ??
    (hasOwnSetup ? undefined : inWhatIsTested(test, earlier, facts)) ??
    (moved ? { why: 'A later step has stopped a server that it may need.', mend: moved } : undefined)
  );
}
