import { expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';

async function estimatesFor(millisecondsOf) {
  const starts = [];
  const ignore = () => {};
  const startRun = (start) => {
    starts.push(start);
    return { write: ignore, end: ignore };
  };
  await simulate(line(64, { 40: { bug: '' } }), {
    run: ({ has, call }) => ({ code: has('bug') ? 1 : 0, milliseconds: millisecondsOf(call) }),
    observer: { info: ignore, warn: ignore, startRun },
  });
  return starts.filter(({ millisecondsLeft }) => millisecondsLeft !== undefined);
}

it('gives a time only for runs that are known to come', async () => {
  const estimates = await estimatesFor(() => 60_000);
  expect(estimates.length).toBeGreaterThan(0);
  for (const { purpose, confirmationsLeft, millisecondsLeft } of estimates)
    expect([purpose, millisecondsLeft]).toEqual(['confirm', confirmationsLeft * 60_000]);
});

it('gives no time where the runs take very different times', async () => {
  expect(await estimatesFor((call) => (call % 2 ? 7000 : 120_000))).toEqual([]);
});
