/** A test `fee`, which expects the file "fee" to hold 5, and one other test. */

const FEE = `+require('node:fs').readFileSync('fee', 'utf8')`;
const json = JSON.stringify;

const JAVA = `package shop;
import java.nio.file.*;
public class CartTest {
  @org.junit.Test public void fee() throws Exception {
    org.junit.Assert.assertEquals("5", new String(Files.readAllBytes(Paths.get(System.getenv("FEE")))));
  }
  @org.junit.Test public void other() {}
}`;
const mavenPlugin = (name, version) =>
  `<plugin><artifactId>maven-${name}-plugin</artifactId><version>${version}</version></plugin>`;

const MINITEST = {
  'test/cart_test.rb': `require 'minitest/autorun'
describe 'A cart' do
  it('has a "fee"') { assert_equal 5, File.read('fee').to_i }
  it('other') { assert true }
end`,
  Rakefile: `require 'rake/testtask'\nRake::TestTask.new { |task| task.pattern = 'test/*_test.rb' }`,
};
const PYTEST = { 'test_cart.py': `def test_fee(): assert int(open('fee').read()) == 5\ndef test_other(): pass\n` };

/** Each package has the test, and only that of "tax" reads the file. */
const workspace = (more) => ({
  'package.json': json({ name: 'shop', private: true, workspaces: ['packages/*'], packageManager: 'npm@10.0.0' }),
  'package-lock.json': json({ lockfileVersion: 3, packages: {} }),
  ...Object.fromEntries(
    ['post', 'tax'].flatMap((name) => [
      [`packages/${name}/package.json`, json({ name, version: '1.0.0', scripts: { test: 'mocha' } })],
      [
        `packages/${name}/test/cart.js`,
        `it('fee', () => require('node:assert').equal(${name === 'tax' ? FEE.replace('fee', '../../fee') : 5}, 5)); it('other', () => {});`,
      ],
    ]),
  ),
  ...more,
});

export const SUITES = {
  ava: {
    run: 'ava',
    files: {
      'package.json': '{}',
      'test.js': `const test = require('ava'); test('fee', (t) => t.is(${FEE}, 5)); test('other', (t) => t.pass());`,
    },
  },
  playwright: {
    run: 'playwright test',
    files: {
      'package.json': '{}',
      'cart.spec.js': `const { test, expect } = require('@playwright/test');
test.describe('cart', () => { test('fee', () => expect(${FEE}).toBe(5)); test('fee other', () => {}); });`,
    },
  },
  rspec: {
    run: 'rspec',
    files: {
      'spec/cart_spec.rb': `RSpec.describe('Cart') { it('has a <fee>') { expect(File.read('fee').to_i).to eq 5 }; it('other') {} }`,
    },
  },
  'rspec through rake, without a description': {
    run: 'rake spec',
    files: {
      Rakefile: `require 'rspec/core/rake_task'\nRSpec::Core::RakeTask.new`,
      'spec/cart_spec.rb': `RSpec.describe('The fee') do\n  it { expect(File.read('fee').to_i).to eq 5 }\nend\nRSpec.describe('Other') { it('is') {} }`,
    },
  },
  minitest: { run: 'ruby test/cart_test.rb', files: MINITEST },
  'minitest through rake': { run: 'rake test', files: MINITEST },
  phpunit: {
    run: 'phpunit tests',
    files: {
      'tests/CartTest.php': `<?php class CartTest extends PHPUnit\\Framework\\TestCase {
  public function testFee(): void { $this->assertSame(5, (int) file_get_contents('fee')); }
  public function testFeeOther(): void { $this->assertTrue(true); }
}`,
    },
  },
  googletest: {
    setup: 'g++ cart.cc -o cart -lgtest_main -lgtest -pthread',
    run: './cart',
    files: {
      'cart.cc': `#include <gtest/gtest.h>\n#include <fstream>
TEST(Cart, Fee) { int fee; std::ifstream("fee") >> fee; EXPECT_EQ(fee, 5); }\nTEST(Cart, Other) {}`,
    },
  },
  meson: {
    setup: 'meson setup build',
    run: 'meson test -C build',
    files: {
      'meson.build': `project('shop')
test('fee', find_program('sh'), args: ['-c', 'cat ../fee; grep -q 5 ../fee'], suite: 'unit')
test('other', find_program('true'))`,
    },
  },
  gotestsum: {
    run: 'gotestsum',
    files: {
      'go.mod': 'module example.com/shop\n',
      'cart_test.go': `package shop\nimport ("os"; "testing")
func TestFee(t *testing.T) { if fee, _ := os.ReadFile("fee"); string(fee) != "5" { t.Errorf("got %s", fee) } }
func TestOther(t *testing.T) {}`,
    },
  },
  turborepo: {
    run: 'turbo run test --continue --cache=local:rw',
    // The package's two tests are in one file.
    ran: 2,
    files: workspace({ 'turbo.json': json({ tasks: { test: {} } }), '.gitignore': '.turbo\nnode_modules\n' }),
  },
  tox: {
    run: 'tox',
    files: {
      ...PYTEST,
      'tox.ini': `[tox]\nenvlist = lint, unit\nskipsdist = true
[testenv]\nsitepackages = true\ncommands = python -m pytest -p no:cacheprovider
[testenv:lint]\ncommands = python -c "open('linted', 'a').write('x')"\n`,
    },
  },
  nox: {
    run: 'nox',
    files: {
      ...PYTEST,
      'noxfile.py': `import nox
@nox.session(python=False)
def lint(session): open('linted', 'a').write('x')
@nox.session(python=False)
def unit(session): session.run('python3', '-m', 'pytest')\n`,
    },
  },
  nx: {
    run: 'NX_DAEMON=false nx run-many -t test',
    files: workspace({ 'nx.json': json({ targetDefaults: { test: { cache: true } } }) }),
  },
  bun: {
    run: 'bun test',
    files: {
      'cart.test.js': `describe('cart', () => { test('fee', () => expect(${FEE}).toBe(5)); test('other', () => {}); });`,
    },
  },
  'node-tap': {
    run: 'tap --disable-coverage --allow-empty-coverage --timeout=300',
    // The assertion, its test and its file.
    ran: 3,
    files: {
      'package.json': '{}',
      'test/cart.js': `const t = require('tap'); t.test('fee', async (t) => t.equal(${FEE}, 5)); t.test('other', async (t) => t.pass());`,
    },
  },
  nextest: {
    run: 'cargo nextest run --no-fail-fast',
    files: {
      'Cargo.toml': '[package]\nname = "shop"\nversion = "1.0.0"\n',
      'src/lib.rs': `#[test] fn fee() { assert_eq!(std::fs::read_to_string("fee").unwrap(), "5"); }\n#[test] fn fee_other() {}`,
    },
  },
  // These two take their plugins and JUnit from Debian's libsurefire-java, libmaven-{compiler,resources}-plugin-java and junit4.
  maven: {
    run: 'FEE=$PWD/fee mvn -B -o -Dmaven.repo.local=/usr/share/maven-repo test',
    files: {
      'src/test/java/shop/CartTest.java': JAVA,
      'pom.xml': `<project><modelVersion>4.0.0</modelVersion><groupId>shop</groupId><artifactId>shop</artifactId><version>1</version>
<properties><maven.compiler.source>8</maven.compiler.source><maven.compiler.target>8</maven.compiler.target></properties>
<dependencies><dependency><groupId>junit</groupId><artifactId>junit</artifactId><version>4.x</version></dependency></dependencies>
<build><plugins>${mavenPlugin('resources', '3.3.0')}${mavenPlugin('compiler', '3.10.1')}${mavenPlugin('surefire', '2.22.3')}</plugins></build></project>`,
    },
  },
  gradle: {
    run: 'FEE=$PWD/fee gradle --offline --no-daemon check',
    files: {
      'cart/src/test/java/shop/CartTest.java': JAVA,
      'settings.gradle': `include 'cart'`,
      'cart/build.gradle': `apply plugin: 'java'\ndependencies { testImplementation files('/usr/share/java/junit4.jar') }`,
    },
  },
};
