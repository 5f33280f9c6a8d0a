import { describe, it } from 'vitest';
import { lookUp } from '../../src/runners/results/look-up.ts';
import { narrowCommand } from '../../src/runners/selecting/selection.ts';
import { CHECK_JS, SUITES } from '../runners/suites.js';
import { Project } from './runners-tools.js';

const scripts = (entries) => ({ 'package.json': JSON.stringify({ name: 'shop', version: '1.0.0', scripts: entries }) });
const make = (command) => ({ Makefile: `test:\n\t${command}\n.PHONY: test\n` });
const CART = ['early', 'fee', 'last'];

async function narrowed(project, script, results, level = 'tests', env = {}) {
  const command = { script, shell: 'bash', directory: '', env, rerun: undefined, readFile: project.readFile };
  return narrowCommand(command, { level, tests: results.failed, runner: results.runner });
}

/** Each row has the suite, the command, more files, and what runs at the level of files if that can be selected. */
const ROWS = [
  ['node-20', 'node --test', {}, CART],
  ['node-20', 'npm test', scripts({ test: 'node --test test/*.test.js' }), CART],
  ['node-20', 'node test/cart.test.js'],
  ['node-24', 'pnpm test', scripts({ pretest: 'touch built', test: "rm built && node --test 'test/*.js'" }), CART],
  ['node-24', 'make test', make('node --test')],
  [
    'jest',
    'npm test -- --coverage',
    { ...scripts({ test: 'jest -i' }), 'jest.config.json': '{"coverageThreshold":{"global":{"lines":100}}}' },
    CART,
  ],
  ['jest', 'yarn test', scripts({ test: 'jest -i test/' }), CART],
  [
    'vitest',
    'CI=1 npm run unit',
    scripts({ unit: 'npm run vitest -- --globals', vitest: 'vitest run --reporter dot' }),
    CART,
  ],
  ['mocha', "mocha -R dot 'test/*.js' -g other -i", {}, CART],
  ['mocha', 'make test', make('mocha'), CART],
  ['pytest', 'cd tests\nPYTHONPATH=.. python3 -m pytest -q . 2>&1 | cat; exit ${PIPESTATUS[0]}', {}, CART],
  ['pytest', 'python3 -m pytest tests/test_other.py && python3 -m pytest -k "not last" tests', {}, ['early', 'fee']],
  ['pytest', 'PYTEST_ADDOPTS=--tb=short make test', make('python3 -m pytest -q tests'), CART],
  ['unittest', 'python3 -m unittest', {}, CART],
  ['unittest', 'PYTHONPATH=. python3 -m unittest discover -q -s tests -k test_', {}, CART],
  ['go', 'go test -vet=off ./...', {}, CART],
  ['go', 'make test', make('go test -vet=off ./...')],
  ['cargo', 'cargo test --offline', {}, ['fee']],
  ['cargo', 'cargo test --offline -q e -- --test-threads 1'],
  ['ctest', 'cd build && ctest -R cart'],
  ['ctest', 'make -C build test'],
];

it.for(ROWS)('%s runs only the failing test of: %s', async ([name, script, files, inFile], { expect }) => {
  const suite = SUITES[name];
  const project = new Project({ ...suite.files, ...files, broken: 'fee' }, suite.node);
  if (suite.setup) await project.run(suite.setup);
  const whole = await project.run(script);
  expect(whole.results?.failed, whole.text).toHaveLength(1);
  const [fee] = whole.results.failed;
  const [byName, byFile] = [
    await narrowed(project, script, whole.results),
    await narrowed(project, script, whole.results, 'files'),
  ];

  const failing = await project.run(byName.script, byName.env);
  expect([failing.ran, failing.results?.failed[0]?.id], byName.display + failing.text).toEqual([['fee'], fee.id]);
  const passing = await project.write({ broken: '' }).run(byName.display);
  expect([passing.ran, passing.code, lookUp(passing.results, fee).status], passing.text).toEqual([
    ['fee'],
    0,
    'passed',
  ]);
  expect(byFile && (await project.run(byFile.script, byFile.env)).ran, byFile?.display).toEqual(inFile);
});

describe('a name is only data', () => {
  const NAMES = [
    `it's "$(touch typed)" \`touch typed\`; $HOME`,
    '--bail',
    'a.* (b|c) [d] \\d+ {1}',
    'größe ✓ 😀',
    'two\nlines',
    '/x/i # y',
  ];
  const quotedNames = JSON.stringify(NAMES);
  const javaScript = (head) => ({
    'shop.js': CHECK_JS,
    'test/a [1].test.js': `${head}
const { price } = require('../shop.js');
for (const name of ${quotedNames}) it(name, () => { if (price('fee') !== 5) throw new Error('wrong'); });
for (const name of ['a b', 'abc', 'bail', 'x']) it(name, () => { price('other'); });
`,
  });
  const NODE = javaScript(`const { it } = require('node:test');`);
  const python = {
    'shop.py': SUITES.pytest.files['shop.py'],
    'test_a.py': `import pytest\nfrom shop import price
@pytest.mark.parametrize('name', ${quotedNames})\ndef test_fee(name): assert price('fee') == 5
def test_other(): price('other')\n`,
  };
  const go = {
    ...SUITES.go.files,
    'cart/cart_test.go': SUITES.go.files['cart/cart_test.go'].replace(
      /func TestCart.*/,
      () => `func TestCart(t *testing.T) {
for _, name := range []string{${JSON.stringify(NAMES.map((name) => name.replaceAll('/', ''))).slice(1, -1)}} { t.Run(name, func(t *testing.T) { check(t, "fee") }) }
t.Run("abc", func(t *testing.T) { check(t, "other") }) }`,
    ),
  };
  const ctest = {
    ...SUITES.ctest.files,
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)\nproject(shop NONE)\nenable_testing()\n${[
      ...NAMES.map((name) => [name.replace(/[\n;]/, ' '), 'fee']),
      ['abc', 'other'],
    ]
      .map(
        ([name, test]) =>
          `add_test(NAME [==[${name}]==] COMMAND sh check.sh ${test} WORKING_DIRECTORY \${CMAKE_SOURCE_DIR})`,
      )
      .join('\n')}\n`,
  };

  it.for([
    ['node --test', NODE],
    ['make test # Node 24', { ...NODE, ...make('node --test') }, 24],
    ['npm test # Jest', { ...javaScript(''), ...scripts({ test: 'jest -i' }) }],
    ['vitest run --globals', javaScript('')],
    ['pnpm test # Mocha', { ...javaScript(''), ...scripts({ test: 'mocha' }) }],
    ['yarn test # Mocha', { ...javaScript(''), ...scripts({ test: 'mocha' }) }],
    ['make test # Mocha', { ...javaScript(''), ...make('mocha') }],
    ['python3 -m pytest', python],
    ['go test -vet=off ./...', go],
    ['make test # Go', { ...go, ...make('go test -vet=off ./...') }],
    ['cmake -B build && ctest --test-dir build', ctest],
  ])('for: %s', async ([script, files, node], { expect }) => {
    const project = new Project({ ...files, broken: 'fee' }, node);
    const whole = await project.run(script);
    expect(whole.results?.failed, whole.text).toHaveLength(NAMES.length);
    const { display } = await narrowed(project, script, whole.results);
    const { ran, results, text } = await project.write({ broken: '' }).run(display);
    expect(ran, display + text).toEqual(NAMES.map(() => 'fee'));
    expect(
      whole.results.failed.map((test) => lookUp(results, test).status),
      text,
    ).toEqual(NAMES.map(() => 'passed'));
    expect(await project.readFile('typed')).toBeUndefined();
  });
});

describe('in a workspace', () => {
  const inPackage = (name) =>
    Object.entries({
      ...SUITES.mocha.files,
      'package.json': JSON.stringify({ name: `@shop/${name}`, version: '1.0.0', scripts: { test: 'mocha' } }),
      broken: '',
    }).map(([path, text]) => [`packages/${name}/${path}`, text]);
  const files = {
    ...Object.fromEntries(['a', 'b', 'c'].flatMap(inPackage)),
    'package.json': JSON.stringify({
      private: true,
      workspaces: ['packages/*'],
      scripts: { test: 'npm test --workspaces' },
    }),
    'pnpm-workspace.yaml': "packages: ['packages/*']\n",
  };

  it.for(['npm test', 'pnpm -r --no-bail test', 'npm test --prefix packages/b'])(
    '%s runs one test of one package',
    async (script, { expect }) => {
      const project = new Project({ ...files, 'packages/b/broken': 'fee' });
      const whole = await project.run(script);
      expect(whole.results?.failed, whole.text).toHaveLength(1);
      const [fee] = whole.results.failed;
      const { display } = await narrowed(project, script, whole.results);
      const failing = await project.run(display);
      expect([failing.ran, lookUp(failing.results, fee).status], display).toEqual([['fee'], 'failed']);
      const passing = await project.write({ 'packages/b/broken': '' }).run(display);
      // The other packages have a test of this name, and a pass does not show whose it is.
      const status = script.includes('--prefix') ? 'passed' : 'unlisted';
      expect([passing.ran, lookUp(passing.results, fee).status], display).toEqual([['fee'], status]);
    },
  );
});
