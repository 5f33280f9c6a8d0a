// @module-tag slow
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { BUG, line } from '../support/repository.js';
import { inWorkspace } from '../support/workspace.js';

const source = () => line(2, { 2: BUG });
const modules = ({ path }) => ({ '.gitmodules': `[submodule "lib"]\n\tpath = lib\n\turl = file://${path}\n` });
const pin = (library, commit) => ({ lib: { submodule: library.ids[commit] ?? commit } });
const DROPPED = { '.gitmodules': null, lib: null };

/** What a run at each commit finds in lib. The checkout must be as it was afterwards. */
async function survey(repository, numbers, options) {
  const before = repository.state();
  const found = [];
  const use = async (visit) => {
    for (const number of numbers) {
      const { root, missingSubmodule } = await visit(repository.ids[number]);
      const names = ['work', 'bug', 'mine'].filter((name) => existsSync(join(root, 'lib', name)));
      found.push(missingSubmodule ? `no ${missingSubmodule}` : names.join(' '));
    }
  };
  expect(await inWorkspace(repository.path, use, options)).toEqual([]);
  expect(repository.state()).toEqual(before);
  return found;
}

describe('submodules', () => {
  it.each([
    [false, ['work mine', 'work bug mine']],
    [true, ['work', 'work bug']],
  ])('follow each commit, and get their edits back (isolate: %s)', async (isolate, expected) => {
    const library = source();
    const repository = line(2, { 0: { ...modules(library), ...pin(library, 0) }, 2: pin(library, 2) });
    repository.git('submodule', 'update', '--init', '--depth=1');
    repository.write({ 'lib/mine': 'mine', 'lib/work/1/0.txt': 'edited' });
    expect(await survey(repository, [0, 2], { isolate })).toEqual(expected);
  });

  it('are named when their pinned commit is gone', async () => {
    const library = source();
    const repository = line(1, { 0: { ...modules(library), ...pin(library, 'f'.repeat(40)) }, 1: pin(library, 2) });
    repository.git('submodule', 'update', '--init');
    expect(await survey(repository, [0, 1])).toEqual(['no lib', 'work bug']);
  });

  it("leave the user's files in their place alone", async () => {
    const library = source();
    const repository = line(1, { 0: { ...modules(library), ...pin(library, 0) } }).write({ 'lib/mine': 'mine' });
    expect(await survey(repository, [0])).toEqual(['mine']);
  });

  it('that were dropped but are still on disk are not moved', async () => {
    const library = source();
    const repository = line(0, { 0: { ...modules(library), ...pin(library, 0) } });
    repository.git('submodule', 'update', '--init');
    repository.git('-C', 'lib', 'switch', 'main');
    expect(await survey(repository.extend(1, { 1: DROPPED }), [0, 1])).toEqual(['no lib', 'work bug']);
    expect(repository.git('-C', 'lib', 'branch', '--show-current')).toBe('main');
  });

  it('that were dropped are there for the old commits alone', async () => {
    const library = source();
    const repository = line(1, { 0: { ...modules(library), ...pin(library, 0) }, 1: DROPPED });
    expect(await survey(repository, [0, 1, 0])).toEqual(['work', '', 'work']);
  });

  it('that replaced a plain folder are not there for the old commits', async () => {
    const library = source();
    const repository = line(2, {
      0: { 'lib/mine': '' },
      1: { 'lib/mine': null },
      2: { ...modules(library), ...pin(library, 2) },
    });
    repository.git('submodule', 'update', '--init');
    expect(await survey(repository, [0, 2, 1, 0])).toEqual(['mine', 'work bug', '', 'mine']);
  });
});
