import { describe, it } from 'vitest';
import { narrowCommand } from '../../src/runners/selecting/selection.ts';
import { namesOf, readOutput, statusOf } from './reading.js';
import { readRecorded } from './recorded.js';

const tapOf = (verdict) => `${verdict} 1 - rate\nok 2 - other\n1..2\n`;
const inPackages = (verdicts) =>
  readOutput(
    Object.entries(verdicts)
      .map(([name, verdict]) => `> ${name}@1.0.0 test\n${tapOf(verdict)}`)
      .join(''),
  );

describe('two packages with a test of one name', () => {
  it.for(['npm 12', 'pnpm 11', 'pnpm 11, side by side', 'Turborepo', 'Turborepo on Actions'])(
    'are kept apart under %s',
    (tool, { expect }) => {
      const [tax, post] = ['tax', 'post'].map((name) => readRecorded('workspaces', `${tool}: ${name} fails`));
      const statuses = (test) => [tax, post].map((results) => statusOf(results, test));
      expect(statuses(tax.failed[0])).toEqual(['failed', 'unlisted']);
      expect(statuses(post.failed[0])).toEqual(['unlisted', 'failed']);
      // As releases stored it.
      expect(tax.failed[0].id).toBe('DhfWazzzfc');
    },
  );

  it('give no answer where nothing names them and a call is missing', ({ expect }) => {
    const [test] = readRecorded('workspaces', 'pnpm 11: tax fails').failed;
    const alone = readOutput(
      'FAIL ./index.test.js\n  ● has the right rate\n\n    no\n\nTest Suites: 1 failed, 1 total\nTests: 1 failed, 1 total\nTime: 1 s\n',
    );
    expect(statusOf(alone, test)).toBe('unreached');
  });

  it('may report in any order', ({ expect }) => {
    const [test] = inPackages({ post: 'ok', tax: 'not ok' }).failed;
    expect(statusOf(inPackages({ tax: 'not ok', post: 'ok' }), test)).toBe('failed');
    expect(statusOf(inPackages({ tax: 'ok', post: 'not ok' }), test)).toBe('passed');
    const idsOf = ({ failed }) => Object.fromEntries(failed.map(({ group, id }) => [group, id]));
    expect(idsOf(inPackages({ tax: 'not ok', post: 'not ok' }))).toEqual(
      idsOf(inPackages({ post: 'not ok', tax: 'not ok' })),
    );
  });

  it('are kept apart when npm’s banner overtakes the last lines of the package before', ({ expect }) => {
    const results = readOutput([
      ['stderr', 'npm notice run post@1.0.0 test\n'],
      ['stdout', '✔ rate (1.5ms)\n'],
      ['stderr', 'npm notice run tax@1.0.0 test\n'],
      ['stdout', 'ℹ tests 1\nℹ pass 1\nℹ duration_ms 5\n✖ rate (1.5ms)\n'],
    ]);
    expect(results.failed).toMatchObject([{ name: 'rate', group: 'tax' }]);
  });
});

it('a test that a script runs again is one test, also to what a release stored of it', ({ expect }) => {
  const results = readOutput(tapOf('not ok').repeat(2));
  expect(namesOf(results)).toEqual(['rate']);
  const [test] = results.failed;
  const second = { ...test, id: '0123456789', listedAs: test.id, calls: undefined, twins: { of: 2, rank: 1 } };
  expect(statusOf(results, second)).toBe('failed');
  expect(statusOf(readOutput(tapOf('ok'), { code: 0 }), test)).toBe('passed');
});

describe('output that does not add up to the runner’s count', () => {
  const edited = (from, to) =>
    readRecorded('versions', "Jest's github-actions reporter", (text) => text.replace(from, to));

  it.for([
    ['a failure reads like a pass', /✕ fee|● cart › fee/g, '✓ fee'],
    ['a pass reads like a failure', '✓ sum', '✕ sum'],
    ['failures are counted by another word', 'Tests:       1 failed', 'Tests:       1 broken'],
  ])('is not used where %s', ([, from, to], { expect }) => {
    expect(edited(from, to)).toBeUndefined();
  });

  it('shows no test as passing by silence where a failure was not read', ({ expect }) => {
    const fee = edited('', '').failed[0];
    expect(statusOf(edited(/✕ fee|● cart › fee/g, '?'), fee)).toBe('unreached');
  });
});

it('reads Jest’s github-actions reporter', ({ expect }) => {
  const results = readRecorded('versions', "Jest's github-actions reporter");
  expect(results).toMatchObject({ complete: true, listsPassed: true, counts: { ran: 5, skipped: 1 } });
  expect(results.failed).toMatchObject([
    { name: 'cart.test.js > cart > fee', message: expect.stringContaining('Received: 6') },
    { name: 'load.test.js', wholeFile: true, message: expect.stringContaining('no such table') },
  ]);
});

it('counts Vitest’s expected failures', ({ expect }) => {
  expect(readRecorded('versions', 'Vitest 5')).toMatchObject({ complete: true, failed: [{ title: 'fee' }] });
});

it.for(['2.1', '3.2'])('reads the failures of Vitest %s where the project has a name', (version, { expect }) => {
  expect(readRecorded('versions', `Vitest ${version} with a named project`).failed).toMatchObject([
    { name: 'shop load.test.js', message: expect.stringContaining('no such table') },
    { name: 'shop cart.test.js > cart > fee', message: expect.stringContaining('expected 6 to be 5') },
  ]);
});

it('selects a test in a suite for Vitest 4 and 5', async ({ expect }) => {
  const { failed } = readRecorded('versions', 'Vitest 5');
  const command = { script: 'vitest', shell: 'sh', directory: '', env: {}, readFile: async () => undefined };
  const { script } = await narrowCommand(command, { level: 'tests', tests: failed, runner: 'vitest' });
  const pattern = new RegExp(/--testNamePattern=([^']*)/.exec(script)[1]);
  expect(['cart fee', 'cart > fee', 'cart > fees'].map((name) => pattern.test(name))).toEqual([true, true, false]);
});

it('leaves pytest-xdist’s group out of a test’s name', ({ expect }) => {
  const { failed } = readRecorded('versions', 'pytest-xdist with loadgroup');
  expect(failed.map(({ title, message }) => [title, message.split('\n')[0]]).sort()).toEqual([
    ['test_fee', 'assert 6 == 5'],
    ['test_mail[a@b]', 'assert 6 == 5'],
    ['test_plain[c@d]', 'assert 6 == 5'],
  ]);
});

it('quotes the compiler from the build events of go test -json', ({ expect }) => {
  const events = [
    { ImportPath: 'shop [shop.test]', Action: 'build-output', Output: '# shop [shop.test]\n' },
    { ImportPath: 'shop [shop.test]', Action: 'build-output', Output: './cart.go:3:9: undefined: fee\n' },
    { Time: '2026-01-01T00:00:00Z', Action: 'output', Package: 'shop', Output: 'FAIL\tshop [build failed]\n' },
  ];
  expect(readOutput(events.map((event) => `${JSON.stringify(event)}\n`).join('')).failed).toMatchObject([
    { wholeFile: true, message: './cart.go:3:9: undefined: fee' },
  ]);
});

it('takes an exception in node-tap for a failure of the test around it', ({ expect }) => {
  const thrown = '    not ok 1 - no fee\n      ---\n      tapCaught: testFunctionThrow\n      ...\n    1..1\nnot ok';
  const read = (inside) => readOutput(`TAP version 14\n# Subtest: fees\n${inside} 1 - fees\n1..1\n`);
  expect(read(thrown).failed).toMatchObject([{ name: 'fees', message: 'no fee' }]);
  expect(statusOf(read('    ok 1 - is free\n    1..1\nok'), read(thrown).failed[0])).toBe('passed');
});

it('says that a test file was killed, and not what it logged before', ({ expect }) => {
  const block = "  ---\n  duration_ms: 1\n  signal: 'SIGKILL'\n  error: 'test failed'\n  ...\n";
  const { failed } = readOutput(
    `TAP version 13\n# using defaults\n# Subtest: a.test.js\nnot ok 1 - a.test.js\n${block}`,
  );
  expect(failed).toMatchObject([{ message: 'The process was killed by SIGKILL.' }]);
});
