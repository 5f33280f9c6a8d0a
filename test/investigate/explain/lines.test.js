import { describe, expect, it } from 'vitest';
import { seeded } from '../../../bench/random.ts';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite } from '../../../bench/simulated/suite.ts';
import { brokenBy } from '../../support/nights.js';

const inputs = { pinpoint: true };
const GAP = 10;

/** 64 lines, each a hunk of its own, in `count` files. */
function sources(count, word) {
  const lines = (file) =>
    Array.from({ length: 64 / count }, (_, at) => `${word(file * (64 / count) + at)}\n${'\n'.repeat(GAP - 1)}`);
  return Object.fromEntries(Array.from({ length: count }, (_, file) => [`src/${10 + file}.js`, lines(file).join('')]));
}
const sweeping = (count, more = {}) =>
  line(4, {
    0: sources(count, (n) => `old ${n};`),
    2: { bare: true, files: sources(count, (n) => `new ${n};`) },
    ...more,
  });
const isIn = ({ files }, hunk) => [...files.values()].some((text) => text.includes(`new ${hunk};`));
const runsFor = ({ machine }) => machine.calls.filter(({ undo }) => undo).length;

describe('the lines inside the culprit', () => {
  it.each([1, 8, 64])('are found in at most 12 runs for one guilty hunk among 64, in %i files', async (count) => {
    const repository = sweeping(count);
    for (const guilty of [0, 1, 7, 8, 31, 37, 62, 63]) {
      const hunt = await simulate(repository, { run: (seen) => !isIn(seen, guilty), inputs });
      const start = 1 + (guilty % (64 / count)) * GAP;
      expect(hunt.report.lines).toEqual([
        { path: `src/${10 + Math.floor((guilty * count) / 64)}.js`, start, end: start },
      ]);
      expect(hunt.report.pinpoint).toMatchObject({
        hunks: 1,
        of: 64,
        diff: expect.stringContaining(`+new ${guilty};`),
      });
      expect(runsFor(hunt)).toBeLessThanOrEqual(12);
    }
  });

  it('are both of two hunks that must go together', async () => {
    const { report } = await simulate(sweeping(8), { run: (seen) => !isIn(seen, 5) && !isIn(seen, 50), inputs });
    expect(report.pinpoint.diff.match(/\+new \d+/g)).toEqual(['+new 5', '+new 50']);
  });

  it.each([
    [20, 21],
    [20, 45],
  ])('take a set that does not build for no evidence: %i needs %i', async (guilty, partner) => {
    const run = (seen) => {
      if (isIn(seen, guilty) !== isIn(seen, partner))
        return { code: 2, output: "main.c:3:1: error: 'total' undeclared" };
      return isIn(seen, guilty) ? { code: 1, output: 'Error: the sum is wrong' } : 0;
    };
    const { report } = await simulate(sweeping(8), { run, inputs });
    expect(report.pinpoint.diff.match(/\+new \d+/g)).toEqual([`+new ${guilty}`, `+new ${partner}`]);
  });

  it('cost no run for a commit of one hunk', async () => {
    const hunt = await simulate(line(4, { 0: { fee: 'a\n5\n' }, 2: { bare: true, files: { fee: 'a\n6\n' } } }), {
      run: ({ read }) => read('fee').includes('5'),
      inputs,
    });
    expect([hunt.report.lines, runsFor(hunt)]).toEqual([[{ path: 'fee', start: 2, end: 2 }], 0]);
  });

  it("are never the test's own", async () => {
    const file = 'tests/fee.test';
    const fee = { title: 'fee', file, check: ({ read }) => read(file).endsWith(read('src/fee')) };
    const history = { 0: { [file]: 'fee\n5', 'src/fee': '5' }, 2: { [file]: 'fee\n6' } };
    const { culprit, report } = await simulate(line(4, history), { run: suite([fee]), inputs });
    expect([culprit, report.lines]).toEqual(['2', undefined]);
  });

  it('are right or left out for a flaky test', async () => {
    const random = seeded(1);
    const found = [];
    for (let trial = 0; trial < 5; trial++) {
      const run = (seen) => ({ code: Number(isIn(seen, 37) && random() < 0.6), milliseconds: 10 });
      found.push((await simulate(sweeping(8), { run, inputs })).report.pinpoint?.diff.match(/\+new \d+/g).join());
    }
    expect(new Set(found.filter(Boolean))).toEqual(new Set(['+new 37']));
  });

  it('are left out rather than delay the answer by more than a quarter', async () => {
    const run = (seen) => ({ code: Number(isIn(seen, 37)), milliseconds: 600_000 });
    const [without, hunt] = [await simulate(sweeping(8), { run }), await simulate(sweeping(8), { run, inputs })];
    expect([hunt.culprit, hunt.report.lines]).toEqual(['2', undefined]);
    expect(hunt.machine.now).toBeLessThanOrEqual(1.25 * without.machine.now);
  });

  it('give a tested patch where the whole revert conflicts', async () => {
    const repository = sweeping(8, { 4: { 'src/10.js': 'rewritten\n' } });
    const { report } = await simulate(repository, { run: (seen) => !isIn(seen, 37), inputs });
    expect([report.culprit.revert, report.pinpoint.patch]).toEqual(['conflicts', expect.stringContaining('new 37')]);
  });
});

it('shows the hunks of every test that one commit broke', async () => {
  const run = suite([brokenBy('tax', 'tax'), brokenBy('post', 'post')]);
  const { report } = await simulate(line(8, { 5: { tax: 'x', post: 'y' } }), { run, inputs: { pinpoint: true } });
  expect([report.lines.map(({ path }) => path).sort(), report.pinpoint.hunks]).toEqual([['post', 'tax'], 2]);
});
