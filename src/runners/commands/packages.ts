import { posix } from 'node:path';
import * as z from 'zod';
import type { Test } from '../results/schema.ts';
import { programOf } from './launchers.ts';
import type { Word } from './shell-words.ts';

export type ReadFile = (path: string) => Promise<string | undefined>;

const globs = z.array(z.string());
const manifestSchema = z.object({
  name: z.string().optional(),
  scripts: z.record(z.string(), z.string()).default({}),
  workspaces: z.union([globs, z.object({ packages: globs }).transform(({ packages }) => packages)]).catch([]),
});
const lockSchema = z.object({ packages: z.record(z.string(), z.object({ resolved: z.string().optional() })) });

/** A call such as `npm run unit -w shop -- --ci`. */
export interface ScriptCall {
  manager: 'npm' | 'pnpm' | 'yarn';
  script: string;
  /** What is handed on to the script. */
  args: Word[];
  hasDashes: boolean;
  /** From --prefix and the like. */
  folder?: string;
  /** It runs in the packages of a workspace. */
  inWorkspace: boolean;
}

const FOLDER = /^(?:--prefix|-C|--dir|--cwd)$/;
const SOME_PACKAGES = /^(?:--workspace|--filter|-F)$/;
const ALL_PACKAGES = /^(?:--workspaces|-ws|--ws|-r|--recursive)$/;
const HARMLESS = /^(?:-s|--(?:silent|if-present|no-bail|stream|parallel|no-color|include-workspace-root))$/;

/** Gives nothing for another command, or one with an option that may change how the script runs. */
export function readScriptCall(words: readonly Word[]): ScriptCall | undefined {
  const manager = programOf(words[0]!.text);
  if (manager !== 'npm' && manager !== 'pnpm' && manager !== 'yarn') return undefined;
  const call: ScriptCall = { manager, script: '', args: [], hasDashes: false, inWorkspace: false };
  let isRun = false;
  for (let at = 1; at < words.length; at++) {
    const { text, isDynamic } = words[at]!;
    const [name = '', joined] = text.split(/=(.*)/);
    if (call.script && (text === '--' || manager !== 'npm')) {
      // pnpm hands the dashes on too.
      call.hasDashes = text === '--';
      return { ...call, args: words.slice(call.hasDashes && manager !== 'pnpm' ? at + 1 : at) };
    }
    if (isDynamic) return undefined;
    if (FOLDER.test(name)) call.folder = joined ?? words[++at]?.text;
    else if (
      SOME_PACKAGES.test(name) ||
      (manager === 'npm' && name === '-w') ||
      (manager === 'yarn' && text === 'workspace')
    ) {
      call.inWorkspace = true;
      if (joined === undefined) at++;
    } else if (ALL_PACKAGES.test(name) || (manager === 'yarn' && text === 'workspaces')) call.inWorkspace = true;
    else if (HARMLESS.test(name)) continue;
    else if (text.startsWith('-') || text === 'foreach') return undefined;
    else if (call.script) call.args.push(words[at]!);
    else if (!isRun && /^run(?:-script)?$/.test(text)) isRun = true;
    else if (isRun || manager !== 'npm') call.script = text;
    else if (/^(?:test|t|tst)$/.test(text)) call.script = 'test';
    else return undefined;
  }
  return call.script ? call : undefined;
}

function parse<Shape>(text: string | undefined, schema: z.ZodType<Shape>): Shape | undefined {
  try {
    return schema.parse(JSON.parse((text ?? '').replace(/^\uFEFF/, '')));
  } catch {
    return undefined;
  }
}

export const readManifest = async (
  folder: string,
  readFile: ReadFile,
): Promise<z.infer<typeof manifestSchema> | undefined> =>
  parse(await readFile(posix.join(folder, 'package.json')), manifestSchema);

/** The folder of the workspace package in which a test ran. Its group is that package's name or folder. */
export async function packageFolderOf(
  { group, file = '' }: Test,
  root: string,
  readFile: ReadFile,
): Promise<string | undefined> {
  const inRoot = (folder: string) => posix.join(root, folder);
  const holders = [...file.matchAll(/\//g)].map(({ index }) => file.slice(0, index)).reverse();
  if (group === undefined) {
    for (const folder of holders) if (await readManifest(folder, readFile)) return folder;
    return undefined;
  }
  for (const folder of [group, inRoot(group)]) if (await readManifest(folder, readFile)) return folder;
  const isIt = async (folder: string) => (await readManifest(folder, readFile))?.name === group;
  const patterns = (await readManifest(root, readFile))?.workspaces ?? [];
  const guesses = patterns.slice(0, 200).map((glob) => inRoot(glob.replace(/\*+$/, () => posix.basename(group))));
  for (const folder of [...holders, ...guesses]) if (await isIt(folder)) return folder;
  const linked = parse(await readFile(inRoot('package-lock.json')), lockSchema)?.packages[`node_modules/${group}`]
    ?.resolved;
  return linked && (await isIt(inRoot(linked))) ? inRoot(linked) : undefined;
}
