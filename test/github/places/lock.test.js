import { expect, it } from 'vitest';
import { connect } from '../../../src/github/api/client.ts';
import { Lock, LOCK_LABEL, TurnMissed } from '../../../src/github/api/lock.ts';
import { TOKENS } from '../../support/github.js';
import { Shop } from '../../support/shop.js';

/** A lock on a clock that only its own pauses move. `meanwhile` is called with the time after each. */
async function locking({ meanwhile, signal } = {}) {
  const { github } = await Shop.open();
  const client = connect(`${github.url}/api/v3`, TOKENS.workflow, { owner: 'acme', repo: 'shop' });
  const clock = {
    time: 0,
    now: () => clock.time,
    sleep: async (seconds) => void meanwhile?.((clock.time += seconds), github),
  };
  const hold = (description) => github.labels.set(LOCK_LABEL, { name: LOCK_LABEL, description });
  return { github, clock, hold, lock: new Lock(client, { clock, signal }) };
}
const tick = { meanwhile() {} };

it('the label of a job that was killed is taken over after 45 seconds, and none is left behind', async () => {
  const { github, clock, hold, lock } = await locking(tick);
  hold(`killed ${new Date().toISOString()}`);
  const release = await lock.take();
  expect([clock.time > 45, clock.time < 90]).toEqual([true, true]);
  await release();
  expect([[...github.labels], github.violations]).toEqual([[], []]);
});

it("last night's is taken over at once", async () => {
  const { clock, hold, lock } = await locking(tick);
  hold('killed 2020-01-01T00:00:00Z');
  expect([typeof (await lock.take()), clock.time < 5]).toEqual(['function', true]);
});

it('one that its holder renews is waited for', async () => {
  const meanwhile = (time, { labels }) =>
    time < 200 ? (labels.get(LOCK_LABEL).description = `renewed ${time}.`) : labels.clear();
  const { clock, hold, lock } = await locking({ meanwhile });
  hold('held');
  expect([typeof (await lock.take()), clock.time >= 200]).toEqual(['function', true]);
});

it('a lost reply does not leave a job waiting for itself', async () => {
  const { github, clock, lock } = await locking(tick);
  github.fail('issues/create-label', { reset: true, afterEffect: true });
  expect([typeof (await lock.take()), clock.time]).toEqual(['function', 0]);
});

it('a cancelled step stops waiting before the runner kills it, and leaves the label to its holder', async () => {
  const controller = new AbortController();
  const { github, clock, hold, lock } = await locking({ ...tick, signal: controller.signal });
  hold('held');
  controller.abort();
  await expect(lock.take()).rejects.toThrow(TurnMissed);
  expect([clock.time < 7.5, github.labels.size]).toEqual([true, 1]);
});
