import { existsSync, mkdirSync, readdirSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { RemovedFiles } from '../../src/workspace/in-place/removed-files.ts';
import { newFolder, writeFiles } from '../support/folders.js';
import { line } from '../support/repository.js';
import { contentsUnder, inWorkspace, stateOf } from '../support/workspace.js';

const MEBIBYTE = 1024 ** 2;

/** Eight runs, after each of which the files that `leave` gives are found. A number is the size of a file. */
function hunt(leave, { attended = true, gitDir = newFolder() } = {}) {
  const root = newFolder();
  const removed = new RemovedFiles(root, gitDir);
  for (let run = 1; run <= 8; run++) {
    removed.startRun({ afterCheckout: true });
    for (const [path, content] of Object.entries(leave(run) || {})) {
      writeFiles(root, { [path]: String(content) });
      if (typeof content === 'number') truncateSync(join(root, path), content);
    }
    for (const name of readdirSync(root)) removed.take(join(root, name));
  }
  const warning = removed.finish({ attended });
  const store = join(gitDir, 'firstbad-removed');
  return { warning, store, folders: existsSync(store) ? readdirSync(store) : [] };
}

describe('what scripts leave', () => {
  it.each([
    ['in every run', () => ({ 'out/log': 'same' })],
    ['in the runs that fail', (run) => [1, 4, 6].includes(run) && { 'failure.png': 'same' }],
  ])('is not kept if it is the same %s', (_, leave) => {
    expect(hunt(leave)).toMatchObject({ warning: undefined, folders: [] });
  });

  it.each([
    ['content', (run) => ({ 'report.xml': `took ${run}` })],
    ['name', (run) => ({ [`tmp${'qwertzui'[run - 1]}x/core.${run * 37}`]: 'dump' })],
  ])('is kept without a word, for one hunt, if its %s varies', (_, leave) => {
    const gitDir = newFolder();
    hunt((run) => ({ older: `${run}` }), { gitDir });
    const { warning, folders, store } = hunt(leave, { gitDir });
    expect([warning, folders]).toEqual([undefined, ['script-output']]);
    expect(contentsUnder(store)).toEqual([1, 2, 3, 4, 5, 6, 7, 8].flatMap((run) => Object.values(leave(run))));
  });

  it('is all that there is in CI', () => {
    const result = hunt((run) => run === 3 && { once: 'x' }, { attended: false });
    expect(result).toMatchObject({ warning: undefined, folders: ['script-output'] });
  });
});

describe('what a person may have saved', () => {
  it.each([
    ['once', (run) => run === 3 && { 'notes.md': 'mine' }],
    ['twice', (run) => [3, 4].includes(run) && { 'notes.md': 'mine' }],
    ["among a script's files", (run) => ({ 'out/log': 'same', ...(run === 3 && { 'out/notes.md': 'mine' }) })],
    ['over a file that a script writes', (run) => ({ 'notes.md': run === 3 ? 'mine' : 'same' })],
  ])('%s is kept, and the warning says where', (_, leave) => {
    const { warning } = hunt(leave);
    expect(warning).toMatch(/set back: "(out\/)?notes.md"\./);
    expect(contentsUnder(/14 days in (\S+)\./.exec(warning)[1])).toEqual(['mine']);
  });

  it('is kept when a larger file finds no room', () => {
    const { warning, store } = hunt((run) => run === 3 && { 'notes.md': 'mine', film: 257 * MEBIBYTE });
    expect(warning).toContain('no room within 256 MiB and 10000 files for "film"');
    expect(contentsUnder(store)).toEqual(['mine']);
  });

  it('goes after two weeks, or when newer copies need the room', () => {
    const gitDir = newFolder();
    const ages = { '2021-b': 1, '2022-c': 13, '2023-d': 1, '2024-a': 15 };
    for (const [name, days] of Object.entries(ages)) {
      const folder = join(gitDir, 'firstbad-removed', name);
      writeFiles(folder, { file: '' });
      truncateSync(join(folder, 'file'), days === 15 ? 0 : 100 * MEBIBYTE);
      utimesSync(folder, new Date(), new Date(Date.now() - days * 86_400_000));
    }
    expect(hunt(() => {}, { gitDir }).folders).toEqual(['2022-c', '2023-d']);
  });
});

it('keeps new files, repositories and edits of every kind that are saved during a hunt', async () => {
  const repository = line(2, { 0: { tracked: '', staged: '' } }).write({ untracked: 'before', 'own/file': 'before' });
  const before = stateOf(repository);
  const work = {
    new: '1',
    'own/new': '2',
    'folder/new': '3',
    tracked: '4',
    staged: '5',
    untracked: '6',
    added: '7',
    'clone/.git/HEAD': '8',
  };
  const [warning] = await inWorkspace(repository.path, async (visit) => {
    await visit(repository.ids[1]);
    repository.write(work).git('add', 'staged', 'added');
    mkdirSync(join(repository.path, 'clone/.git/refs'));
    await visit(repository.ids[0]);
  });
  const place = /days in (\S+)\./.exec(warning)[1];
  expect(contentsUnder(place).sort()).toEqual(Object.values(work));
  expect(existsSync(join(place, 'after-run-1/clone/.git/refs'))).toBe(true);
  expect(stateOf(repository)).toEqual(before);
});
