import { it } from 'vitest';
import { narrowCommand } from '../../src/runners/selecting/selection.ts';
import { readOutput, statusOf } from './reading.js';
import { readRecorded } from './recorded.js';

const [TAX] = readRecorded('workspaces', 'Turborepo: tax fails').failed;
const pytestIn = (banner, verdict) =>
  `${banner}\n=== test session starts ===\ntest_cart.py::test_fee ${verdict} [100%]\n=== 1 ${verdict.toLowerCase()} in 0.01s ===\n`;

it.for(['Nx', 'Nx on Actions'])('%s keeps packages apart', (tool, { expect }) => {
  // Without npm's own banner, as under pnpm.
  const read = (name) =>
    readRecorded('workspaces', `${tool}: ${name} fails`, (text) => text.replace(/^npm notice.*\n/gm, ''));
  const [test] = read('tax').failed;
  expect([test.group, statusOf(read('post'), test)]).toEqual(['tax', 'unreached']);
});

it.for([
  ['tox 4', (name) => `${name}: commands[0]> pytest`],
  ['tox 3', (name) => `${name} run-test: commands[0] | pytest`],
  ['nox', (name) => `nox > Running session ${name}`],
])('%s keeps environments apart', ([, banner], { expect }) => {
  const read = (old, recent) => readOutput(pytestIn(banner('py39'), old) + pytestIn(banner('py313'), recent));
  const [test] = read('PASSED', 'FAILED').failed;
  expect([test.group, statusOf(read('FAILED', 'PASSED'), test)]).toEqual(['py313', 'passed']);
});

it.for(['Turborepo', 'Turborepo on Actions'])('a log that %s replays is no pass', (tool, { expect }) => {
  expect(statusOf(readRecorded('workspaces', `${tool}: replayed`), TAX)).toBe('unreached');
  const fresh = readRecorded('workspaces', `${tool}: replayed`, (text) => text.replaceAll('cache hit', 'cache miss'));
  expect(statusOf(fresh, TAX)).toBe('unlisted');
});

const FILES = {
  'package.json': JSON.stringify({ workspaces: ['packages/*'], scripts: { test: 'turbo test' } }),
  'packages/tax/package.json': JSON.stringify({ name: 'tax', scripts: { test: 'jest' } }),
  'packages/tax/index.test.js': '',
};
const FILE = '--verbose --passWithNoTests --coverage=false --runTestsByPath index.test.js';
const [IN_TOX] = readOutput(pytestIn('py313: commands[0]> pytest', 'FAILED')).failed;
const narrow = (script, tests) =>
  narrowCommand(
    { script, shell: 'bash', directory: '', env: {}, readFile: async (path) => FILES[path] },
    { level: 'tests', tests, runner: tests[0].runner },
  );

it.for([
  ['turbo run test --affected --continue', [TAX], `turbo run test --continue --filter=tax -- ${FILE}`],
  ['npm test', [TAX], `npm test -- --filter=tax -- ${FILE}`],
  ['pnpm turbo lint test', [TAX], 'pnpm turbo lint test --filter=tax'],
  ['npx nx affected -t test --base=main', [TAX], `npx nx run-many -t test --projects=tax -- ${FILE}`],
  [
    'turbo lint test',
    [TAX, { ...TAX, group: 'post' }],
    '(code=0; turbo lint test --filter=tax || code=$?; turbo lint test --filter=post || code=$?; exit $code)',
  ],
  ['tox -e py39,py313 -- -x', [IN_TOX], 'tox -e py313 -- -x'],
  ['python -m nox -s lint tests', [IN_TOX], 'python -m nox -s py313'],
])('narrows %s', async ([script, tests, wanted], { expect }) => {
  expect((await narrow(script, tests))?.script).toBe(wanted);
});

it('tells tox to hand the selection on', async ({ expect }) => {
  expect((await narrow('make test', [IN_TOX])).env).toMatchObject({
    PYTEST_ADDOPTS: expect.stringContaining('test_fee'),
    TOX_TESTENV_PASSENV: 'PYTEST_ADDOPTS',
    TOX_OVERRIDE: expect.stringContaining('testenv.pass_env+=PYTEST_ADDOPTS'),
  });
});
