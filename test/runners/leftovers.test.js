// @module-tag slow
import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, it } from 'vitest';
import { findLeftovers } from '../../src/probe/leftovers.ts';
import { narrowCommand } from '../../src/runners/selecting/selection.ts';
import { writeFiles } from '../support/folders.js';
import { line } from '../support/repository.js';

const LAST_FAILED = { '.pytest_cache/v/cache/lastfailed': '{ "test_cart.py::test_fee@db": true }' };
const REPORT =
  '<testsuite><testcase classname="Cart" name="fee"><failure/></testcase><testcase name="sum"/></testsuite>';
const VITEST = 'node_modules/.vite/vitest/da39/results.json';

async function checkout(committed = {}) {
  const { path } = line(1, { 0: committed });
  await sleep(20);
  const settings = { junit: [], redact: String };
  const find = async (step) =>
    (await findLeftovers({ root: path, directory: path }, step, settings, new AbortController().signal)).map(
      ({ name }) => name,
    );
  return { path, find };
}

it.for([
  ['pytest', LAST_FAILED, ['test_cart.py::test_fee']],
  [
    'Vitest 4',
    { [VITEST]: '{"results":[[":a.test.js",{"failed":true}],[":b.test.js",{"failed":false}]]}' },
    ['a.test.js'],
  ],
  [
    'Vitest 2, for a project with a name',
    { 'node_modules/.vite/vitest/fb54/vitest/fb54/results.json': '{"results":[["shop:a.test.js",{"failed":true}]]}' },
    ['a.test.js'],
  ],
  ['Vitest 5', { [VITEST]: '{"projects":{"":{"files":{"a.test.js":{"failed":true}}}}}' }, ['a.test.js']],
  ['CTest', { 'out/debug/Testing/Temporary/LastTestsFailed.log': '2:cart.fee\n' }, ['cart.fee']],
  ['Playwright', { 'test-results/.last-run.json': '{"status":"failed","failedTests":["1f-2e"]}' }, ['1f-2e']],
  ['any script', { 'out/results.xml': REPORT, 'out/coverage.xml': '<coverage/>' }, ['Cart > fee']],
  ['a runner that was cut off', { '.pytest_cache/v/cache/lastfailed': '{ "a', 'a.xml': '<testsuite>' }, []],
  ['a build, of a test’s own files', { 'target/test-classes/sample.xml': REPORT }, []],
])('reads what %s left', async ([, files, names], { expect }) => {
  const { path, find } = await checkout();
  writeFiles(path, files);
  expect(await find()).toEqual(names);
});

describe('does not trust', () => {
  it('a file from before the checkout, or a committed one', async ({ expect }) => {
    const { path, find } = await checkout({ 'sample.xml': REPORT });
    writeFiles(path, { 'old.xml': REPORT, 'sample.xml': REPORT });
    utimesSync(join(path, 'old.xml'), 1000, 1000);
    expect(await find()).toEqual([]);
  });

  it('a file of another step', async ({ expect }) => {
    const { path, find } = await checkout();
    writeFiles(path, { 'results.xml': REPORT });
    const stepAt = (offset) => find({ began: Date.now() + offset - 30_000, ended: Date.now() + offset + 30_000 });
    expect([await stepAt(-60_000), await stepAt(0), await stepAt(60_000)]).toEqual([[], ['Cart > fee'], []]);
  });

  it('a cache that the step only added to', async ({ expect }) => {
    const { path, find } = await checkout();
    writeFiles(path, LAST_FAILED);
    const began = Date.now() + 10_000;
    utimesSync(join(path, Object.keys(LAST_FAILED)[0]), new Date(began + 5000), new Date(began + 5000));
    expect(await find({ began, ended: began + 10_000 })).toEqual([]);
  });
});

it('leftovers only filter what pytest collects', async ({ expect }) => {
  const tests = [
    { id: 'a', name: 'a', title: 'test_tax', address: ['test_tax'], file: 'manual/test_a.py', runner: 'pytest' },
  ];
  const command = {
    script: 'pytest',
    shell: 'bash',
    directory: '',
    env: {},
    readFile: async () => 'def test_tax(): 0',
  };
  const { script } = await narrowCommand(command, { level: 'tests', tests, runner: 'junit', isGuess: true });
  expect(script).toBe("pytest --verbosity=1 -k '(test_a.py and test_tax)'");
});

it.for([
  ['mocha; jest --coverage unit', 'mocha; jest --coverage --verbose --passWithNoTests --runTestsByPath unit/a.test.js'],
  ['jest e2e', undefined],
  ['nox && jest', undefined],
  ['jest --shard=1/2', undefined],
  ['npm test --workspaces', undefined],
])('leftovers neither leave out a call of %j nor widen one', async ([script, wanted], { expect }) => {
  const tests = [{ id: 'a', name: 'a', title: 'a', file: 'unit/a.test.js', wholeFile: true, runner: 'jest' }];
  const readFile = async (path) => (path.endsWith('.js') ? '' : '{ "scripts": { "test": "jest" } }');
  const command = { script, shell: 'bash', directory: '', env: {}, readFile };
  expect((await narrowCommand(command, { level: 'tests', tests, runner: 'jest', isGuess: true }))?.script).toBe(wanted);
});
