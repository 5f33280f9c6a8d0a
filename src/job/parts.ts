import { posix } from 'node:path';
import { isGuarded } from './credentials.ts';
import { expressionsIn, fill, holds, isSecret, type Filled, type Scope } from './expressions.ts';
import { locate, type Files, type Place } from './files.ts';
import { jobScope, ownCheckout, within } from './job-scope.ts';
import { inheritedEnv, type JobFacts } from './job.ts';
import { installOf, isCheckout, wrappedBy } from './known-actions.ts';
import { givenBy, withEnv, withInputs, withValues } from './scope.ts';
import { clonesIn, deedsOf, deedsOfProgram, type Deed } from './scripts/effects.ts';
import { escaped, filesWrittenBy, scriptFinder, spanOf, type Span } from './traces.ts';
import { actionOf, nameOf, parseCompositeAction, type DeclaredStep } from './workflow.ts';

/** A text of the workflow, with the way to fill in its expressions where it stands. */
export interface Template {
  source: string;
  fill: (source?: string) => Filled;
}

const templateOf = (own: string, scope: Scope, known: ReadonlyMap<string, string>): Template => ({
  source: own,
  fill: (source = own) => fill(source, scope, known),
});

/** A `run` step's text and surroundings. */
export interface Script {
  run: Template;
  env: Record<string, Template>;
  /** Nothing stands for the runner's default. */
  shell: string | undefined;
  /** Only there can single commands be left out or changed. */
  isPosix: boolean;
  /** From the repository's root. */
  folder: Filled;
  /** When it began tonight, where the runner has left its script. */
  began: number | undefined;
  /** It takes the place of an action that installs dependencies. */
  isStandIn: boolean;
}

/** A step of the job, or one inside a local composite action. */
export interface Part {
  /** The index of the job's step that it is, or is in. */
  step: number;
  declared: DeclaredStep;
  name: string;
  /** What its `id` is unique in: the path of composite actions down to it. */
  level: string;
  /** Whether its `if` holds in a job that goes well. Unknown where that takes a value which is. */
  isDue: boolean | undefined;
  mayFail: boolean;
  /** In lower case and without its ref. Empty for a `run` step. */
  action: string;
  script?: Script;
  deeds: Deed[];
  wrote: string[];
  /** When it ran tonight, and no other step did. */
  span?: Span;
}

interface Level {
  name: string;
  scope: Scope;
  /** Values of whole expressions. Inside an action the same words may mean something else. */
  known: Map<string, string>;
  env: Record<string, Template>;
  defaults: Pick<DeclaredStep, 'shell' | 'working-directory'>;
  isDue: boolean | undefined;
  mayFail: boolean;
}

const DEEPEST = 9;
const POSIX_SHELL = /^(?:\S*\/)?(?:ba|z|da)?sh\b/;

/** A script with the variables filled in that are plain words, as in `make $GOAL`. For reading it, never for running. */
function withVariables({ run, env }: Script, scope: Scope): string {
  const { text } = run.fill();
  return text.replace(/\$(?:\{([A-Z_][A-Z\d_]*)\}|([A-Z_][A-Z\d_]*)\b)/g, (whole, braced?: string, bare?: string) => {
    const name = (braced ?? bare)!;
    const isOwn =
      new RegExp(`\\b${name}=`).test(text) || /^(?:GITHUB_(?!ACTION_PATH)|RUNNER_|(?:HOME|PWD|PATH)$)/.test(name);
    const value = env[name]?.fill().text ?? fill(`\${{ env.${name} }}`, scope).text;
    return !isOwn && /^[\w ./:=,@[\]+-]+$/.test(value) ? value : whole;
  });
}

/** The steps before firstbad's own, each as the runner saw it, with local composite actions opened. */
export function partsOf(facts: JobFacts, root: string, files: Files): Part[] {
  const { workflow, job, workspace, outcomes, traces } = facts;
  const fromRoot = (path: string) => posix.relative(`/${root}`, `/${within(workspace, path)}`);
  const inherited = inheritedEnv(facts);
  const given = Object.entries(givenBy(inherited, facts.environment ?? inherited));
  const findScript = scriptFinder(traces);
  const clones: string[] = [];

  function envOf({ env }: DeclaredStep, level: Level): Record<string, Template> {
    const variableOf = (name: string, source: string): Template => {
      const template = templateOf(source, level.scope, level.known);
      if (inherited[name] !== source || template.fill().missing.length === 0) return template;
      // firstbad's own step has this very variable.
      return { source, fill: () => ({ text: facts.environment?.[name] ?? '', shown: source, missing: [] }) };
    };
    const own = Object.entries(env).map(([name, source]) => [name, variableOf(name, source)] as const);
    return { ...level.env, ...Object.fromEntries(own) };
  }

  function scriptOf(source: DeclaredStep, step: number, level: Level, isRun: boolean): Script {
    const scope = withEnv(level.scope, source.env);
    const run = source.run!;
    const open = fill(run, scope, new Map(given));
    const found = isRun && outcomes[step]?.result !== 'skipped' ? findScript(open.text, outcomes[step]) : undefined;
    const { known } = level;
    // Where one value ends and the next begins is a guess. So if any of them is a secret, none is used.
    if (![...open.missing, ...expressionsIn(open.text)].some((expression) => isGuarded(facts, expression)))
      for (const [expression, value] of found?.recovered ?? []) known.set(expression, value);
    const written = fill(source['working-directory'] ?? level.defaults['working-directory'] ?? '', scope, known);
    const shell = fill(source.shell ?? level.defaults.shell ?? '', scope, known).text;
    return {
      run: templateOf(run, scope, known),
      env: envOf(source, level),
      shell: shell || (facts.isInContainer ? 'sh' : undefined),
      isPosix: shell ? POSIX_SHELL.test(shell) : fill('${{ runner.os }}', scope).text !== 'Windows',
      folder: { ...written, text: fromRoot(written.text), shown: fromRoot(written.shown) },
      began: found?.time,
      isStandIn: false,
    };
  }

  function open(declared: DeclaredStep, step: number, level: Level, depth: number): Part[] {
    const scope = withEnv(level.scope, declared.env);
    // A step that a cache spared tonight has its work to do at another commit.
    const own = declared.if === undefined || /cache-(?:hit|matched)/.test(declared.if) || holds(declared.if, scope);
    const isDue = own === false || level.isDue === false ? false : level.isDue && own;
    const mayFail = level.mayFail || holds(declared['continue-on-error'] ?? 'false', scope) !== false;
    const action = actionOf(declared);
    const part: Part = {
      step,
      declared,
      name: fill(nameOf(declared), scope).shown.trim(),
      level: level.name,
      isDue,
      mayFail,
      action,
      deeds: [],
      wrote: [],
    };

    const folder = declared.uses?.startsWith('./')
      ? fromRoot(declared.uses)
      : /^\$\/(.*)/.exec(declared.uses ?? '')?.[1];
    const source =
      folder === undefined || depth >= DEEPEST
        ? undefined
        : (files.read(posix.join(folder, 'action.yml')) ?? files.read(posix.join(folder, 'action.yaml')));
    const composite = source === undefined ? undefined : parseCompositeAction(source);
    if (composite && composite.runs.steps.length > 0) {
      const path = posix.join(root, folder!);
      const inner = withValues(withInputs(scope, composite.inputs, { given: declared.with, scope }), {
        'github.action_path': path,
      });
      const known = new Map(given);
      const env = { ...envOf(declared, level), GITHUB_ACTION_PATH: templateOf(path, scope, known) };
      const below: Level = {
        name: `${level.name}/${step}:${folder}`,
        scope: inner,
        known,
        env,
        defaults: {},
        isDue,
        mayFail,
      };
      return composite.runs.steps.flatMap((one) => open(one, step, below, depth + 1));
    }

    const withText = {
      ...declared,
      with: Object.fromEntries(Object.entries(declared.with).map(([name, value]) => [name, fill(value, scope).shown])),
    };
    const standIn = installOf(withText, (file) => files.read(fromRoot(file)) !== undefined);
    const equivalent = wrappedBy(withText) ?? standIn;
    if (isCheckout(action) && declared !== ownCheckout(facts) && withText.with.path)
      clones.push(fromRoot(withText.with.path));
    const others = outcomes.flatMap((outcome, index) => (index !== step && outcome) || []);
    // What a step in the background or one inside an action wrote cannot be told by GitHub's times.
    const isTimed = (began: number | undefined) =>
      declared.background === undefined && (level.name === '' || began !== undefined);
    const writtenSince = (began: number | undefined) =>
      isTimed(began) ? filesWrittenBy(traces, began, outcomes[step], others) : [];
    if (declared.run === undefined && !equivalent) return [{ ...part, wrote: writtenSince(undefined) }];

    const script = equivalent
      ? {
          ...scriptOf({ ...declared, ...equivalent }, step, { ...level, defaults: {} }, false),
          isStandIn: standIn !== undefined,
        }
      : scriptOf(declared, step, level, isDue !== false);
    const place: Place = { files, clones, folder: locate({ folder: '' }, script.folder.text) };
    const text = withVariables(script, scope).replaceAll(
      new RegExp(`(?<![\\w./-])${escaped(root)}(?![\\w.-])`, 'g'),
      () => '$GITHUB_WORKSPACE',
    );
    const isShell = !/^(?:python|perl|node|ruby|julia|Rscript)/i.test(script.shell ?? '');
    const read = isShell ? deedsOf(text, place) : deedsOfProgram(script.shell!, text);
    const deeds = script.isPosix ? read : read.map((deed) => ({ ...deed, command: undefined }));
    const neverEnds =
      declared.background !== undefined &&
      (outcomes[step]?.result === 'running' || job.steps.some(({ cancel }) => cancel && cancel === declared.id));
    if (neverEnds) deeds.push({ line: deeds.findLast(({ effect }) => effect !== 'none')?.line ?? '', effect: 'start' });
    clones.push(...clonesIn(text, place));
    const span = isTimed(script.began) ? spanOf(traces, script.began, outcomes[step], others) : undefined;
    return [{ ...part, script, deeds, wrote: writtenSince(script.began), span }];
  }

  // A job's defaults take the place of the workflow's as a whole.
  const top: Level = {
    name: '',
    scope: jobScope(facts),
    known: new Map(given),
    env: {},
    defaults: (job.defaults ?? workflow.defaults)?.run ?? {},
    isDue: true,
    mayFail: false,
  };
  return job.steps.slice(0, facts.ownStep).flatMap((declared, step) => open(declared, step, top, 0));
}

const templatesOf = ({ run, env }: Script) => [run, ...Object.values(env)];

/** The expressions that a part needs and that have no value here. */
export const missingIn = ({ script }: Part): string[] =>
  script
    ? [
        ...new Set(
          [...templatesOf(script).map((template) => template.fill()), script.folder].flatMap(({ missing }) => missing),
        ),
      ]
    : [];

export const holdsSecret = ({ script }: Part): boolean =>
  script !== undefined &&
  templatesOf(script)
    .flatMap(({ source }) => expressionsIn(source))
    .some(isSecret);

/** It runs only once something has failed, as a step does that collects logs. */
export const isAftermath = ({ isDue, declared }: Part): boolean =>
  isDue === false && /\bfailure\(|'failure'/.test(declared.if ?? '');
