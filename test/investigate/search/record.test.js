import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';

const BUG = { bug: '' };
const run = ({ has }) => !has('bug');
const GREEN = new Array(30).fill(true);

describe('after 30 green nights', () => {
  it.each([1, 8])("only the nightly's own failure stands in for a run, among %i commits", async (size) => {
    const repository = line(size, { 1: BUG });
    const [{ culprit, calls }, unrecorded] = [
      await simulate(repository, { run, nights: GREEN }),
      await simulate(repository, { run }),
    ];
    expect(culprit).toBe('1');
    expect(calls.length).toBeGreaterThanOrEqual(unrecorded.calls.length - 1);
  });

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
