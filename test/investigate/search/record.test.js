import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';

const BUG = { bug: '' };
const run = ({ has }) => !has('bug');
const GREEN = new Array(30).fill(true);

describe('after 30 green nights', () => {
  it('one commit takes four runs, with both sides seen twice', async () => {
    const { culprit, calls } = await simulate(line(1, { 1: BUG }), { run, nights: GREEN });
    expect([culprit, calls.toSorted()]).toEqual(['1', ['0', '0', '1', '1']]);
  });

  it.each([1, 2, 3, 4, 5, 6, 7, 8])('commit %i of eight takes eight at most', async (culprit) => {
    const hunt = await simulate(line(8, { [culprit]: BUG }), { run, nights: GREEN });
    expect(hunt.culprit).toBe(String(culprit));
    expect(hunt.calls).toEqual(expect.arrayContaining([String(culprit), String(culprit - 1)]));
    expect(hunt.calls.length).toBeLessThanOrEqual(8);
  });

  it('whoever asks for more confidence gets the usual checks', async () => {
    const { calls } = await simulate(line(1, { 1: BUG }), { run, nights: GREEN, inputs: { confidence: 0.995 } });
    expect(calls.length).toBeGreaterThanOrEqual(7);
  });

  it.each(['Error: Timeout of 2000ms exceeded', 'context deadline exceeded', 'WARNING: DATA RACE'])(
    'so does a failure that says "%s"',
    async (output) => {
      const slow = (seen) => run(seen) || { code: 1, output };
      const { culprit, calls } = await simulate(line(1, { 1: BUG }), { run: slow, nights: GREEN });
      expect([culprit, calls.length >= 7]).toEqual(['1', true]);
    },
  );

  it('a world that changed overnight is still told from a commit', async () => {
    expect((await simulate(line(8), { run: () => false, nights: GREEN })).status).toBe('good-fails');
  });

  it('a bug that sometimes hides is still found', async () => {
    const hunt = await simulate(line(1, { 1: BUG }), { run: (seen) => seen.call === 1 || run(seen), nights: GREEN });
    expect(hunt.culprit).toBe('1');
  });
});

it('a record with gaps asks for more runs than none', async () => {
  const runsWith = async (nights) => (await simulate(line(8, { 5: BUG }), { run, nights })).calls.length;
  expect(await runsWith(GREEN.map((_, night) => night % 3 !== 2))).toBeGreaterThan(await runsWith(undefined));
});

it('a commit that a green run contained is never named', async () => {
  const { report, candidates } = await simulate(line(16, { 5: BUG }), { run, nights: [true], green: 9 });
  expect([report.result.cause, report.commit, candidates]).toEqual(['passed-on-record', null, ['5']]);
});
