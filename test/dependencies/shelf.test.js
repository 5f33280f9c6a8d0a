import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { recoverInstalls, Shelf, shelfFolder } from '../../src/dependencies/shelf.ts';
import { newFolder, writeFiles } from '../support/folders.js';

const [TOP, NESTED] = ['node_modules', 'packages/a/node_modules'];

function checkout() {
  const root = newFolder();
  const repositoryAt = (head) => ({ root, gitDir: join(root, '.git'), git: { ask: async () => head } });
  const folder = shelfFolder(repositoryAt());
  const install = (label, ...paths) =>
    writeFiles(root, Object.fromEntries(paths.map((path) => [`${path}/.package-lock.json`, label])));
  const warnings = [];
  install('tonight', TOP);
  return {
    root,
    folder,
    install,
    warnings,
    shelf: new Shelf(root, folder, 'head'),
    recover: (head = 'head') => recoverInstalls(repositoryAt(head), (message) => warnings.push(message)),
    seen: () =>
      [TOP, NESTED].map(
        (path) => existsSync(join(root, path)) && readFileSync(join(root, path, '.package-lock.json'), 'utf8'),
      ),
  };
}

it('a whole install is kept and comes back, and half of one is not', () => {
  const { shelf, install, seen } = checkout();
  const half = shelf.swap('old', [TOP, NESTED]);
  install('half', TOP);
  half.end();
  const whole = shelf.swap('old', [TOP, NESTED]);
  expect([whole.kept, seen()]).toEqual([false, [false, false]]);
  install('old', TOP, NESTED);
  whole.complete();
  whole.end();
  expect(seen()).toEqual(['tonight', false]);
  expect([shelf.swap('old', [TOP]).kept, seen()]).toEqual([true, ['old', 'old']]);
});

it.each([
  ['before the install', () => {}],
  ['during the install', ({ install }) => install('old', TOP, NESTED)],
  ['during the run', ({ install }, swap) => (install('old', TOP, NESTED), swap.complete())],
  ['while putting it back', ({ root }, swap) => renameSync(swap.asideOf(TOP), join(root, TOP))],
])("tonight's install is recovered after a kill %s", async (_, until) => {
  const place = checkout();
  until(place, place.shelf.swap('old', [TOP, NESTED]));
  await place.recover();
  expect([place.seen(), existsSync(place.folder), place.warnings.length]).toEqual([['tonight', false], false, 1]);
});

it('an install that the user has made since, at another commit, stays', async () => {
  const { shelf, install, recover, seen } = checkout();
  shelf.swap('old', [TOP]);
  install('theirs', TOP);
  await recover('later');
  expect(seen()).toEqual(['theirs', false]);
});

it('a journal of version 1 is read, and one that cannot be read loses nothing', async () => {
  const { root, folder, recover, seen } = checkout();
  const swap = join(folder, 'swap-1');
  mkdirSync(join(swap, 'own'), { recursive: true });
  renameSync(join(root, TOP), join(swap, 'own', TOP));
  writeFileSync(join(swap, 'journal.json'), '{"version":2}');
  await expect(recover()).rejects.toThrow(/left your installed packages in/);
  writeFileSync(
    join(swap, 'journal.json'),
    '{"version":1,"head":"head","paths":["node_modules"],"own":["node_modules"],"stamp":""}',
  );
  await recover();
  expect(seen()).toEqual(['tonight', false]);
});
