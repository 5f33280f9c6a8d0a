// Bugs that a later test brought to light, in clones that the user gives.
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { execa } from 'execa';
import { z } from 'zod';
import type { Report } from '../../src/formats/report.ts';
import { cleanEnv, newFolder } from '../real/folders.ts';
import { CLI } from '../real/hunts.ts';
import type { Row, Section } from './table.ts';

const regressionsSchema = z.array(
  z.object({
    id: z.string(),
    /** owner/name, whose clone is the folder owner+name. */
    repo: z.string(),
    good: z.string(),
    /** The commit that mended the bug, and wrote `tests`. */
    fix: z.string(),
    tests: z.array(z.string()),
    run: z.string(),
    culprit: z.string(),
    /** Added to the environment, to say where the test runner is installed. */
    env: z.record(z.string(), z.string()).optional(),
  }),
);

export const regressions: Section = async ({ clones, regressions: file }) => {
  if (!clones || !file) throw new Error('regressions needs --clones and --regressions.');
  const rows: Row[] = [];
  for (const { id, repo, good, fix, tests, run, culprit, env } of regressionsSchema.parse(
    JSON.parse(readFileSync(file, 'utf8')),
  )) {
    const options = { cwd: newFolder(), env: { ...cleanEnv(), ...env }, extendEnv: false };
    const git = (...args: string[]) => execa('git', args, options);
    await git('clone', '--quiet', '--no-checkout', resolve(join(clones, repo.replace('/', '+'))), '.');
    await git('checkout', '--quiet', '--detach', `${fix}^`);
    await git('checkout', fix, '--', ...tests);
    await git('-c', 'user.name=Test author', '-c', 'user.email=tests@example.com', 'commit', '--message=Add the tests');

    const { stdout } = await execa(process.execPath, [CLI, '--json', '--good', good, '--run', run], {
      ...options,
      reject: false,
    });
    const { findings, runs, range } = JSON.parse(stdout) as Report;
    const named = findings.flatMap(({ commit }) => commit ?? []);
    const answer = named.some((commit) => commit !== culprit) ? 'wrong' : named.length > 0 ? 'right' : 'none';
    rows.push([id, range.suspects, answer, runs]);
  }
  return [{ header: ['Regression', 'Commits', 'Answer', 'Runs'], rows }];
};
