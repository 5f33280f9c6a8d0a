/**
 * The same tiny suite for each runner. The tests `early`, `fee` and `last` are in one file and `other` in another. Each
 * notes that it ran, and fails if the file "broken" names it. The word "skip" there skips `fee`, and "load" keeps its
 * file from loading.
 */

export const CHECK_JS = `const fs = require('node:fs');
exports.has = (word) => fs.readFileSync(__dirname + '/broken', 'utf8').split(/[ \\n]/).includes(word);
exports.price = (name) => (fs.appendFileSync(process.env.RAN, name + '\\n'), exports.has(name) ? 6 : 5);
`;

function javaScript(head, equal, { top = `const { has, price } = require('../shop.js');` } = {}) {
  const check = (name) => `() => { ${equal(`price('${name}')`)}; }`;
  return {
    'shop.js': CHECK_JS,
    'test/cart.test.js': `${head}\n${top}
if (has('load')) throw new Error('no such table');
describe('cart', () => {
  it('early', ${check('early')});
  (has('skip') ? it.skip : it)('fee', ${check('fee')});
  it('last', ${check('last')});
});
`,
    'test/other.test.js': `${head}\n${top}\nit('other', ${check('other')});\n`,
  };
}

const ASSERT = `const assert = require('node:assert');`;
const strictEqual = (value) => `assert.strictEqual(${value}, 5)`;
const toBe = (value) => `expect(${value}).toBe(5)`;
const NODE_FILES = javaScript(`${ASSERT} const { describe, it } = require('node:test');`, strictEqual);

const nodeTest = (major, listing) => ({
  runner: 'node:test',
  files: NODE_FILES,
  node: major,
  name: 'cart > fee',
  file: 'test/cart.test.js',
  says: ['6 !== 5'],
  run: 'node --test',
  verbose: `node --test --test-reporter=${listing}`,
  colour: 'FORCE_COLOR=1 node --test --test-reporter=spec',
  none: 'node --test --test-name-pattern=nothing',
});

const CHECK_PY = `import os
def has(word): return word in open(os.path.join(os.path.dirname(__file__), 'broken')).read().split()
def price(name):
    with open(os.environ['RAN'], 'a') as log: log.write(name + '\\n')
    return 6 if has(name) else 5
`;
const PYTHON_HEAD = `from shop import has, price\nif has('load'): raise ImportError('no such table')\n`;

const goFile = (name, tests) => `package ${name}
import ("os"; "strings"; "testing")
func has(word string) bool { text, _ := os.ReadFile("../broken"); return strings.Contains(string(text), word) }
func check(t *testing.T, name string) {
	log, _ := os.OpenFile(os.Getenv("RAN"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0600)
	log.WriteString(name + "\\n")
	if has(name) { t.Errorf("got %d, want %d", 6, 5) }
}
${tests}
`;

export const SUITES = {
  'node-20': nodeTest(20, 'spec'),
  'node-24': nodeTest(24, 'tap'),
  tape: {
    runner: 'tape',
    files: {
      'shop.js': CHECK_JS,
      'test/cart.test.js': `const test = require('tape'); const { has, price } = require('../shop.js');
test('early', (t) => { t.equal(price('early'), 5); if (process.env.CRASH) throw new Error('crash'); t.end(); });
test('fee', { skip: has('skip') }, (t) => { t.ok(true); t.equal(price('fee'), 5); t.end(); });
test('last', (t) => { t.equal(price('last'), 5); t.end(); });
`,
    },
    name: 'fee',
    file: 'test/cart.test.js',
    says: ['should be strictly equal', 'expected: 5', 'actual: 6'],
    run: 'tape test/*.js',
    bail: 'CRASH=1 tape test/*.js',
    none: `node -e "require('tape').getHarness()"`,
    loads: false,
  },
  jest: {
    runner: 'jest',
    files: { ...javaScript('', toBe), 'package.json': '{}' },
    name: 'test/cart.test.js > cart > fee',
    file: 'test/cart.test.js',
    says: ['Expected: 5', 'Received: 6'],
    run: 'jest -i',
    quiet: 'jest -i --silent',
    verbose: 'jest -i --verbose',
    colour: 'jest -i --verbose --colors',
    // Jest gives up between files, and takes the largest first.
    bail: 'jest -i --bail --no-cache',
    bailsAt: 'other',
    bailFiles: { 'test/other.test.js': `${javaScript('', toBe)['test/other.test.js']}// ${'-'.repeat(999)}\n` },
    none: 'jest nothing',
  },
  vitest: {
    runner: 'vitest',
    files: { ...javaScript('', toBe, { top: `import { has, price } from '../shop.js';` }), 'package.json': '{}' },
    name: 'test/cart.test.js > cart > fee',
    file: 'test/cart.test.js',
    says: ['expected 6 to be 5', '- 5', '+ 6'],
    run: 'vitest run --globals',
    quiet: 'vitest run --globals --reporter=dot',
    verbose: 'vitest run --globals --reporter=verbose',
    colour: 'FORCE_COLOR=1 vitest run --globals --reporter=verbose',
    bail: 'vitest run --globals --bail=1',
    none: 'vitest run nothing',
  },
  mocha: {
    runner: 'mocha',
    files: javaScript(ASSERT, strictEqual),
    name: 'cart > fee',
    file: 'test/cart.test.js',
    says: ['6 !== 5', '-6', '+5'],
    run: 'mocha',
    quiet: 'mocha -R dot',
    colour: 'mocha --color',
    bail: 'mocha --bail',
    none: 'mocha -g nothing',
    // It ends before any test, with only a stack trace.
    loads: false,
  },
  pytest: {
    runner: 'pytest',
    files: {
      'shop.py': CHECK_PY,
      'conftest.py': '',
      'tests/test_cart.py': `import pytest\n${PYTHON_HEAD}def test_early(): assert price('early') == 5
class TestCart:
    @pytest.mark.skipif(has('skip'), reason='later')
    def test_fee(self):
        assert price('fee') == 5
def test_last(): assert price('last') == 5
`,
      'tests/test_other.py': `from shop import price\ndef test_other(): assert price('other') == 5\n`,
    },
    name: 'tests/test_cart.py::TestCart::test_fee',
    file: 'tests/test_cart.py',
    says: ['assert 6 == 5'],
    run: 'python3 -m pytest',
    quiet: 'python3 -m pytest -qq -rs',
    verbose: 'python3 -m pytest -v -s --tb=short',
    colour: 'python3 -m pytest -v --color=yes',
    bail: 'python3 -m pytest -x -q',
    none: 'python3 -m pytest -k nothing',
  },
  unittest: {
    runner: 'unittest',
    files: {
      'shop.py': CHECK_PY,
      'tests/__init__.py': '',
      'tests/test_cart.py': `import unittest\n${PYTHON_HEAD}class Cart(unittest.TestCase):
    def test_early(self): self.assertEqual(price('early'), 5)
    @unittest.skipIf(has('skip'), 'later')
    def test_fee(self):
        """The fee is flat."""
        self.assertEqual(price('fee'), 5)
    def test_last(self): self.assertEqual(price('last'), 5)
`,
      'tests/test_other.py': `import unittest\nfrom shop import price
class Other(unittest.TestCase):\n    def test_other(self): self.assertEqual(price('other'), 5)\n`,
    },
    name: 'tests.test_cart.Cart.test_fee',
    file: 'tests/test_cart.py',
    says: ['AssertionError: 6 != 5'],
    run: 'python3 -m unittest',
    quiet: 'python3 -m unittest -q',
    verbose: 'python3 -m unittest -v',
    bail: 'python3 -m unittest -f',
    none: 'python3 -m unittest -k nothing',
  },
  go: {
    runner: 'go',
    files: {
      'go.mod': 'module github.com/example/shop\ngo 1.19\n',
      'cart/cart_test.go': goFile(
        'cart',
        `func TestEarly(t *testing.T) { check(t, "early") }
func TestCart(t *testing.T) { t.Run("flat fee", func(t *testing.T) { if has("skip") { t.Skip() }; check(t, "fee") }) }
func TestLast(t *testing.T) { check(t, "last") }`,
      ),
      'other/other_test.go': goFile('other', 'func TestOther(t *testing.T) { check(t, "other") }'),
    },
    name: 'cart.TestCart/flat_fee',
    file: 'cart/cart_test.go',
    says: ['got 6, want 5'],
    run: 'go test -vet=off ./...',
    verbose: 'go test -vet=off -v ./...',
    json: 'go test -vet=off -json ./...',
    bail: 'go test -vet=off -failfast ./...',
    none: 'go test -vet=off -run Nothing ./...',
    loadFiles: { 'cart/cart.go': 'package cart\nimport _ "os"\nvar _ = "no such table" + 1\n' },
  },
  cargo: {
    runner: 'cargo',
    files: {
      '.gitignore': 'target\nCargo.lock\n',
      'Cargo.toml': '[package]\nname = "shop"\nversion = "0.1.0"\nedition = "2021"\n[lib]\ndoctest = false\n',
      'src/lib.rs': `use std::io::Write;
pub fn price(name: &str) -> u32 {
    let log = std::fs::OpenOptions::new().create(true).append(true).open(std::env::var("RAN").unwrap());
    log.unwrap().write_all(format!("{}\\n", name).as_bytes()).unwrap();
    if std::fs::read_to_string("broken").unwrap().contains(name) { 6 } else { 5 }
}
#[test] fn other() { assert_eq!(price("other"), 5); }
`,
      'tests/cart.rs': `#[test] fn early() { assert_eq!(shop::price("early"), 5); }
mod flat { #[test] fn fee() { assert_eq!(shop::price("fee"), 5); } }
#[test] fn last() { assert_eq!(shop::price("last"), 5); }
`,
    },
    name: 'flat::fee',
    file: 'tests/cart.rs',
    says: ['left', '6', 'right', '5'],
    run: 'cargo test --offline --no-fail-fast',
    quiet: 'cargo test --offline --no-fail-fast -q',
    verbose: 'RUST_BACKTRACE=1 cargo test --offline --no-fail-fast -- --nocapture --test-threads=1',
    colour: 'cargo test --offline --no-fail-fast --color=always -- --color=always',
    bail: 'cargo test --offline',
    bailsAt: 'other',
    none: 'cargo test --offline nothing',
    skipFiles: { 'tests/cart.rs': 'mod flat { #[test] #[ignore] fn fee() {} }\n#[test] fn last() {}\n' },
    // Only the compiler speaks then.
    loads: false,
  },
  ctest: {
    runner: 'ctest',
    files: {
      '.gitignore': 'build\n',
      'check.sh': `[ $1 = fee ] && grep -q skip broken && exit 77
echo $1 >> "$RAN"; echo starting
if grep -q $1 broken; then echo 'check.sh:3: expected 5, got 6'; exit 1; fi
`,
      'CMakeLists.txt': `cmake_minimum_required(VERSION 3.20)
project(shop NONE)
enable_testing()
foreach(name early fee last other)
  add_test(NAME cart.\${name} COMMAND sh check.sh \${name} WORKING_DIRECTORY \${CMAKE_SOURCE_DIR})
  set_tests_properties(cart.\${name} PROPERTIES SKIP_RETURN_CODE 77)
endforeach()
`,
    },
    setup: 'cmake -B build > /dev/null',
    name: 'cart.fee',
    says: ['expected 5, got 6'],
    run: 'ctest --test-dir build --output-on-failure',
    verbose: 'ctest --test-dir build -V -j2',
    colour: 'CLICOLOR_FORCE=1 ctest --test-dir build --output-on-failure',
    bail: 'ctest --test-dir build --stop-on-failure',
    none: 'ctest --test-dir build -R nothing',
    loads: false,
  },
};
