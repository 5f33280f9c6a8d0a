import { describe, it } from 'vitest';
import { narrowCommand } from '../../src/runners/selecting/selection.ts';
import { namesOf, readOutput, statusOf } from './reading.js';
import { readRecorded, recorded } from './recorded.js';

const RUNNERS = {
  ava: { names: ['cart > fee', 'cart > last'], says: '- 6', file: 'test/cart.js', elsewhere: 'passed' },
  bun: {
    names: ['test/cart.test.js > cart > fee', 'test/cart.test.js > last'],
    says: 'Received: 6',
    file: 'test/cart.test.js',
    elsewhere: 'passed',
  },
  phpunit: {
    names: ['Shop\\CartTest::testFee', 'Shop\\CartTest::testLast with data set "big one"'],
    says: '6 is identical to 5',
    file: 'tests/CartTest.php',
    elsewhere: 'unlisted',
  },
  nextest: { names: ['shop cart::fee', 'shop cart::last'], says: 'left: 6', file: 'src/lib.rs', elsewhere: 'passed' },
};
const feeOf = (runner) => readRecorded(runner, 'two fail').failed.find(({ name }) => /fee/i.test(name));

describe.for(Object.entries(RUNNERS))('%s', ([runner, { names, says, file, elsewhere }]) => {
  it('gives each failure its name, file and message', ({ expect }) => {
    const results = readRecorded(runner, 'two fail');
    expect({ names: namesOf(results).sort(), complete: results.complete }).toEqual({ names, complete: true });
    expect(feeOf(runner)).toMatchObject({ runner, file, message: expect.stringContaining(says) });
  });

  it('tells a pass from a test that it never came to', ({ expect }) => {
    const statuses = ['other fails', 'bail'].map((name) => statusOf(readRecorded(runner, name), feeOf(runner)));
    expect(statuses).toEqual([elsewhere, runner === 'ava' ? 'passed' : 'unreached']);
  });

  it('is read twice in one script, and never shows a failing test as passed when it is cut off', ({ expect }) => {
    const { output } = recorded(runner)['two fail'];
    expect(namesOf(readOutput([...output, ...output])).sort()).toEqual(names);
    const lines = output.flatMap(([stream, text]) => text.split(/(?<=\n)/).map((line) => [stream, line]));
    for (let end = 0; end < lines.length; end++) {
      const results = readOutput(lines.slice(0, end));
      if (results) expect(statusOf(results, feeOf(runner)), `${end} lines`).toMatch(/^(failed|unreached)$/);
    }
  });
});

it.for(['ava', 'bun'])('%s has a file that does not load as a failure of its own', (runner, { expect }) => {
  const results = readRecorded(runner, 'load');
  expect(results.failed).toMatchObject([{ wholeFile: true, message: expect.stringContaining('no such table') }]);
  expect(statusOf(results, feeOf(runner))).toBe('unreached');
});

it('reads Bun the same on GitHub Actions', ({ expect }) => {
  expect(readRecorded('bun', 'on Actions').failed).toEqual(readRecorded('bun', 'two fail').failed);
});

it('reads node-tap', ({ expect }) => {
  expect(namesOf(readRecorded('tap', 'two fail'))).toEqual([
    'test/cart.js > fees',
    'test/cart.js > tax > should be equal',
  ]);
});

// Written after VSTest's console format, and not recorded.
const DOTNET = `Test run for /home/dev/shop/bin/Shop.Tests.dll (.NETCoreApp,Version=v8.0)
  Failed Shop.CartTest.Fee(size: 2) [12 ms]
  Error Message:
   Assert.Equal() Failure
  Stack Trace:
     at Shop.CartTest.Fee() in /home/dev/shop/CartTest.cs:line 12

Failed!  - Failed:     1, Passed:     2, Skipped:     0, Total:     3, Duration: 5 ms - Shop.Tests.dll (net8.0)
`;

it('reads dotnet test', ({ expect }) => {
  expect(readOutput(DOTNET)).toMatchObject({
    complete: true,
    counts: { ran: 3 },
    failed: [
      { name: 'Shop.CartTest.Fee(size: 2)', file: 'CartTest.cs', message: expect.stringContaining('Assert.Equal') },
    ],
  });
});

const reported = (writer, suite, title, file) => ({
  id: title,
  name: title,
  title,
  address: [suite],
  runner: 'junit',
  writer,
  file,
});
const SUREFIRE = reported('surefire', 'shop.CartTest', 'fee', 'cart/src/test/java/shop/CartTest.java');
const MAVEN_FEE = "'-Dtest=shop.CartTest#fee' -Dsurefire.failIfNoSpecifiedTests=false -DfailIfNoTests=false -DskipITs";
const RSPEC = reported('rspec', 'Cart', 'has a fee', 'spec/cart_spec.rb');
const MINITEST = reported('minitest', 'CartTest', 'test_fee');

it.for([
  ['npx ava test', feeOf('ava'), "npx ava test '--match=*fee'"],
  ['bun test --coverage', feeOf('bun'), "bun test '--test-name-pattern=^ *cart (> )?fee *(?!.)' ./test/cart.test.js"],
  [
    'vendor/bin/phpunit tests',
    feeOf('phpunit'),
    String.raw`vendor/bin/phpunit '--filter=/\bCartTest::testFee\b/' tests`,
  ],
  ['cargo nextest run -P ci', feeOf('nextest'), "cargo nextest run --no-fail-fast -E 'test(=cart::fee)' -P ci"],
  ['tap test', readRecorded('tap', 'two fail').failed[1], "tap '--grep=/^tax$/' test/cart.js"],
  [
    'dotnet test --filter A=b',
    readOutput(DOTNET).failed[0],
    "dotnet test --filter '(A=b)&(FullyQualifiedName~Shop.CartTest.Fee)'",
  ],
  ['./mvnw -B verify', SUREFIRE, `./mvnw -B verify ${MAVEN_FEE}`],
  ['mvn -DskipTests install && mvn test', SUREFIRE, `mvn -DskipTests install && mvn test ${MAVEN_FEE}`],
  ['mvn package && phpunit', feeOf('phpunit'), String.raw`mvn package && phpunit '--filter=/\bCartTest::testFee\b/'`],
  [
    './gradlew check',
    { ...SUREFIRE, writer: 'gradle' },
    './gradlew -p cart cleanTest test --tests shop.CartTest.fee --no-build-cache --continue',
  ],
  ['bundle exec rspec -f d spec', RSPEC, "bundle exec rspec -f d '--example=has a fee' spec/cart_spec.rb"],
  ['rspec', { ...RSPEC, title: 'it { is_expected.to eq 5 }' }, 'rspec --example=Cart spec/cart_spec.rb'],
  ['bin/rails test', MINITEST, "bin/rails test '--name=/^CartTest#(test_[0-9]+_)?test_fee$/'"],
  ['./shop_test', reported('googletest', 'Sizes/Cart', 'Fee/0'), 'GTEST_FILTER=Sizes/Cart.Fee/0 ./shop_test'],
  ['meson test -C build', reported('meson', 'shop', 'shop:unit / fee'), 'meson test -C build fee'],
  [
    'npx playwright test --shard=1/2',
    reported('playwright', 'cart.spec.js', 'cart › fee'),
    String.raw`npx playwright test 'cart\.spec\.js' '--grep=/ cart( @\S+)* fee( @|$)/'`,
  ],
])('narrows %s', async ([script, test, narrow], { expect }) => {
  const readFile = async (path) => (path === test.file ? '' : undefined);
  const command = { script, shell: 'bash', directory: '', env: {}, readFile };
  expect((await narrowCommand(command, { level: 'tests', tests: [test], runner: test.runner }))?.display).toBe(narrow);
});
