import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { glob } from 'tinyglobby';
import { Git } from '../../git/git.ts';
import { decoderFor } from '../../runners/junit/encoding.ts';
import { statsOf, type ReportFile } from './files.ts';

/** These hold dependencies, what tests read, or second copies of reports. */
const UNSEARCHED = [
  '.git',
  'node_modules',
  'vendor',
  '.venv',
  'site-packages',
  'fixtures',
  '__fixtures__',
  'testdata',
  'resources',
  'test-classes',
  'junitreports',
].map((name) => `**/${name}/**`);
const HEAD_BYTES = 4096;

async function looksLikeJunit(path: string): Promise<boolean> {
  const file = await open(path).catch(() => undefined);
  if (!file) return false;
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES));
    const head = buffer.subarray(0, bytesRead);
    return /<testsuites?[\s>]/.test(decoderFor(head)(head));
  } finally {
    await file.close();
  }
}

/** The JUnit reports anywhere in a checkout that `isNew` accepts, but for those that a commit brought. */
export async function discoverReports(
  root: string,
  isNew: (file: ReportFile) => boolean,
  signal?: AbortSignal,
): Promise<ReportFile[]> {
  const options = { cwd: root, signal, dot: true, followSymbolicLinks: false, ignore: UNSEARCHED };
  const found = new Map<string, ReportFile>();
  for (const inner of (await glob('**/*.xml', options)).sort()) {
    const path = join(root, inner);
    const stats = statsOf(path);
    if (stats?.isFile() && isNew({ path, stats }) && (await looksLikeJunit(path))) found.set(inner, { path, stats });
  }
  signal?.throwIfAborted();
  if (found.size === 0) return [];
  for (const tracked of await new Git(root, { signal }).fields(['ls-files', '-z'])) found.delete(tracked);
  return [...found.values()];
}
