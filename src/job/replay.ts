import { outputMarker, type JobStep, type JobSteps, type SetupStep } from '../probe/job-steps.ts';
import { EXPRESSION, expressionsIn, fill } from './expressions.ts';
import type { Part, Template } from './parts.ts';
import type { PlannedTest } from './plan.ts';
import { partName, type ReadJob } from './read-job.ts';
import { does, manifestsIn } from './roles.ts';
import type { Deed } from './scripts/effects.ts';
import { commandsOf } from './scripts/split.ts';
import { environmentAt } from './traces.ts';
import { typedSetup, typedTest, type Typed } from './typed.ts';

/** A failed step and its setup as they are run, and as a person would type them. */
export interface Replay {
  steps: JobSteps;
  run: string;
  setup: string | undefined;
}

/** What lets a command work a second time. */
const SECOND_TIME: [command: RegExp, word: RegExp, flag: string][] = [
  [/^mkdir (?!-\w*p)/, /\bmkdir\b/, '-p'],
  [/^ln -s /, /\bln\b/, '-fn'],
  [/^rm (?!-\w*f|--force)/, /\brm\b/, '-f'],
  // These take a package of the same version for the same package.
  [/^(?!uv )(?:\S+ -m )?pip[\d.]* install (?!.*--force-reinstall).*(?:\.whl|\*)/, /\binstall\b/, '--force-reinstall'],
  [/^uv (?:pip install .*\.whl|sync .*--no-editable)/, /\b(?:install|sync)\b/, '--reinstall'],
];

const isPosix = ({ script }: Part) =>
  /^(?:\S*\/)?(?:ba|z|da)?sh\b/.test(script!.shell ?? (process.platform === 'win32' ? '' : 'sh'));

/** The script as it can be run again, without the commands that `leavesOut` picks. */
function edited(part: Part, text: string, leavesOut: (deed: Deed) => boolean): string {
  if (!isPosix(part)) return text;
  const own = commandsOf(text).filter(({ span }) => span);
  // An expression that is left open may stand for several commands, and then their numbers do not fit.
  const fits = own.length === commandsOf(part.script!.run.fill().text).filter(({ span }) => span).length;
  const deedsAt = (index: number) => (fits ? part.deeds.filter(({ command }) => command === index) : []);
  return own.reduceRight((script, { span, line }, index) => {
    const before = script.slice(span!.start, span!.end);
    const [, word, flag] = SECOND_TIME.find(([command]) => command.test(line)) ?? [];
    const isLeftOut = deedsAt(index).length > 0 && deedsAt(index).every(leavesOut);
    return (
      script.slice(0, span!.start) +
      (isLeftOut ? 'true' : word ? before.replace(word, `$& ${flag}`) : before) +
      script.slice(span!.end)
    );
  }, text);
}

/** A test need not start or clone again what it left behind tonight, and its coverage has been uploaded. */
function isDoneForTest(part: Part): (deed: Deed) => boolean {
  const tidiesUp =
    does(part, 'stop') !== undefined || /\b(?:trap|wait|mktemp|rm -\w*r|dropdb)\b/.test(part.script!.run.source);
  return ({ effect, line, isGuess, isInner }) =>
    effect === 'report' ||
    (!tidiesUp &&
      !isGuess &&
      !isInner &&
      (effect === 'start' || (effect === 'create' && /\bclone\b|^createdb/.test(line))));
}

/** What the repeated steps export anew at each commit is left to them. */
function withoutExports(env: JobStep['env'], repeated: readonly Part[]): JobStep['env'] {
  const text = repeated.map(({ script }) => script!.run.source).join('\n');
  const isTheirs = (name: string) =>
    name === 'PATH' ? text.includes('GITHUB_PATH') : text.includes('GITHUB_ENV') && text.includes(name);
  return Object.fromEntries(Object.entries(env).filter(([name]) => !isTheirs(name)));
}

export function replayOf(job: ReadJob, { part: test, setup }: PlannedTest, hasOwnSetup: boolean): Replay {
  const outputIn = (part: Part, expression: string) => {
    const [, id, name] = /^steps\.([\w-]+)\.outputs\.([\w-]+)$/.exec(expression) ?? [];
    const index = setup.findIndex(
      ({ declared, level }) => id !== undefined && declared.id === id && level === part.level,
    );
    return index < 0 ? undefined : { index, name: name! };
  };
  const textOf = (part: Part, template: Template) =>
    template.fill(
      template.source.replace(EXPRESSION, (whole, expression: string) => {
        const output = outputIn(part, expression.trim());
        return output ? outputMarker(output.index, output.name) : whole;
      }),
    ).text;
  const templates = ({ script }: Part) => [script!.run, ...Object.values(script!.env)];
  const read = [...setup, test].flatMap((part) =>
    templates(part).flatMap(({ source }) => expressionsIn(source).flatMap((one) => outputIn(part, one)?.index ?? [])),
  );

  const declared = (name: string) => {
    const template = job.job.env[name] ?? job.workflow.env[name];
    return template && fill(template, job.scope).text;
  };
  const stepOf = (part: Part, leavesOut: (deed: Deed) => boolean): JobStep => {
    const { run, env, shell, folder, began } = part.script!;
    const variables = Object.entries(env).map(([name, template]) => [name, textOf(part, template)] as const);
    const minutes = Number(fill(job.job.steps[part.step]!['timeout-minutes'] ?? '', job.scope).text);
    const timeoutMs = Math.ceil(minutes * 60_000) || undefined;
    const then = began === undefined ? {} : environmentAt(job.traces, began, { path: job.environment?.PATH, declared });
    const own = {
      ...withoutExports(then, setup.slice(0, setup.indexOf(part) >>> 0)),
      ...Object.fromEntries(variables),
    };
    return { script: edited(part, textOf(part, run), leavesOut), shell, folder: folder.text, env: own, timeoutMs };
  };
  const typedOf = (part: Part, leavesOut: (deed: Deed) => boolean): Typed => {
    const { run, env, shell, folder } = part.script!;
    const open = Object.entries(env).flatMap(([name, template]) => {
      const { text, shown } = template.fill();
      return text === shown && (name !== 'GITHUB_ACTION_PATH' || run.source.includes(name))
        ? [[name, shown] as const]
        : [];
    });
    return {
      script: edited(part, run.fill().shown, leavesOut).trim(),
      shell,
      folder: folder.shown,
      env: Object.fromEntries(open),
    };
  };

  const hasPassed = ({ effect }: Deed) => effect === 'check';
  const setupStep = (part: Part, index: number): SetupStep => {
    const step = stepOf(part, hasPassed);
    const outcome = job.outcomes[part.step]?.result;
    const isInPlace =
      (outcome !== 'skipped' && outcome !== 'failed') || /cache-hit/.test(job.job.steps[part.step]!.if ?? '');
    // An install that also copies the project, or edits a lock file, is wanted at every commit.
    const maySkip =
      isInPlace &&
      !read.includes(index) &&
      part.deeds.every(({ effect, manifests }) => !manifests || effect === 'install');
    const rest = does(part, 'build', 'edit', 'unknown')
      ? stepOf(part, (deed) => hasPassed(deed) || deed.effect === 'install').script
      : '';
    return {
      ...step,
      // uv refuses to make an environment that is there.
      env: { ...(/\buv venv\b/.test(step.script) && { UV_VENV_CLEAR: '1' }), ...step.env },
      name: partName(job, part),
      mayFail: part.mayFail,
      manifests: manifestsIn(part),
      whenInstalled: maySkip && does(part, 'install') ? rest : step.script,
    };
  };

  const step = stepOf(test, isDoneForTest(test));
  const typed = typedOf(test, isDoneForTest(test));
  const directory = /^\.\.(?:\/|$)/.test(step.folder) ? '' : step.folder;
  const places = { root: job.root, from: directory };
  // A narrower command is made from the text that runs, and would give away a private value in it.
  const show = (script: string) =>
    typedTest(step.script.trim() === typed.script ? { ...typed, script: script.trim() } : typed, places);
  return {
    steps: { setup: hasOwnSetup ? undefined : setup.map(setupStep), test: step, directory, show },
    run: typedTest(typed, places),
    setup: setup.length > 0 ? setup.map((part) => typedSetup(typedOf(part, hasPassed), places)).join('\n') : undefined,
  };
}
