import { outputMarker, type JobStep, type JobSteps, type SetupStep } from '../probe/job-steps.ts';
import { handedOver } from './credentials.ts';
import { EXPRESSION, expressionsIn, fill } from './expressions.ts';
import { isDoneForTest, only, type LeavesOut } from './leave-out.ts';
import type { Part, Template } from './parts.ts';
import type { PlannedTest } from './plan.ts';
import { partName, type ReadJob } from './read-job.ts';
import { does, doesMoreThanInstall, manifestsIn } from './roles.ts';
import { commandsOf } from './scripts/split.ts';
import { forSecondTime } from './second-time.ts';
import { environmentAt } from './traces.ts';
import { typedSetup, typedTest, type Typed } from './typed.ts';

/** A failed step and its setup as they are run, and as a person would type them. */
export interface Replay {
  steps: JobSteps;
  run: string;
  setup: string | undefined;
}

/** The script as it can be run again, without the commands that `leavesOut` picks. */
function edited(job: ReadJob, part: Part, text: string, leavesOut: LeavesOut): string {
  if (!part.script!.isPosix) return text;
  const own = commandsOf(text).filter(({ span }) => span);
  // An expression that is left open may stand for several commands, and then their numbers do not fit.
  const fits = own.length === commandsOf(part.script!.run.fill().text).filter(({ span }) => span).length;
  const deedsAt = (index: number) => (fits ? part.deeds.filter(({ command }) => command === index) : []);
  return own.reduceRight((script, { span, line }, index) => {
    const deeds = deedsAt(index);
    const builds = deeds.some(({ effect }) => effect === 'build');
    const command = { text: script.slice(span!.start, span!.end), line, builds };
    const again = deeds.length > 0 && leavesOut(deeds) ? 'true' : forSecondTime(job, part, command);
    return script.slice(0, span!.start) + again + script.slice(span!.end);
  }, text);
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
  const stepOf = (part: Part, leavesOut: LeavesOut): JobStep => {
    const { run, env, shell, folder, began } = part.script!;
    const variables = Object.entries(env).map(([name, template]) => [name, textOf(part, template)] as const);
    const minutes = Number(fill(job.job.steps[part.step]!['timeout-minutes'] ?? '', job.scope).text);
    const timeoutMs = Math.ceil(minutes * 60_000) || undefined;
    const then = began === undefined ? {} : environmentAt(job.traces, began, { path: job.environment?.PATH, declared });
    const own = {
      ...withoutExports(then, setup.slice(0, setup.indexOf(part) >>> 0)),
      // A secret goes only to the steps that had it tonight: a build may upload once it finds a token.
      ...Object.fromEntries(handedOver(job).map((name) => [name, undefined])),
      ...Object.fromEntries(variables),
    };
    return { script: edited(job, part, textOf(part, run), leavesOut), shell, folder: folder.text, env: own, timeoutMs };
  };
  const typedOf = (part: Part, leavesOut: LeavesOut): Typed => {
    const { run, env, shell, folder } = part.script!;
    const open = Object.entries(env).flatMap(([name, template]) => {
      const { text, shown } = template.fill();
      return text === shown && (name !== 'GITHUB_ACTION_PATH' || run.source.includes(name))
        ? [[name, shown] as const]
        : [];
    });
    return {
      script: edited(job, part, run.fill().shown, leavesOut).trim(),
      shell,
      folder: folder.shown,
      env: Object.fromEntries(open),
    };
  };

  const hasPassed = only('check');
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
    const rest = doesMoreThanInstall(part) ? stepOf(part, only('check', 'install')).script : '';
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
  const commands = [...setup, test]
    .flatMap(({ deeds }) => deeds)
    .flatMap(({ effect, line }) => (['none', 'tool'].includes(effect) || line.includes(' --no-deps') ? [] : line))
    .join('\n');
  return {
    steps: { setup: hasOwnSetup ? undefined : setup.map(setupStep), test: step, directory, show, commands },
    run: typedTest(typed, places),
    setup: setup.length > 0 ? setup.map((part) => typedSetup(typedOf(part, hasPassed), places)).join('\n') : undefined,
  };
}
