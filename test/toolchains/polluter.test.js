import { it } from 'vitest';
import { narrowCommand } from '../../src/runners/selecting/selection.ts';
import { quickHunt } from '../support/cli.js';
import { line } from '../support/repository.js';
import { Project, toolEnv } from './runners-tools.js';

// In each suite `dirty` leaves something behind, on which `fee` fails once the file "bug" is there.
const NAMES = ['alpha', 'dirty', 'early', 'fee'];
const each = (write, clean, dirty, fee) => NAMES.map((name) => write(name, { dirty, fee }[name] ?? clean));

const javaScript = (head = '') => ({
  'package.json': '{}',
  'test/cart.test.js': `${head} let left = false;\n${each(
    (name, body) => `it('${name}', () => { ${body} });`,
    '',
    'left = true;',
    `if (left && process.getBuiltinModule('fs').existsSync('bug')) throw new Error('wrong fee');`,
  ).join('\n')}`,
  'test/other.test.js': `${head} it('other', () => {});`,
});
const PYTHON = Object.fromEntries(
  each(
    (name, body) => [
      `test_${name}.py`,
      `import os, unittest\nclass T(unittest.TestCase):\n    def test_${name}(self): ${body}\n`,
    ],
    'pass',
    'os.environ["LEFT"] = "1"',
    'self.assertFalse("LEFT" in os.environ and os.path.exists("bug"))',
  ),
);
const GO = {
  'go.mod': 'module shop\n',
  'cart_test.go': `package shop\nimport ("os"; "testing")\nvar left bool\n${each(
    (name, body) => `func Test_${name}(t *testing.T) { ${body} }`,
    '',
    'left = true',
    'if _, err := os.Stat("bug"); left && err == nil { t.Error("wrong fee") }',
  ).join('\n')}\n`,
};
const CARGO = {
  '.gitignore': 'target\nCargo.lock\n',
  'Cargo.toml': '[package]\nname = "shop"\nversion = "1.0.0"\nedition = "2021"\n',
  'src/lib.rs': each(
    (name, body) => `#[test] fn ${name}() { ${body} }`,
    '',
    'std::env::set_var("LEFT", "1");',
    'assert!(std::env::var("LEFT").is_err() || !std::path::Path::new("bug").exists());',
  ).join('\n'),
};
const CTEST = {
  'CTestTestfile.cmake': each(
    (name, body) => `add_test(${name} sh -c "${body}")`,
    'true',
    'touch left',
    'test ! -e left -o ! -e bug',
  ).join('\n'),
};

it.for([
  ['python3 -m unittest', PYTHON],
  ['python3 -m pytest -q', PYTHON],
  ['python3 -m pytest -q --junitxml=report.xml', PYTHON, { junit: 'report.xml' }],
  ['sh test.sh', { ...PYTHON, 'test.sh': 'python3 -m pytest' }],
  ['jest -i', javaScript()],
  ['vitest run --globals', javaScript()],
  ['mocha -R dot', javaScript()],
  ['node --test', javaScript(`const { it } = require('node:test');`)],
  ['go test ./...', GO],
  ['cargo test -q --lib -- --test-threads=1', CARGO],
  ['rm -f left; ctest', CTEST],
])('the polluter is found under %s', async ([run, files, options], { expect }) => {
  const repository = line(2, { 0: files, 2: { bug: '' } });
  const { culprit, report, stderr } = await quickHunt(repository, {
    run,
    ...options,
    pinpoint: true,
    env: toolEnv(''),
  });
  expect([culprit, report.polluter], stderr).toEqual(['2', expect.stringContaining('dirty')]);
  expect(report.reproduce).toMatch(/dirty.*fee/s);
});

it('where no commit is to blame, a class whose setup pollutes is told from its first test', async ({ expect }) => {
  const tests = ['one', 'two'].map((name) => `    def test_${name}(self): pass\n`).join('');
  const dirty = `import os, unittest\nclass T(unittest.TestCase):\n    def setUp(self): os.environ["LEFT"] = "1"\n${tests}`;
  const repository = line(1, { 0: { ...PYTHON, 'test_dirty.py': dirty, bug: '' } });
  const { report, stderr } = await quickHunt(repository, {
    run: 'python3 -m unittest',
    pinpoint: true,
    env: toolEnv(''),
  });
  expect(report, stderr).toMatchObject({
    status: 'good-fails',
    pollution: { after: ['test_dirty.T.test_one'], alsoAfter: 'test_dirty.T.test_two' },
  });
});

it.for([
  ['go test -v -shuffle=on ./...', GO],
  ['jest -i --verbose --randomize cart', javaScript()],
  ['vitest run --globals --reporter=verbose --sequence.shuffle.tests cart', javaScript()],
])('the random order of %s is repeated', async ([script, files], { expect }) => {
  const project = new Project(files);
  const orderOf = ({ text }) => [...new Set(text.match(new RegExp(NAMES.join('|'), 'g')))];
  const first = await project.run(script);
  const { runner, seed } = first.results;
  const command = { script, shell: 'bash', directory: '', env: {}, readFile: project.readFile };
  const tests = [{ id: 'fee', name: 'fee', title: 'fee' }];
  const again = await project.run(
    (await narrowCommand(command, { level: 'files', all: true, tests, runner, seed })).script,
  );
  expect(orderOf(first)).toHaveLength(4);
  expect([again.results.seed.value, orderOf(again)]).toEqual([seed.value, orderOf(first)]);
});
