import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, it } from 'vitest';
import { narrowCommand } from '../../src/runners/selecting/selection.ts';

const test = (runner, file, address, more) => ({
  id: address.join().padEnd(10).slice(-10),
  name: address.join(' > '),
  title: address.at(-1),
  runner,
  file,
  address,
  ...more,
});
const PYTEST = test('pytest', 'tests/test_cart.py', ['test_fee']);
const JEST = test('jest', 'test/cart.test.js', ['cart', 'fee']);
const NODE = { ...JEST, runner: 'node:test' };
const GO = test('go', 'cart_test.go', ['example.com/shop/cart', 'TestFee']);
const CARGO = test('cargo', 'src/lib.rs', ['cart::fee'], { group: 'shop src/lib.rs' });
const FILES = {
  'tests/test_cart.py': 'def test_fee(): pass\n',
  'api/tests/test_cart.py': 'def test_fee(): pass\n',
  'test/cart.test.js': `describe('cart', () => it('fee'))`,
  'go.mod': 'module example.com/shop\n',
  'cart/cart_test.go': '',
  'src/lib.rs': '',
};
const scripts = (entries) => ({ 'package.json': JSON.stringify({ scripts: entries }) });

function narrow(script, tests, { files, level = 'tests', ...command } = {}) {
  const readFile = async (path) => ({ ...FILES, ...files })[path];
  const defaults = { script, shell: 'bash', directory: '', env: {}, rerun: undefined, readFile };
  return narrowCommand({ ...defaults, ...command }, { level, tests: [tests].flat(), runner: [tests].flat()[0].runner });
}

const FEE = '--verbosity=1 tests/test_cart.py::test_fee';
const JEST_FEE = `--verbose --passWithNoTests --coverage=false '--testNamePattern=^cart fee$' --runTestsByPath test/cart.test.js`;

it.for([
  [
    'TZ=UTC uv run --with x pytest -x -m "not slow" tests',
    PYTEST,
    `TZ=UTC uv run --with x pytest -x -m "not slow" ${FEE}`,
  ],
  ['coverage run -m pytest > "$LOG" 2>&1 # all', PYTEST, `coverage run -m pytest ${FEE} > "$LOG" 2>&1 # all`],
  [
    'make build\nif ! timeout 5m pytest \\\n  -q; then exit 1; fi',
    PYTEST,
    `make build\nif ! timeout 5m pytest -q ${FEE}; then exit 1; fi`,
  ],
  [
    'echo "pytest" $(date; pytest); (cd api && pytest)',
    PYTEST,
    `echo "pytest" $(date; pytest); (cd api && pytest ${FEE})`,
  ],
  ['pytest --cov=shop', PYTEST, 'pytest --cov=shop --verbosity=1 --cov-fail-under=0 tests/test_cart.py::test_fee'],
  ['pytest unit && pytest tests && jest', PYTEST, `true && { pytest ${FEE} || [ $? = 5 ]; } && true`],
  [
    'pytest $FLAGS -kcart',
    PYTEST,
    `pytest $FLAGS --verbosity=1 -k '(cart) and ((test_cart.py and test_fee))' tests/test_cart.py`,
  ],
  ['pytest', { ...PYTEST, title: 'test_fee[a or b]' }, 'pytest --verbosity=1 -k test_fee tests/test_cart.py'],
  ['pytest old', { ...PYTEST, file: 'not/yet.py' }, 'pytest old --verbosity=1 -k test_fee'],
  ['pytest', [PYTEST, { ...PYTEST, file: 'not/yet.py' }], `pytest ${FEE}`],
  ['pytest', { ...PYTEST, runner: 'junit', file: undefined, address: ['tests.test_cart', 'pytest'] }, `pytest ${FEE}`],
  ['npx jest --ci src -t cart --shard=1/2', JEST, `npx jest --ci ${JEST_FEE}`],
  [
    'node --expose-gc node_modules/jest/bin/jest.js',
    JEST,
    `node --expose-gc node_modules/jest/bin/jest.js ${JEST_FEE}`,
  ],
  ['npm test', JEST, `npm test -- ${JEST_FEE}`, scripts({ test: 'eslint . && jest' })],
  [
    'npm test',
    JEST,
    `npm exec -c 'jest ${JEST_FEE.replaceAll("'", `'"'"'`)} && eslint .'`,
    scripts({ test: 'jest && eslint .' }),
  ],
  [
    'npm run lint && npm t -- --ci',
    JEST,
    `npm run lint && npm t -- --ci ${JEST_FEE}`,
    scripts({ lint: 'eslint', test: 'jest' }),
  ],
  ['node --test test/', NODE, `node --test '--test-name-pattern=^fee$' test/cart.test.js`],
  ['node --test dist/', NODE, `node '--test-name-pattern=^fee$' --test dist/`],
  [
    'node --test',
    { ...NODE, address: ['parent', 'fee'] },
    `node --test '--test-name-pattern=^parent$' test/cart.test.js`,
  ],
  ['node --test', { ...NODE, twins: { of: 2, rank: 0 } }, `node '--test-name-pattern=^fee$' --test`],
  [
    'go test -race $(go list ./... | grep -v e2e) -args -x',
    GO,
    `go test -race -v -count=1 '-run=^TestFee$' ./cart -args -x`,
  ],
  [
    'gotestsum --junitfile r.xml -- ./...',
    { ...GO, runner: 'junit' },
    `gotestsum --junitfile r.xml -- -v -count=1 '-run=^TestFee$' ./cart`,
  ],
  [
    'go test ./...',
    GO,
    `go test -v -count=1 '-run=^TestFee$' example.com/shop/cart/...`,
    { 'cart/cart_test.go': undefined },
  ],
  [
    'cargo +nightly test -q --release cart',
    CARGO,
    'cargo +nightly test --release --lib --no-fail-fast -- --exact cart::fee',
  ],
  ['make check', GO, `GOFLAGS='-v -count=1 -run=^TestFee$' make check`],
])('%j is narrowed', async ([script, tests, expected, files], { expect }) => {
  expect((await narrow(script, tests, { files }))?.display).toBe(expected);
});

it.for([
  ['the runner reads no variable', 'make test', JEST],
  ['a here-document may hold anything', 'bash <<END\njest\nEND', JEST],
  ['a quote is left open', 'jest "a', JEST],
  ['paths mean something else', 'jest --findRelatedTests a.js', JEST],
  ['the script calls itself', 'npm test', JEST, { files: scripts({ test: 'npm test' }) }],
  ['package.json is damaged', 'npm test', JEST, { files: { 'package.json': '{' } }],
  ['the shell quotes differently', 'npx jest', JEST, { shell: 'pwsh' }],
  [
    'the line would be too long',
    'jest',
    Array.from({ length: 900 }, (_, index) => test('jest', JEST.file, [`long name ${index}`])),
  ],
  ['CTest has no files', 'ctest', test('ctest', undefined, ['fee']), { level: 'files' }],
  ['`rerun` has no files', 'jest', JEST, { level: 'files', rerun: 'x' }],
])('nothing is narrowed where %s', async ([, script, tests, options], { expect }) => {
  expect(await narrow(script, tests, options)).toBeUndefined();
});

describe('a variable', () => {
  it('keeps the user’s value, and does not show it', async ({ expect }) => {
    const { env, display } = await narrow('tox', PYTEST, { env: { PYTEST_ADDOPTS: '--password=x -k "not slow"' } });
    const added = `--verbosity=1 -rfEp -k '(not slow) and ((test_cart.py and test_fee))'`;
    expect(env).toEqual({ PYTEST_ADDOPTS: `--password=x -k "not slow" ${added}` });
    expect(display).toMatch(/^PYTEST_ADDOPTS="\$PYTEST_ADDOPTS "'--verbosity.* tox$/);
  });

  it.for([
    ['pwsh', `$env:GOFLAGS = '-v -count=1 -run=^TestFee$'\ngo test ./...`],
    ['cmd', 'set "GOFLAGS=-v -count=1 -run=^TestFee$"\ngo test ./...'],
  ])('narrows under %s too', async ([shell, display], { expect }) => {
    expect(await narrow('go test ./...', GO, { shell })).toEqual({
      script: 'go test ./...',
      env: { GOFLAGS: '-v -count=1 -run=^TestFee$' },
      display,
    });
  });
});

it('`rerun` gets a name on each line, and its display does the same when pasted', async ({ expect }) => {
  const tests = [{ ...JEST, name: `it's $(two)\nlines` }, PYTEST, PYTEST];
  const { env, display } = await narrow('x', tests, { rerun: 'printf "%s|" "$FIRSTBAD_TESTS" "$FIRSTBAD_TEST_FILES"' });
  expect(env).toEqual({
    FIRSTBAD_TESTS: `it's $(two) lines\ntest_fee`,
    FIRSTBAD_TEST_FILES: 'test/cart.test.js\ntests/test_cart.py',
  });
  expect(execFileSync('sh', ['-c', display], { encoding: 'utf8' })).toBe(
    `${env.FIRSTBAD_TESTS}|${env.FIRSTBAD_TEST_FILES}|`,
  );
});

it('any name reaches the runner as one pattern that matches it', async ({ expect }) => {
  const unit = fc.constantFrom(...`ab -'"\`$()[]{}|\\*?.^;&<>#!~\té😀`, '\\n', '***');
  for (const title of fc.sample(fc.string({ unit, minLength: 1, maxLength: 12 }), { seed: 11, numRuns: 60 })) {
    const { script } = await narrow('mocha', test('mocha', undefined, [title]));
    const args = execFileSync('sh', ['-c', `mocha() { printf '%s\\0' "$@"; }; ${script}`], { encoding: 'utf8' }).split(
      '\0',
    );
    expect(args).toEqual(['--reporter=spec', expect.stringMatching(/^--grep=/), '']);
    expect(title).toMatch(new RegExp(args[1].slice('--grep='.length)));
  }
});
