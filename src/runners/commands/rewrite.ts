import { posix } from 'node:path';
import { quote } from 'shlex';
import { SELECTORS } from '../all.ts';
import type { Test } from '../results/schema.ts';
import { withOrdering } from '../selecting/order.ts';
import { covers, type Selected, type Selector } from '../selecting/selector.ts';
import { rewriteTask } from '../tasks/rewrite.ts';
import { written, type Argument } from './arguments.ts';
import { withoutKeywords, withoutLaunchers } from './launchers.ts';
import { targetOf, type Job } from './locate.ts';
import { packageFolderOf, readManifest, readScriptCall, type ScriptCall } from './packages.ts';
import { eachOf, type Rewritten } from './rewritten.ts';
import { splitScript, type Word } from './shell-words.ts';

const MOST_NESTED_SCRIPTS = 5;
const NOTHING = 'true';
const SELECTS_NOTHING = /^--(?:coverage|collectCoverage|reporter|(?:no-)?build-cache|continue)|^(?:test|check|build)$/;

function folderAfter([program, ...args]: readonly Word[], folder: string | undefined): string | undefined {
  if (!/^(?:cd|pushd|popd)$/.test(program?.text ?? '')) return folder;
  const [target, ...more] = args;
  const isPlain = target && more.length === 0 && !target.isDynamic && !/^[-/~]|[*?]/.test(target.text);
  return isPlain && folder !== undefined ? posix.join(folder, target.text) : undefined;
}

/** Changes each call of a runner in a POSIX script to run only the job's tests, and leaves the rest as it is. */
export async function rewriteScript(script: string, job: Job): Promise<Rewritten> {
  const pieces = splitScript(script) ?? [];
  const result: Rewritten = { text: '', selected: [] };
  const folders = [job.folder];
  const lastCall = pieces.findLast((piece) => Array.isArray(piece) && mayRunTests(piece, job));
  let copied = 0;
  for (const piece of pieces) {
    if (piece === '(') folders.push(folders.at(-1));
    else if (piece === ')') folders.pop();
    else {
      const [words, folder] = [withoutKeywords(piece), folders.pop()];
      folders.push(folderAfter(words, folder));
      const isOneOfMany = job.isOneOfMany || piece !== lastCall || folder === undefined;
      const changed = await rewriteCommand(script, words, { ...job, folder, isOneOfMany });
      if (!changed) continue;
      result.text += script.slice(copied, words[0]!.start) + changed.text;
      result.selected.push(...changed.selected);
      result.isLimited ||= changed.isLimited;
      copied = words.at(-1)!.end;
    }
  }
  return { ...result, text: result.text + script.slice(copied) };
}

function findRunner(call: readonly Word[], { tests }: Job): [Selector, number] | undefined {
  const texts = call.map(({ text }) => text);
  for (const selector of call.length > 0 ? SELECTORS : []) {
    const at = selector.match(texts, tests);
    if (at !== undefined) return [selector, at];
  }
  return undefined;
}

function mayRunTests(words: readonly Word[], job: Job): boolean {
  const call = withoutLaunchers(withoutKeywords(words));
  return call.length > 0 && (findRunner(call, job) ?? readScriptCall(call)) !== undefined;
}

async function rewriteCommand(script: string, words: readonly Word[], job: Job): Promise<Rewritten | undefined> {
  const call = withoutLaunchers(words);
  // A redirection between the words would be lost.
  const gaps = words.slice(1).map(({ start }, index) => script.slice(words[index]!.end, start));
  if (call.length === 0 || gaps.some((gap) => /[<>]/.test(gap))) return undefined;
  const upTo = (end: number) => script.slice(words[0]!.start, end);
  const [selector, at = 0] = findRunner(call, job) ?? [];
  if (selector) return rewriteRunner(upTo(call[at - 1]!.end), call.slice(at), selector, job);
  const scriptCall = job.depth < MOST_NESTED_SCRIPTS && job.folder !== undefined ? readScriptCall(call) : undefined;
  if (!scriptCall)
    return job.depth < MOST_NESTED_SCRIPTS ? rewriteTask(call, ({ end }) => upTo(end), job, rewriteScript) : undefined;
  const own = { prefix: upTo(call[0]!.start), whole: upTo(call.at(-1)!.end) };
  return (scriptCall.inWorkspace ? rewriteWorkspace : rewritePackageScript)(own, scriptCall, job);
}

async function rewriteRunner(
  start: string,
  args: Word[],
  selector: Selector,
  job: Job,
): Promise<Rewritten | undefined> {
  const own = job.tests.filter(
    ({ runner, writer }) => (runner === 'junit' && !writer) || selector.runners.includes(writer ?? runner!),
  );
  const target = await targetOf(own, selector, job);
  const paths = selector.paths?.(args) ?? [];
  const mayHold = (path: string) => paths.length === 0 || paths.some((operand) => covers(operand, path));
  const held = target.tests.filter(({ found }) => !found || mayHold(found.path));
  if (held.length === 0) return selector.alsoBuilds || job.isGuess ? undefined : { text: NOTHING, selected: [] };
  const chosen = job.all ? args : await selector.narrow(args, { ...target, tests: held });
  if (!chosen || (job.isGuess && !staysWithin(args, chosen, held))) return undefined;
  const narrowed = withOrdering(chosen, selector.runners[0]!, job, target.isJunit);
  const text = written(start, narrowed);
  const mayBeEmpty = job.isOneOfMany && selector.emptyCode !== undefined;
  return {
    text: mayBeEmpty ? `{ ${text} || [ $? = ${selector.emptyCode} ]; }` : text,
    selected: held.map(({ id }) => id),
  };
}

/** Whether the new arguments select nothing that the user's left out. */
function staysWithin(args: readonly Word[], narrowed: readonly Argument[], tests: readonly Selected[]): boolean {
  const dropped = args.filter((word) => !narrowed.includes(word) && !SELECTS_NOTHING.test(word.text));
  const isCovered = ({ found }: Selected) => dropped.some(({ text }) => found && covers(text, found.path));
  return dropped.length === 0 || (dropped.every(({ text }) => !text.startsWith('-')) && tests.every(isCovered));
}

/** The user's command, and the variables and launchers at its start. */
interface Written {
  prefix: string;
  whole: string;
}

async function rewritePackageScript(
  { prefix, whole }: Written,
  call: ScriptCall,
  job: Job,
): Promise<Rewritten | undefined> {
  const { manager, script, args, hasDashes } = call;
  const folder = posix.join(job.folder!, call.folder ?? '');
  const scripts = (await readManifest(folder, job.readFile))?.scripts ?? {};
  if (!Object.hasOwn(scripts, script)) return undefined;
  const body = [scripts[script]!.trim(), ...args.map(({ raw }) => raw)].join(' ');
  const { text, ...facts } = await rewriteScript(body, { ...job, folder, depth: job.depth + 1 });
  if (text === body) return undefined;
  if (text === NOTHING && !scripts[`pre${script}`]) return { text, ...facts };

  // Added arguments are all that a package manager can hand on. Only npm is known to quote every one of them right.
  const added = text.startsWith(`${body} `) ? text.slice(body.length) : undefined;
  if (added && (manager === 'npm' || /^(?: (?!-- )[\w./=:-]+)+$/.test(added))) {
    return { text: `${whole}${manager === 'npm' && !hasDashes ? ' --' : ''}${added}`, ...facts };
  }
  if (args.some(({ isDynamic }) => isDynamic)) return undefined;
  const isNewYarn = manager === 'yarn' && (await job.readFile('.yarnrc.yml')) !== undefined;
  const hook = (name: string) => (scripts[name] && !isNewYarn ? [`${manager} run ${quote(name)}`] : []);
  const steps = [...hook(`pre${script}`), text, ...hook(`post${script}`)];
  const chain = steps.map((step) => (steps.length > 1 && /[;|#\n]/.test(step) ? `(${step}\n)` : step)).join(' && ');
  // `exec` gives the script its PATH, but not its name in npm_lifecycle_event.
  const exec = { npm: 'npm exec -c', pnpm: 'pnpm exec sh -c', yarn: `yarn ${isNewYarn ? 'exec' : '-s exec --'} sh -c` };
  const command = `${prefix}${exec[manager]} ${quote(chain)}`;
  return { text: call.folder ? inFolder(call.folder, command) : command, ...facts };
}

const inFolder = (folder: string, command: string) => `(cd ${quote(`./${folder}`)} && ${command})`;

/** Runs the script only in the packages that hold the tests, and in each even if another fails. */
async function rewriteWorkspace({ prefix }: Written, call: ScriptCall, job: Job): Promise<Rewritten | undefined> {
  if (job.isGuess) return undefined;
  const byFolder = new Map<string, Test[]>();
  const root = posix.join(job.folder!, call.folder ?? '');
  for (const test of job.tests) {
    const folder = await packageFolderOf(test, root, job.readFile);
    if (folder !== undefined) byFolder.set(folder, [...(byFolder.get(folder) ?? []), test]);
  }
  const { manager, script, args, hasDashes } = call;
  const dashes = hasDashes && manager !== 'pnpm' ? ['--'] : [];
  const whole = [`${prefix}${manager} run`, quote(script), ...dashes, ...args.map(({ raw }) => raw)].join(' ');
  const parts: Rewritten[] = [];
  for (const [folder, tests] of byFolder) {
    const part = await rewritePackageScript(
      { prefix, whole },
      { ...call, folder: undefined },
      { ...job, folder, tests },
    );
    // It may be a script that builds, and every package needs that.
    if (!part?.selected.length) return undefined;
    parts.push({ ...part, text: inFolder(posix.relative(`/${job.folder}`, `/${folder}`), part.text) });
  }
  return eachOf(parts);
}
