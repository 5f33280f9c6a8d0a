import { delimiter } from 'node:path';
import { EXPRESSION, expressionsIn } from './expressions.ts';

/** What became of one step of the workflow tonight. Times are in milliseconds since 1970. */
export interface Outcome {
  /** A failure under continue-on-error counts as passed, since that is what GitHub says. */
  result: 'passed' | 'failed' | 'skipped' | 'running';
  /** The workflow has handed it to firstbad, so it holds under continue-on-error too. */
  isTold?: boolean;
  /** GitHub cuts these to whole seconds. */
  started?: number;
  ended?: number;
}

interface Timed {
  time: number;
}

/** What the job's steps have left on the runner. None of it is promised, so all of it may be empty. */
export interface Traces {
  /** The script of each `run` step that began, with its expressions filled in, oldest first. */
  scripts: readonly (Timed & { text: string })[];
  /** What each step wrote to GITHUB_OUTPUT. */
  outputs: readonly (Timed & { values: Readonly<Record<string, string>> })[];
  /** What each step wrote to GITHUB_ENV and GITHUB_PATH, oldest first. */
  exports: readonly (Timed & { values: Readonly<Record<string, string>> })[];
  paths: readonly (Timed & { folders: readonly string[] })[];
  /** When a step of any kind began. */
  beginnings: readonly number[];
  /** The files in the checkout that are not as the commit has them. */
  written: readonly (Timed & { path: string })[];
}

export const NO_TRACES: Traces = { scripts: [], outputs: [], exports: [], paths: [], beginnings: [], written: [] };

const SECOND = 1000;
// The files of one step's beginning are written one after another.
const BEGINNING_TAKES_MS = 20;

const isDuring = ({ time }: Timed, { started = -Infinity, ended = Infinity }: Partial<Outcome> = {}) =>
  time >= started - SECOND && time < ended + 2 * SECOND;

const normalised = (script: string) => script.replaceAll('\r\n', '\n').trim();
export const escaped = (text: string): string => text.replace(/[^\w\s]/g, '\\$&');

/** A step's own script among those that the runner has left. */
export interface Found extends Timed {
  /** The values of the expressions that were open. */
  recovered: Map<string, string>;
}

/** Gives each step its script. To be asked in the order of the steps, as each script is given once. */
export function scriptFinder({ scripts }: Traces) {
  let left = [...scripts];
  return (template: string, outcome: Outcome | undefined): Found | undefined => {
    const open = expressionsIn(template);
    const literals = normalised(template)
      .split(EXPRESSION)
      .filter((_, at) => at % 2 === 0);
    const pattern = new RegExp(`^${literals.map(escaped).join('([^]*?)')}$`);
    const fitting = left.filter((script) => isDuring(script, outcome) && pattern.test(normalised(script.text)));
    const [script] = fitting;
    // Any script fits a template that is all expressions.
    if (!script || (literals.join('').trim() === '' && fitting.length > 1)) return undefined;
    left = left.filter((other) => other !== script && other.time >= script.time);
    const values = pattern.exec(normalised(script.text))!.slice(1);
    return { time: script.time, recovered: new Map(open.map((source, at) => [source, values[at]!])) };
  };
}

/** A step's output, where only one value can be meant. */
export function outputOf({ outputs }: Traces, name: string, outcome: Outcome | undefined): string | undefined {
  if (outcome?.result === 'skipped') return '';
  const own = outputs.filter((file) => isDuring(file, outcome) && Object.hasOwn(file.values, name));
  const values = new Set(own.map((file) => file.values[name]));
  return values.size === 1 ? [...values][0] : undefined;
}

/** When the step whose script is from `began` was over at the latest. */
function endOf({ beginnings, scripts }: Traces, began: number, own: Outcome | undefined): number {
  return Math.min(
    ...beginnings.filter((time) => time > began + BEGINNING_TAKES_MS),
    ...scripts.map(({ time }) => time).filter((time) => time > began),
    (own?.ended ?? Infinity) + SECOND,
  );
}

/** A stretch of time, in milliseconds since 1970. Its end is not part of it. */
export interface Span {
  began: number;
  ended: number;
}

/** A time in which one step ran and no other, if there is any telling. The arguments are those of `filesWrittenBy`. */
export function spanOf(
  traces: Traces,
  began: number | undefined,
  own: Outcome | undefined,
  others: readonly Outcome[],
): Span | undefined {
  const { started = began, ended = Infinity } = own ?? {};
  if (started === undefined) return undefined;
  const ran = others.filter((other) => other.result !== 'skipped' && other.started !== undefined);
  if (own && ran.some((other) => other.started! < ended && (other.ended ?? Infinity) > started)) return undefined;
  // By GitHub's times alone, the first second may be the last step's, and the last second the next one's.
  const isFollowed = ran.some((other) => other.result !== 'running' && other.started === ended);
  const span =
    began === undefined
      ? { began: started + SECOND, ended: isFollowed ? ended : ended + SECOND }
      : { began, ended: endOf(traces, began, own) };
  return Number.isFinite(span.ended) ? span : undefined;
}

/** The files that were surely written while one step ran. `began` is its script's time, and `others` are the other steps. */
export function filesWrittenBy(
  traces: Traces,
  began: number | undefined,
  own: Outcome | undefined,
  others: readonly Outcome[],
): string[] {
  const covers = ({ started, ended }: Outcome, time: number) =>
    started !== undefined && time >= started && time < (ended ?? Infinity) + SECOND;
  const ended = began === undefined ? 0 : endOf(traces, began, own);
  const isOwn = (time: number) =>
    began === undefined
      ? own !== undefined &&
        covers(own, time) &&
        !others.some((other) => other.result !== 'skipped' && covers(other, time))
      : time >= began && time < ended;
  return traces.written.filter(({ time }) => isOwn(time)).map(({ path }) => path);
}

/**
 * firstbad has the environment as it is at the end of the job. This gives what to change to have it as it was when a
 * step began. `declared` gives a variable's value in the workflow.
 */
export function environmentAt(
  { exports, paths }: Traces,
  began: number,
  { path, declared }: { path: string | undefined; declared: (name: string) => string | undefined },
): Record<string, string | undefined> {
  const earlier = exports.filter(({ time }) => time < began).flatMap(({ values }) => Object.entries(values));
  const later = exports.filter(({ time }) => time >= began).flatMap(({ values }) => Object.keys(values));
  const changes = later.map(
    (name) => [name, earlier.findLast(([other]) => other === name)?.[1] ?? declared(name)] as const,
  );

  const added = paths.filter(({ time }) => time >= began).flatMap(({ folders }) => folders);
  if (added.length === 0 || path === undefined) return Object.fromEntries(changes);
  // The runner puts what was added in front of the machine's own, the latest first and each folder once.
  const before = paths.filter(({ time }) => time < began).flatMap(({ folders }) => folders);
  const front = (folders: string[]) => [...new Set(folders.toReversed())].map((folder) => folder + delimiter).join('');
  const now = front([...before, ...added]);
  return {
    ...Object.fromEntries(changes),
    ...(path.startsWith(now) && { PATH: front(before) + path.slice(now.length) }),
  };
}
