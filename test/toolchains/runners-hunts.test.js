import { join } from 'node:path';
import { describe, it } from 'vitest';
import { CHECK_JS, SUITES } from '../runners/suites.js';
import { quickHunt } from '../support/cli.js';
import { newFolder } from '../support/folders.js';
import { linesOf } from '../support/process.js';
import { line } from '../support/repository.js';
import { toolEnv } from './runners-tools.js';

const scripts = (entries) => ({ 'package.json': JSON.stringify({ name: 'shop', version: '1.0.0', scripts: entries }) });
const BREAK = { broken: 'fee' };
const NODE = `const { it } = require('node:test'); const assert = require('node:assert'); const { price } = require('../shop.js');`;

/** Hunts through commits 0 to 7. `times` says how often a test ran in all. */
async function huntIn(files, changes, { node, ...options }) {
  const ran = join(newFolder(), 'ran');
  const repository = line(7, { 0: { broken: '', ...files }, ...changes });
  const result = await quickHunt(repository, { ...options, env: toolEnv(ran, node) });
  const times = (name) => linesOf(ran).filter((test) => test === name).length;
  return { ...result, times, finding: result.report.findings?.[0], text: `${result.stderr}\n${result.calls}` };
}

it.for(Object.keys(SUITES).filter((name) => name !== 'tape'))(
  '%s runs the whole suite once, and finds the culprit',
  async (name, { expect }) => {
    const { files, run, setup, node, says } = SUITES[name];
    const { culprit, times, finding, text } = await huntIn(files, { 3: BREAK }, { run, setup, node });
    expect({ culprit, whole: times('other') }, text).toEqual({ culprit: '3', whole: 1 });
    for (const words of says) expect(finding.failure.excerpt).toContain(words);
    expect(finding.reproduce).toMatch(/fee/);
  },
);

it.for([
  ['pytest', 'python3 -m pytest -q --junitxml=report.xml'],
  ['jest', 'JEST_JUNIT_OUTPUT_NAME=report.xml jest -i --reporters default jest-junit'],
  ['vitest', 'vitest run --globals --reporter=junit --outputFile=report.xml'],
  ['mocha', 'mocha -R xunit -O output=report.xml'],
  ['node-24', 'node --test --test-reporter=junit --test-reporter-destination=report.xml'],
  ['ctest', 'ctest --test-dir build --output-junit ../report.xml'],
])('%s is narrowed to the tests of its JUnit report', async ([name, run], { expect }) => {
  const { files, setup, node } = SUITES[name];
  const { culprit, times, text } = await huntIn(files, { 3: BREAK }, { run, setup, node, junit: 'report.xml' });
  expect({ culprit, whole: times('other') }, text).toEqual({ culprit: '3', whole: 1 });
});

describe('narrowing does not change the answer', () => {
  it('of a failure that needs an earlier test', async ({ expect }) => {
    const files = {
      'shop.js': CHECK_JS,
      'test/cart.test.js': `${NODE} let fee = 5;\nit('fills the cache', () => { fee = price('fee'); });\nit('fee', () => assert.equal(fee, 5));\n`,
      'test/other.test.js': `${NODE} it('other', () => { price('other'); });\n`,
    };
    const { culprit, times, text } = await huntIn(files, { 3: BREAK }, { run: 'node --test' });
    expect({ culprit, whole: times('other') }, text).toEqual({ culprit: '3', whole: 1 });
  });

  it('under a coverage threshold', async ({ expect }) => {
    const jest = {
      collectCoverage: true,
      coverageReporters: ['text'],
      coverageThreshold: { global: { functions: 100 } },
    };
    const files = {
      ...SUITES.jest.files,
      'tax.js': 'exports.tax = () => 1;\n',
      'test/cart.test.js': `require('../tax.js');\n${SUITES.jest.files['test/cart.test.js']}it('tax', () => { require('../tax.js').tax(); });\n`,
      'package.json': JSON.stringify({ jest }),
    };
    const { culprit, times, text } = await huntIn(files, { 3: BREAK }, { run: 'jest -i' });
    expect({ culprit, whole: times('other') }, text).toEqual({ culprit: '3', whole: 1 });
  });

  it('of a chain of commands, whose first runner fails for a while', async ({ expect }) => {
    const files = {
      ...SUITES.pytest.files,
      ...SUITES.mocha.files,
      'tests/test_cart.py': SUITES.pytest.files['tests/test_cart.py'].replace("'fee'", "'postage'"),
      '.gitignore': 'broken\n',
      source: '',
      broken: null,
      ...scripts({ test: 'cp source broken && python3 -m pytest -q && mocha' }),
    };
    const changes = { 2: { source: 'fee' }, 3: { source: 'fee postage' }, 5: { source: 'fee' } };
    const { culprit, text } = await huntIn(files, changes, { run: 'npm test' });
    expect(culprit, text).toBe('2');
  });

  it('in a monorepo', async ({ expect }) => {
    const inPackage = (name, files) =>
      Object.entries({
        ...files,
        broken: '',
        'package.json': JSON.stringify({ name, scripts: { test: 'node --test' } }),
      }).map(([path, text]) => [`packages/${name}/${path}`, text]);
    const { 'test/cart.test.js': cart, ...others } = SUITES['node-20'].files;
    const files = {
      ...Object.fromEntries([
        ...inPackage('a', others),
        ...inPackage('b', { 'shop.js': CHECK_JS, 'test/cart.test.js': cart }),
      ]),
      'package.json': JSON.stringify({ workspaces: ['packages/*'] }),
    };
    const { culprit, times, text } = await huntIn(
      files,
      { 3: { 'packages/b/broken': 'fee' } },
      { run: 'npm test --workspaces' },
    );
    expect({ culprit, whole: times('other') }, text).toEqual({ culprit: '3', whole: 1 });
  });

  it('where old commits do not understand the selection', async ({ expect }) => {
    const files = { ...SUITES.mocha.files, 'check.sh': 'mocha', ...scripts({ test: 'sh check.sh' }) };
    const strict = { 'check.sh': '[ -z "$MOCHA_OPTIONS" ] && mocha' };
    const changes = { 1: strict, 3: BREAK, 6: scripts({ test: 'mocha' }) };
    const { culprit, text } = await huntIn(files, changes, { run: 'npm test' });
    expect(culprit, text).toBe('3');
  });
});

describe('nobody is blamed for', () => {
  it('giving a test the name that the filter asks for', async ({ expect }) => {
    const { files } = SUITES.cargo;
    const before = { ...files, 'tests/cart.rs': files['tests/cart.rs'].replace('fn fee', 'fn postage') };
    const changes = { 2: BREAK, 5: { 'tests/cart.rs': files['tests/cart.rs'] } };
    const { culprit, text } = await huntIn(before, changes, { run: 'cargo test --offline flat::fee' });
    expect(culprit, text).toBe('2');
  });

  it('moving a test to another folder', async ({ expect }) => {
    const { files } = SUITES.pytest;
    const move = { 'tests/test_cart.py': null, 'tests/unit/test_cart.py': files['tests/test_cart.py'] };
    const { culprit, text } = await huntIn(files, { 2: BREAK, 5: move }, { run: 'python3 -m pytest -q' });
    expect(culprit, text).toBe('2');
  });

  it.for([true, false])('turning a skipped test on again, with narrow: %s', async (narrow, { expect }) => {
    const { files, run } = SUITES.unittest;
    const before = {
      ...files,
      'tests/test_cart.py': files['tests/test_cart.py'].replace("skipIf(has('skip'), ", 'skip('),
    };
    const changes = { 2: BREAK, 5: { 'tests/test_cart.py': files['tests/test_cart.py'] } };
    const { culprit, text } = await huntIn(before, changes, { run, narrow });
    expect(culprit, text).toBe('2');
  });
});

it.for([
  ['gcc', 'sum.c', (name) => `int sum(int total) { return ${name}; }\n`, 'gcc -fsyntax-only sum.c', []],
  [
    'tsc',
    'sum.ts',
    (name) => `export const sum = (total: number) => ${name};\n`,
    'tsc --noEmit --lib es5 --skipLibCheck sum.ts',
    ["sum.ts: TS2304: Cannot find name 'missing'."],
  ],
])(
  'an error of %s is the failure, by name only if it is a checker',
  async ([, file, source, run, tests], { expect }) => {
    const { culprit, finding, text } = await huntIn(
      { [file]: source('total') },
      { 3: { [file]: source('missing') } },
      { run },
    );
    expect({ culprit, tests: finding.tests ?? [] }, text).toEqual({ culprit: '3', tests });
    expect(finding.failure.excerpt).toContain('missing');
  },
);
