import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Git } from '../git/git.ts';
import type { Files } from '../job/files.ts';
import type { Traces } from '../job/traces.ts';
import { readStatus } from './checkout/status.ts';
import { attempt, statOf } from './files.ts';

const LARGEST_SCRIPT = 1024 ** 2;
const MOST_FILES_IN_A_FOLDER = 5000;
// What any step may leave, and what says nothing of a build: installs, caches, logs and reports.
const NO_PRODUCT =
  /(?:^|\/)(?:node_modules|\.?venv|vendor|__pycache__|\.\w*_?cache|\.git|logs?|te?mp|coverage|nohup\.out)$|\.(?:egg-info|log|pid|lock|sock|db|sqlite3?)$|-lock\.\w+$/;

/** A checkout as a job's plan reads it. */
export async function filesIn(git: Git): Promise<Files> {
  const listed = await git.fields(['ls-files', '-z']).catch(() => []);
  return {
    read(path) {
      const file = join(git.directory, path);
      return (statOf(file)?.size ?? Infinity) > LARGEST_SCRIPT ? undefined : attempt(() => readFileSync(file, 'utf8'));
    },
    isFolder: (path) => attempt(() => statOf(resolve(git.directory, path))?.isDirectory()) === true,
    // Workflows alone are no checkout.
    tracked: listed.some((path) => !path.startsWith('.github/')) ? new Set(listed) : undefined,
  };
}

/** The files that the job has made or changed in a checkout, with the time of their last change. */
export async function filesWrittenIn(git: Git): Promise<Traces['written']> {
  const { changed, added, untracked, ignored } = await readStatus(git);
  return [...changed, ...added, ...untracked, ...ignored].flatMap((top) => {
    const found: Traces['written'][number][] = [];
    const waiting = top.split('/').some((name) => NO_PRODUCT.test(name)) && !changed.includes(top) ? [] : [top];
    for (let path; found.length < MOST_FILES_IN_A_FOLDER && (path = waiting.shift());) {
      const stat = statOf(join(git.directory, path));
      // Not the time of the content, which a copy or an archive may bring along.
      if (stat?.isFile()) found.push({ path, time: stat.ctimeMs });
      const names = stat?.isDirectory() ? (attempt(() => readdirSync(join(git.directory, path))) ?? []) : [];
      for (const name of names) if (!NO_PRODUCT.test(name)) waiting.push(`${path}/${name}`);
    }
    return found;
  });
}
