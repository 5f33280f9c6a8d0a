import { readFileSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { line } from '../support/repository.js';
import { inWorkspace } from '../support/workspace.js';

it.each([false, true])('never gives two contents of a file the same size and second (isolate: %s)', async (isolate) => {
  const repository = line(3, { 0: { fee: '0' }, 1: { fee: '1' }, 2: { fee: '2' }, 3: { fee: '3' } }).write({
    fee: '9',
  });
  const seen = new Map();
  const look = (root) => {
    const [{ mtimeMs }, content] = [statSync(join(root, 'fee')), readFileSync(join(root, 'fee'), 'utf8')];
    const key = `${root} ${Math.floor(mtimeMs / 1000)}`;
    expect(seen.get(key) ?? content).toBe(content);
    seen.set(key, content);
    return mtimeMs;
  };
  look(repository.path);
  const use = async (visit) => {
    for (const number of [0, 2, 1, 0, 2]) {
      const before = Date.now();
      const checkout = await visit(repository.ids[number]);
      // With an earlier time, make would not build again. The margin is for the coarse clock that dates files.
      expect(look(checkout.root)).toBeGreaterThan(before - 50);
      expect(await checkout.git.run(['diff-files'])).toBe('');
    }
    const checkout = await visit(repository.ids[0]);
    await checkout.makeRoomFor(repository.ids[3]);
    await checkout.git.run(['checkout', '--quiet', repository.ids[3], '--', 'fee']);
    await checkout.settle();
    look(checkout.root);
  };
  await inWorkspace(repository.path, use, { isolate });
  expect(look(repository.path)).toBeLessThanOrEqual(Date.now());
});

it("does not give the user's edit the second in which a run saw the committed file", async () => {
  const repository = line(1, { 0: { fee: '5' } }).write({ fee: '9' });
  utimesSync(join(repository.path, 'fee'), 1e9, 1e9);
  const secondOfFee = () => Math.floor(statSync(join(repository.path, 'fee')).mtimeMs / 1000);
  let seenAt;
  await inWorkspace(repository.path, async (visit) => {
    // At the start of a second, so that the hunt ends within it.
    await sleep(1000 - (Date.now() % 1000));
    await visit(repository.ids[1]);
    seenAt = secondOfFee();
  });
  expect(repository.read('fee')).toBe('9');
  expect(secondOfFee()).not.toBe(seenAt);
});

it("dates nothing ahead at the user's own commit, where what setup builds has to look current", async () => {
  const repository = line(3, { 0: { fee: '5' }, 1: { fee: '6' } });
  await inWorkspace(repository.path, async (visit) => {
    for (const number of [0, 2, 3]) await visit(repository.ids[number]);
    expect(statSync(join(repository.path, 'fee')).mtimeMs).toBeLessThanOrEqual(Date.now());
  });
});
