import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'vitest';
import { ProcessGroups } from '../../src/probe/script/process-groups.ts';
import { chooseShell } from '../../src/probe/script/shell.ts';
import { runStage } from '../../src/probe/stage.ts';
import { narrowCommand } from '../../src/runners/selecting/selection.ts';
import { statusOf } from '../runners/reading.js';
import { newFolder } from '../support/folders.js';
import { SUITES } from './runners-suites.js';
import { Project, toolEnv } from './runners-tools.js';

const names = Object.keys(SUITES);

it.for(names)('%s gives each test’s result unasked, and runs only the one that failed', async (name, test) => {
  const { files, setup = '', run, ran = 1 } = SUITES[name];
  const project = new Project({ ...files, fee: '6' });
  symlinkSync(process.env.FIRSTBAD_RUNNERS, join(project.path, 'node_modules'));
  await project.run(`git init -q; ${setup}`);
  const [scratch, { expect, signal }] = [newFolder(), test];
  const groups = new ProcessGroups(join(scratch, 'death'));
  test.onTestFinished(() => groups.close());
  const settings = { shell: chooseShell('bash'), subdirectory: '', timeoutMs: 500_000, userRoot: project.path, groups };
  let text = '';
  const stage = async (script, env) => {
    const call = { stage: 'run', script, commit: 'HEAD', testRoot: project.path, scratch, signal };
    const { facts, endLeftovers } = await runStage(
      { ...call, env: { ...toolEnv(), ...env }, log: (more) => (text += more) },
      { ...settings, junit: [], badExitCodes: [], redact: String },
    );
    endLeftovers();
    return facts;
  };

  const { results } = await stage(run);
  expect(results?.failed, text).toMatchObject([
    { name: expect.stringMatching(/fee/i), message: expect.stringContaining('6') },
  ]);

  const tests = results.failed.map((failed) => ({
    file: Object.keys(files).find((path) => path.endsWith('.java')),
    ...failed,
  }));
  const command = { script: run, shell: 'bash', directory: '', env: {}, readFile: project.readFile };
  const narrow = await narrowCommand(command, { level: 'tests', tests, runner: results.runner });
  project.write({ fee: '5' });
  const mended = await stage(narrow.script, narrow.env);
  expect(mended, `${narrow.display}\n${text}`).toMatchObject({ ending: { code: 0 }, results: { counts: { ran } } });
  expect(statusOf(mended.results, results.failed[0])).toMatch(/^(passed|unlisted)$/);
  // The other environment of tox or nox ran only with the whole command.
  if (existsSync(join(project.path, 'linted'))) expect(readFileSync(join(project.path, 'linted'), 'utf8')).toBe('x');
});
