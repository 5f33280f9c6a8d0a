import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

export const PROJECT = join(import.meta.dirname, '..', '..');
/** In the folder that the tests or the benchmark make at their start and remove at their end. */
export const shared = (name: string) => join(process.env.FIRSTBAD_TESTS!, name);
export const newFolder = () => mkdtempSync(shared('case-'));

export function writeFiles(folder: string, files: Record<string, string | Uint8Array>): void {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

export const linesOf = (path: string): string[] =>
  existsSync(path) ? readFileSync(path, 'utf8').split('\n').filter(Boolean) : [];

/** Nothing of the developer's own: no git config, no proxy, no GitHub variables. */
export const cleanEnv = () => ({
  PATH: process.env.PATH,
  HOME: process.env.FIRSTBAD_TESTS,
  TMPDIR: process.env.FIRSTBAD_TESTS,
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_CONFIG_GLOBAL: '/dev/null',
  NODE_COMPILE_CACHE: shared('compiled'),
  GIT_ALLOW_PROTOCOL: 'file:http',
});
