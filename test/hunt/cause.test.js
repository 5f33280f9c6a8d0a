// @module-tag slow
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { firstbad, quickHunt } from '../support/cli.js';
import { cleanEnv, writeFiles } from '../support/folders.js';
import { readable } from '../support/pages.js';
import { start } from '../support/process.js';
import { line } from '../support/repository.js';

const HEAD = "const { test } = require('node:test');\nconst assert = require('node:assert');\n";
const PAID = "\n\n\ntest('paid', () => assert.ok(require('../post').fee > 0));\n";
const FEE = "test('fee', () => assert.equal(require('../post').fee, 5));\n";
const FILE = 'test/post.test.js';
const SHOP = { 0: { 'post.js': 'exports.fee = 5;', [FILE]: HEAD + PAID }, 2: { 'post.js': 'exports.fee = 6;' } };
const RUN = ['--', 'node', '--test'];

const sh = (repository, script) => start('sh', ['-ec', script], { cwd: repository.path, env: cleanEnv() });
const huntAtDesk = (repository, flags = [], run = RUN) =>
  firstbad(repository.path, ['--good', repository.ids[0], '--confidence=0.8', '--pinpoint=false', ...flags, ...run]);

/** Runs the lines under "To see it yourself". */
async function followSteps(repository, text) {
  const steps = /To see it yourself:\n\n((?: {4}.*\n)+)/.exec(text)[1];
  return { steps, ...(await sh(repository, steps)) };
}

describe('the steps to see it show the failure', () => {
  const NEEDS_TAX = `${HEAD}require('../tax');\n${PAID}`;

  it.each([
    ['added', { 5: { [FILE]: HEAD + PAID + FEE } }, 'git checkout --no-overlay'],
    ['moved', { 1: { [FILE]: HEAD + FEE }, 5: { [FILE]: null, 'spec/post.test.js': HEAD + FEE } }, 'git rm'],
    [
      'added to a file that needs newer code',
      {
        3: { 'tax.js': '', [FILE]: `${NEEDS_TAX}test('tax', () => {});\n` },
        5: { [FILE]: `${NEEDS_TAX}test('tax', () => {});\n${FEE}` },
      },
      'apply --3way',
    ],
  ])('of a test that was %s', async (_, history, step) => {
    const repository = line(6, { ...SHOP, ...history });
    const { code, stdout } = await huntAtDesk(repository);
    expect([code, stdout]).toEqual([0, expect.stringContaining(`found ${repository.ids[2]}`)]);
    const shown = await followSteps(repository, stdout);
    expect(shown).toMatchObject({
      code: 1,
      steps: expect.stringContaining(step),
      stdout: expect.stringContaining('6 == 5'),
    });
  });
});

describe('a test that is not committed yet', () => {
  it('leads to the bug, is named, and stays as it was', { tags: ['tour'] }, async () => {
    const repository = line(6, SHOP);
    // The fix that is under way must not hide the bug.
    const edits = { [FILE]: HEAD + PAID + FEE, 'post.js': 'exports.fee = 5; // mended' };
    writeFiles(repository.path, edits);
    const state = async () => (await sh(repository, 'git status --porcelain --branch; git for-each-ref')).stdout;
    const before = await state();
    const { stdout } = await huntAtDesk(repository);
    expect(stdout).toContain(`found ${repository.ids[2]}`);
    expect(stdout).toContain(`taken along: ${FILE}`);
    expect(stdout).not.toContain('Exposed by');
    expect([await state(), readFileSync(join(repository.path, FILE), 'utf8')]).toEqual([before, edits[FILE]]);
    expect((await followSteps(repository, stdout)).stdout).toContain('6 == 5');
    await sh(repository, 'git checkout --force -; git stash pop');
    expect(await state()).toBe(before);
  });

  it.each([[[]], [['--isolate']]])('may be a new file, with %j', async (flags) => {
    const repository = line(6, SHOP);
    writeFiles(repository.path, { 'test/new.test.js': HEAD + FEE });
    const report = JSON.parse((await huntAtDesk(repository, ['--json', ...flags])).stdout);
    expect(report).toMatchObject({
      commit: repository.ids[2],
      uncommitted: ['test/new.test.js'],
      range: { bad: repository.ids[6] },
    });
  });

  it('blames nobody if it passes nowhere', async () => {
    const repository = line(4, SHOP);
    writeFiles(repository.path, { [FILE]: HEAD + FEE.replace('5', '7') });
    expect(JSON.parse((await huntAtDesk(repository, ['--json'])).stdout)).toMatchObject({
      status: 'good-fails',
      commit: null,
    });
  });

  it('gives way to the committed tests if it hides their failure', async () => {
    const repository = line(4, { 0: { 'test.sh': '[ ! -e bug ]' }, 2: { bug: '' } });
    writeFiles(repository.path, { 'test.sh': 'true' });
    expect((await huntAtDesk(repository, [], ['--', 'sh', 'test.sh'])).stdout).toContain(`found ${repository.ids[2]}`);
  });
});

it("blames nobody where every commit is tested with tonight's build", async () => {
  const built = (text) => text.replaceAll('../post', '../dist/post');
  const repository = line(6, {
    0: { '.gitignore': 'dist', 'post.js': 'exports.fee = 1;', [FILE]: built(HEAD + PAID) },
    2: { 'post.js': 'exports.fee = 5;', [FILE]: built(HEAD + PAID + FEE) },
    4: { 'post.js': 'exports.fee = 6;' },
  });
  writeFiles(repository.path, { 'dist/post.js': 'exports.fee = 6;' });
  const { report } = await quickHunt(repository, { run: 'node --test' });
  expect(report).toMatchObject({ commit: null, result: { reason: 'stale-build' } });
});

it('tries a test that needs its commit with that commit, though the lines beside it have changed', async () => {
  const repository = line(6, {
    0: { ...SHOP[0], 'post.js': 'exports.fee = 5;\n' },
    2: { 'post.js': 'exports.fee = 6;\n' },
    4: {
      'post.js': 'exports.fee = 6;\nexports.tax = () => 1;\n',
      [FILE]: `${HEAD}require('../post').tax();${PAID}${FEE}`,
    },
  });
  const { report, candidates } = await quickHunt(repository, { run: 'node --test' });
  expect([report.result.cause, candidates]).toEqual(['entangled', ['2', '4']]);
});

it('blames nobody for a tag', async () => {
  const repository = line(6);
  await sh(repository, `git tag v1 ${repository.ids[0]}; git tag demo ${repository.ids[3]}`);
  const { report, candidates } = await quickHunt(repository, { run: 'git describe --tags | grep ^v' });
  expect([report.result.cause, candidates]).toEqual(['not-content', ['3']]);
});

it('shows a last straw by the bytes that were added, and a refreshed file by its source', async () => {
  const generated = (fee) => ({ 'fee.gen': `# @generated from fee.schema\n${fee}\n` });
  const repository = line(6, {
    0: { 'fee.schema': '5', ...generated(5), 'web/app': '' },
    1: { 'web/charts': 'x'.repeat(9995) },
    2: { 'fee.schema': '6' },
    4: { bare: true, files: generated(6) },
    5: { bare: true, files: { 'web/app': 'x'.repeat(10) } },
  });
  const size = 'n=$(cat web/* | wc -c); [ $n -le 10000 ] || { echo "error: $n bytes exceed 10000"; exit 1; }';
  const [straw, refresh] = [
    await quickHunt(repository, { run: size }),
    await quickHunt(repository, { run: 'grep -x 5 fee.gen' }),
  ];
  expect(readable(straw.report)).toMatch(/last straw[^]*added 10 bytes/);
  expect([straw.candidates, refresh.candidates, refresh.report.exposedBy]).toEqual([
    ['1', '5'],
    ['2'],
    repository.ids[4],
  ]);
});
