import { groupBy } from '../../group-by.ts';
import { TASK_RUNNERS } from '../all.ts';
import { written } from '../commands/arguments.ts';
import type { Job } from '../commands/locate.ts';
import { packageFolderOf, readManifest } from '../commands/packages.ts';
import { eachOf, type Rewritten } from '../commands/rewritten.ts';
import type { Word } from '../commands/shell-words.ts';

type RewriteScript = (script: string, job: Job) => Promise<Rewritten>;

/** Task runners quote what they hand on in their own ways, or not at all. */
const PLAIN = /^(?: (?!-- )[\w./=:-]+)+$/;

/** Runs a task only in the packages or environments that hold the tests. `upTo` gives the command as far as a word. */
export async function rewriteTask(
  call: readonly Word[],
  upTo: (word: Word) => string,
  job: Job,
  rewriteScript: RewriteScript,
): Promise<Rewritten | undefined> {
  const texts = call.map(({ text }) => text);
  const runner = TASK_RUNNERS.find((candidate) => candidate.match(texts) !== undefined);
  const at = runner?.match(texts) ?? 0;
  const task = runner?.read(call.slice(at), job.tests);
  if (!task || job.tests.some(({ group }) => group === undefined)) return undefined;

  const parts: Rewritten[] = [];
  for (const [group, tests] of groupBy(job.tests, (test) => test.group!)) {
    const folder = job.folder === undefined ? undefined : await packageFolderOf(tests[0]!, job.folder, job.readFile);
    const manifest = folder === undefined ? undefined : await readManifest(folder, job.readFile);
    const body = task.script && manifest?.scripts[task.script]?.trim();
    const inner = { ...job, tests, folder, depth: job.depth + 1 };
    const added = body ? await addedArguments(body, inner, rewriteScript) : undefined;
    // pnpm gives a package by its folder.
    const command = written(upTo(call[at - 1]!), task.only(manifest?.name ?? group));
    parts.push({ text: command + (added ? ` --${added.text}` : ''), selected: added?.selected ?? [], isLimited: true });
  }
  return eachOf(parts);
}

async function addedArguments(body: string, job: Job, rewriteScript: RewriteScript): Promise<Rewritten | undefined> {
  for (const level of new Set([job.level, 'files'] as const)) {
    const { text, selected } = await rewriteScript(body, { ...job, level });
    if (text.startsWith(body) && PLAIN.test(text.slice(body.length)))
      return { text: text.slice(body.length), selected };
  }
  return undefined;
}
