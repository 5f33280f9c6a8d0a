import { expect, it } from 'vitest';
import { hundredTests } from '../../../bench/accuracy.ts';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';

it.each([11, 27, 50])(
  'with setup-paths changed at 27, culprit %i takes four set-ups at most, and few runs',
  async (culprit) => {
    const repository = line(64, {
      0: { lock: '1' },
      27: { lock: '2' },
      [culprit]: { bug: '', ...(culprit === 27 && { lock: '2' }) },
    });
    const whole = suite(
      hundredTests(({ has }) => !has('bug')),
      { startMs: 20_000 },
    );
    const locks = [];
    const run = (seen) => locks.push(seen.read('lock')) && whole(seen);
    const hunt = await simulate(repository, {
      run,
      levels: SUITE_LEVELS,
      setup: () => 0,
      inputs: { 'setup-paths': 'lock' },
    });
    // The hunt ends with the bad commit's.
    const setups = [...locks, '2'].filter((lock, index, all) => lock !== all[index - 1]);
    expect(hunt.culprit).toBe(String(culprit));
    expect(setups.length).toBeLessThanOrEqual(4);
    expect(locks.length).toBeLessThanOrEqual(17);
  },
);
