import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line, repositoryOf } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { testRootOf } from '../../../src/investigate/judge/test-side.ts';
import { brokenBy, findingsOf, sound, storedBy } from '../../support/nights.js';
import { readable } from '../../support/pages.js';
import { failing, sometimes } from '../../support/simulated.js';

const FILE = 'tests/fee.test';
const BUG = { 'src/bug': '' };
const only = (files) => ({ bare: true, files });
const fee = (check) => ({
  title: 'fee',
  file: FILE,
  check: (seen) => (seen.read(FILE).includes('fee') ? check(seen) : 'absent'),
});
const strictFee = fee(({ read, has }) => !(read(FILE).includes('strict') && has('src/bug')));
const hunt = (repository, test, more) =>
  simulate(repository, { run: suite([test, sound('cart')]), levels: SUITE_LEVELS, ...more });
const namesOf = (repository, { report }) => [report.commit, report.exposedBy].map((id) => id && repository.nameOf(id));

it.each([
  ['tests/unit/test_fee.py', 'tests'],
  ['core/src/test/java/FeeTest.java', 'core/src/test'],
  ['pkg/fee/testdata/rates.json', 'pkg/fee/testdata'],
  ['pkg/fee/fee_test.go', 'pkg/fee/fee_test.go'],
  ['src/fee.spec.ts', 'src/fee.spec.ts'],
  ['conftest.py', 'conftest.py'],
  ['ci.sh', 'ci.sh'],
  ['other.sh', undefined],
  ['build.sh', undefined],
  ['cli.js', undefined],
  ['src/checks/fee.py', undefined],
  ['numpy/testing/utils.py', undefined],
  ['src/latest.js', undefined],
])('the test side of %s is %s', (path, root) => {
  expect(testRootOf(path, { options: { run: './build.sh && sh ci.sh && node cli.js' } })).toBe(root);
});

describe('a commit that changes an old test', () => {
  const OLD = { [FILE]: 'fee\nlax\n' };
  const STRICT = { [FILE]: 'fee\nstrict\n' };

  it.each([
    ['alone', only(STRICT)],
    ['beside code', { ...STRICT, 'src/other': '' }],
  ])('%s has only exposed the bug that its assertion shows', async (_, change) => {
    const repository = line(16, { 0: OLD, 4: BUG, 11: change });
    const result = await hunt(repository, strictFee);
    expect(namesOf(repository, result)).toEqual(['4', '11']);
    const text = readable(result.report);
    expect(text).toMatch(/Exposed by: \w+ Commit 11/);
    expect(text).not.toContain(`revert ${repository.ids[11].slice(0, 7)}`);
  });

  it('is the cause where its tests pass on its parent, for one more run', async () => {
    const test = fee(({ has }) => !has('src/bug'));
    const [plain, mixed] = [BUG, { ...BUG, ...STRICT }].map((change) => line(16, { 0: OLD, 11: change }));
    const [without, withTests] = [await hunt(plain, test), await hunt(mixed, test)];
    expect(namesOf(mixed, withTests)).toEqual(['11', undefined]);
    expect(withTests.runs.filter(({ carry }) => carry)).toHaveLength(1);
    expect(without.runs.filter(({ carry }) => carry)).toHaveLength(0);
  });

  it('is not let off by one lucky pass of a flaky test', async () => {
    const repository = line(16, { 0: OLD, 4: BUG, 11: { ...STRICT, 'src/other': '' } });
    for (let seed = 1; seed <= 12; seed++) {
      const flaky = fee((seen) => strictFee.check(seen) || sometimes(seen.call, 40, seed));
      expect([undefined, '4']).toContain((await hunt(repository, flaky, { inputs: { 'max-runs': 200 } })).culprit);
    }
  });

  const expecting = fee(
    ({ read }) => read(FILE).endsWith(read('src/fee')) || { message: `AssertionError: fee is ${read('src/fee')}` },
  );
  const state = (value, wanted = value) => ({ 'src/fee': `${value}`, [FILE]: `fee ${wanted}` });

  it.each([
    ['alone', only({ [FILE]: 'fee 6' }), 0],
    ['beside code', state(7, 6), 0],
    ['from before the range', only({ [FILE]: 'fee 6' }), 5],
  ])('answers for bringing a former expectation back, %s', async (_, change, good) => {
    const repository = line(16, { 0: state(6), 4: state(5), 11: change });
    expect(namesOf(repository, await hunt(repository, expecting, { good }))).toEqual(['11', undefined]);
  });

  it('does not answer for an older commit that gave the same test another assertion', async () => {
    const test = fee(({ read, has }) => {
      if (read(FILE).includes('hint') && !has('src/hint')) return { message: 'AssertionError: no hint' };
      return !(read(FILE).includes('strict') && has('src/bug')) || { message: 'AssertionError: too high' };
    });
    const repository = line(16, {
      0: { [FILE]: 'fee\nnote\n' },
      4: { ...BUG, 'src/hint': '', [FILE]: 'fee\nnote\nhint\n' },
      7: { [FILE]: 'fee\nnote\n' },
      11: only({ [FILE]: 'fee\nstrict\n' }),
    });
    expect(namesOf(repository, await hunt(repository, test))).toEqual(['4', '11']);
  });

  it('answers for code that misses its new expectation, whatever was bumped later', async () => {
    const bump = (version) => ({ 'requirements.txt': `black==${version}` });
    const history = { 0: { ...state(5), ...bump(1) }, 8: state(7, 6), 12: bump(2) };
    expect((await hunt(line(16, history), expecting)).culprit).toBe('8');
  });

  it('shares the doubt with an older commit if its tests need its code', async () => {
    const test = fee((seen) =>
      seen.read(FILE).includes('strict') && !seen.has('src/tax')
        ? { message: 'ImportError: tax' }
        : strictFee.check(seen),
    );
    const { report, candidates } = await hunt(line(16, { 0: OLD, 4: BUG, 11: { ...STRICT, 'src/tax': '' } }), test);
    expect([report.result.cause, candidates]).toEqual(['entangled', ['4', '11']]);
  });

  it.each([
    ['branch', STRICT, BUG, 'main'],
    ['mainline', BUG, STRICT, 'side'],
  ])('on the %s leads through the merge to the other side', async (_, side, main, culprit) => {
    const repository = repositoryOf([
      { name: 0, files: OLD },
      { name: 'side', files: side },
      { name: 'main', parents: [0], files: main },
      { name: 'merge', parents: ['main', 'side'] },
    ]);
    expect(namesOf(repository, await hunt(repository, strictFee))).toEqual([culprit, 'merge']);
  });

  it('is not blamed if older code stops at an earlier assertion', async () => {
    const test = fee((seen) =>
      seen.read(FILE).includes('strict')
        ? { message: `AssertionError: ${seen.has('src/api') ? '6 != 5' : '1 != 2'}` }
        : true,
    );
    const { report, candidates } = await hunt(line(16, { 0: OLD, 6: { 'src/api': '' }, 11: only(STRICT) }), test);
    expect([report.commit, report.result.how, candidates]).toEqual([null, 'cannot-run-earlier', ['6']]);
  });

  it('leads to the bug if the runner goes on past those, and names each', async () => {
    const run = ({ read, has }) => {
      const checks = {
        old: has('src/api') || !read(FILE).includes('strict'),
        new: !(has('src/api') && read(FILE).includes('strict')),
      };
      const lines = Object.entries(checks).map(
        ([name, ok], index) => `${ok ? '' : 'not '}ok ${index + 1} the ${name} sum`,
      );
      return {
        code: Number(!checks.old || !checks.new),
        output: ['TAP version 13', '# fee', ...lines, '1..2'].join('\n'),
      };
    };
    expect((await simulate(line(16, { 0: OLD, 6: { 'src/api': '' }, 11: only(STRICT) }), { run })).culprit).toBe('6');
  });

  it('keeps its culprit on the next night, in a few runs', async () => {
    const repository = line(16, { 0: OLD, 4: BUG, 11: STRICT });
    const first = await hunt(repository, strictFee, { nights: [true] });
    const next = await hunt(repository.extend(2), strictFee, { nights: [true], earlier: storedBy(first) });
    expect(namesOf(repository, next)).toEqual(['4', '11']);
    expect(next.calls.length).toBeLessThanOrEqual(5);
  });
});

describe('a new test', () => {
  const NEW = { [FILE]: 'fee\n' };
  const needs = (path) => fee(({ has }) => (has(path) ? !has('src/bug') : { message: 'ImportError: no such module' }));

  it('is carried with a fixture that an earlier commit added', async () => {
    const repository = line(16, { 4: BUG, 8: { 'fixtures/fees': '' }, 11: NEW });
    expect((await hunt(repository, needs('fixtures/fees'))).culprit).toBe('4');
  });

  it('is carried alone where the other tests keep it from loading', async () => {
    const repository = line(16, { 4: BUG, 8: { 'tests/api.test': '', 'src/api': '' }, 11: NEW });
    const blocked = fee(({ has }) =>
      has('tests/api.test') && !has('src/api') ? { message: 'does not compile' } : !has('src/bug'),
    );
    expect((await hunt(repository, blocked)).culprit).toBe('4');
  });

  it('is carried as a patch where the rest of its file needs newer code', async () => {
    const history = {
      0: { [FILE]: 'a\nb\n' },
      4: BUG,
      8: { [FILE]: 'api\nb\n', 'src/api': '' },
      11: { [FILE]: 'api\nfee\n' },
    };
    const test = fee(({ read, has }) =>
      read(FILE).includes('api') && !has('src/api') ? { message: 'ImportError: api' } : !has('src/bug'),
    );
    const { culprit, report } = await hunt(line(16, history), test);
    expect([culprit, report.carried.patch]).toEqual(['4', true]);
  });

  it('finds a cause that lies in a helper of the tests', async () => {
    const repository = line(16, { 4: { 'tests/helper': 'wrong' }, 11: NEW });
    expect(
      (
        await hunt(
          repository,
          fee(({ has }) => !has('tests/helper')),
        )
      ).culprit,
    ).toBe('4');
  });

  it('is searched where it loads, if it does not at the good commit', async () => {
    expect((await hunt(line(32, { 9: { 'src/api': '' }, 12: BUG, 30: NEW }), needs('src/api'))).culprit).toBe('12');
  });

  it('is followed if its failure is named after the error', async () => {
    const run = ({ has }) => {
      const last = !has(FILE) ? [] : has('src/bug') ? ['not ok 2 - Invalid version'] : ['ok 2 - takes no version'];
      return {
        code: Number(has(FILE) && has('src/bug')),
        output: ['ok 1 - cart', ...last, `1..${last.length + 1}`].join('\n'),
      };
    };
    expect((await simulate(line(16, { 4: BUG, 11: NEW }), { run })).culprit).toBe('4');
  });

  it('blames nobody if it fails wherever it loads', async () => {
    const repository = line(16, { 2: BUG, 6: { 'src/api': '' }, 11: NEW });
    const result = await hunt(repository, needs('src/api'));
    expect([namesOf(repository, result), result.report.result.how, result.candidates]).toEqual([
      [null, '11'],
      'cannot-run-earlier',
      ['6'],
    ]);
  });

  it('is found where it worked for a while, though it fails at the good commit too', async () => {
    const test = fee(({ has }) => has('src/api') && !has('src/bug'));
    expect((await hunt(line(32, { 9: { 'src/api': '' }, 26: BUG, 30: NEW }), test)).culprit).toBe('26');
  });

  it('costs one whole run, and one run of the commits that lack it', async () => {
    const { culprit, runs, report } = await hunt(line(64, { 20: BUG, 50: NEW }), needs('work/0.txt'));
    expect(culprit).toBe('20');
    expect(runs.filter(({ select }) => !select)).toHaveLength(1);
    expect(report.observations.filter(({ reason }) => reason === 'test-missing')).toHaveLength(1);
  });
});

describe('the author of a test that passes nowhere', () => {
  const added = { [FILE]: 'fee\n', 'src/fee.js': '' };
  const history = { 0: { 'src/cart.js': '' }, 9: added };
  const cart = { title: 'cart', check: ({ has }) => has('src/cart.js') };
  const reasonOf = async (tests, changes = history, more = {}) => {
    const { report } = await simulate(line(16, changes), { run: suite(tests), ...more });
    const finding = report.findings.find(({ tests: names }) => names.includes(`${FILE}::fee`));
    return finding.result.reason ?? finding.status;
  };
  const wrong = fee(() => ({ message: 'TypeError: no rate' }));

  it('is named if the suite reads the checkout', async () => {
    expect(await reasonOf([wrong, cart], history, { holdsBuild: true })).toBe('found');
  });

  it('is not named if the suite goes just the same without the source', async () => {
    expect(await reasonOf([wrong, sound('cart')])).toBe('stale-build');
  });

  it.each([
    ['found', cart],
    ['stale-build', sound('cart')],
  ])('is judged the same where the night left only its failures: %s', async (reason, other) => {
    expect(await reasonOf([wrong, other], history, { reportsLeft: 'failures', levels: ['tests'] })).toBe(reason);
  });

  it('is not named if the failure rests on ignored files', async () => {
    const built = fee(({ recipe }) => ({ message: recipe.clean ? 'Cannot load the addon' : 'TypeError: no rate' }));
    expect(await reasonOf([built, cart], history, { holdsBuild: true })).toBe('stale-build');
  });

  it("is not named if the night's other culprits together make it fail", async () => {
    const total = fee(({ has }) =>
      has('src/fee.js') && has('src/rates') ? !has('a') && !has('b') : { message: 'ImportError: no fee' },
    );
    const changes = { ...history, 1: { 'src/rates': '' }, 3: { a: '' }, 5: { b: '' } };
    expect(await reasonOf([total, brokenBy('one', 'a'), brokenBy('two', 'b'), cart], changes)).toBe('other-culprits');
  });

  it('is not named if the commit passes as a whole on older code', async () => {
    const total = fee(({ has }) => (has('src/fee.js') ? !has('a') : { message: 'ImportError: no fee' }));
    const { report, candidates } = await simulate(line(16, { ...history, 3: { a: '' } }), {
      run: suite([total, cart]),
    });
    expect([report.result.cause, candidates]).toEqual(['entangled', ['3', '9']]);
  });

  it('is named beside another culprit that has no part in it', async () => {
    const repository = line(16, { ...history, 3: { a: '' } });
    const result = await simulate(repository, { run: suite([fee(() => false), brokenBy('one', 'a'), cart]) });
    expect(findingsOf(repository, result)).toEqual([
      ['3', 'one'],
      ['9', 'fee'],
    ]);
  });

  it('is not named for renaming a test that failed already', async () => {
    const old = {
      title: 'postage',
      file: FILE,
      check: ({ read }) => (read(FILE) === 'postage' ? { message: 'TypeError: no rate' } : 'absent'),
    };
    const changes = { ...history, 0: { ...history[0], [FILE]: 'postage' } };
    expect(await reasonOf([wrong, old, cart], changes, { levels: SUITE_LEVELS })).toBe('written-before');
  });
});

it.each([
  ['a makefile', 'Makefile', 'test: ; sh tests/old.sh', 'tests/fee.sh'],
  ['a script', 'ci.sh', 'sh old.sh', 'scripts/check-fee.sh'],
])('a test without a name is carried with %s that begins to call it', async (_, caller, before, script) => {
  const repository = line(16, {
    0: { [caller]: before },
    4: BUG,
    11: { [caller]: `${before} && sh ${script}`, [script]: '' },
  });
  const run = ({ read, has }) => !(read(caller).includes(script) && has(script) && has('src/bug'));
  expect(namesOf(repository, await simulate(repository, { run }))).toEqual(['4', '11']);
});

describe('a parent that printed the complaint and passed', () => {
  const COMPLAINT = 'FAILED: the fee is 6, expected 5 but got 6';
  const swallowing =
    (path) =>
    ({ has }) =>
      has('src/bug') ? { code: Number(has(path)), output: COMPLAINT } : true;

  it('leads to where the complaint began', async () => {
    const repository = line(16, { 4: BUG, 11: only({ Makefile: '' }) });
    expect(namesOf(repository, await simulate(repository, { run: swallowing('Makefile') }))).toEqual(['4', '11']);
  });

  it('blames nobody if it has always been there', async () => {
    const repository = line(16, { 0: BUG, 11: { 'src/settings': '' } });
    const result = await simulate(repository, { run: swallowing('src/settings') });
    expect([namesOf(repository, result), result.report.result.how]).toEqual([[null, '11'], 'failed-before']);
  });

  it('is not made of an error that every run logs', async () => {
    const run = ({ has }) => ({
      code: Number(has('src/bug')),
      output: 'error: cannot open the config, using defaults',
    });
    expect((await simulate(line(16, { 11: BUG }), { run })).culprit).toBe('11');
  });
});

it('a pass that came from a cache is checked in a fresh worktree', async () => {
  const run = ({ has, recipe }) =>
    has('VERSION') || recipe.clean
      ? !has('src/bug') || failing('Error: the sum is wrong')
      : { code: 0, output: 'PASSED (cached)' };
  expect((await simulate(line(16, { 4: BUG, 11: { VERSION: '2' } }), { run })).culprit).toBe('4');
});
