// @module-tag slow
import { existsSync, mkdirSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, it } from 'vitest';
import { CheckoutFailure } from '../../src/workspace/checkout/checkout.ts';
import { cleanEnv, newFolder } from '../support/folders.js';
import { line } from '../support/repository.js';
import { filesOf, inWorkspace, stateOf } from '../support/workspace.js';
import { busyCheckout } from './busy-checkout.js';

const shell = ({ path }, script) =>
  execa('sh', ['-ec', `git() { command git -c user.name=T -c user.email=t@example.com "$@"; }\n${script}`], {
    cwd: path,
    env: cleanEnv(),
    extendEnv: false,
  });

const STRIP = `git config filter.strip.clean "grep -v ^OUTPUT"; git config filter.strip.smudge cat`;
const NOTEBOOK = { 0: { '.gitattributes': '*.nb filter=strip\n', 'a.nb': 'cell\n' } };
const WITH_OUTPUT = `${STRIP}; printf 'cell 2\\nOUTPUT\\n' >> a.nb; git commit -qam Cell`;
const NESTED = 'git init -q lib; cd lib; echo 1 > f; git add f; git commit -qm One; git gc -q';

describe('a hunt in place leaves untouched', () => {
  it.each([
    ['what a clean filter hides', NOTEBOOK, WITH_OUTPUT],
    [
      'the same, when a script overwrites it',
      NOTEBOOK,
      `${STRIP}; echo OUTPUT >> a.nb; git add a.nb`,
      'echo junk > a.nb',
    ],
    ['line feeds under core.autocrlf', { 0: { a: '1\n' }, 2: { a: '22\n' } }, 'git config core.autocrlf true'],
    [
      'mixed line endings',
      { 0: { a: '1\n' } },
      `git config core.autocrlf input; printf '1\\r\\n2\\n' > a; git commit -qam Mix`,
    ],
    ['an unexpanded $Id$', { 0: { a: '' }, 2: { a: '$Id$' } }, 'echo "a ident" > .gitattributes'],
    ['a mode that git is told to overlook', { 2: { a: '' } }, 'git config core.fileMode false; chmod +x a'],
    ['a repository where a link was', { 0: { lib: { symlink: '../lib' } }, 2: { lib: null } }, NESTED],
    ['a repository where files were', { 0: { 'lib/f': 'old' }, 2: { 'lib/f': null } }, NESTED],
    ['a repository in a tracked folder', { 2: { 'lib/tracked': '' } }, NESTED],
    [
      'an empty ignored folder',
      { 0: { 'logs/.keep': '' }, 2: { 'logs/.keep': null, '.gitignore': 'logs/' } },
      'mkdir logs',
    ],
    ['a private folder that old commits lack', { 2: { 'keys/k': '' } }, 'chmod 700 keys'],
    ['a deleted skip-worktree file', { 2: { a: '' } }, 'git update-index --skip-worktree a; rm a'],
    [
      'a sparse checkout',
      { 0: { 'in/a': '1', 'out/a': '1' }, 2: { 'in/a': '22', 'out/a': '22' } },
      'git sparse-checkout set in',
    ],
    ['ignored files that a script stages', { 2: { '.gitignore': '.env' } }, 'echo mine > .env', 'git add -A'],
    [
      'ignored files that a script commits',
      { 2: { '.gitignore': '.env' } },
      'echo mine > .env',
      'git add -Af; git commit -qm X',
    ],
    [
      'a file that only the index has lost',
      { 0: { a: '1' } },
      'git rm -q --cached a; echo a > .gitignore; echo mine > a',
    ],
    ['a named pipe', { 2: { 'run/a': '' } }, 'mkfifo run/pipe'],
    [
      'a conflict that a stash left',
      { 0: { a: '1\n' } },
      'echo 2 > a; git stash -q; echo 3 > a; git commit -qam 3; ! git stash pop',
    ],
    [
      'files whose filter has stopped working',
      NOTEBOOK,
      `${WITH_OUTPUT}; git config filter.strip.required true`,
      'git config filter.strip.smudge false',
    ],
  ])('%s', async (_, history, deed, script) => {
    const repository = line(2, history);
    await shell(repository, deed);
    const state = () => ({ ...stateOf(repository), config: undefined });
    const before = state();
    await inWorkspace(repository.path, async (visit) => {
      for (const commit of [repository.git('rev-parse', 'HEAD'), repository.ids[0]]) await visit(commit);
      if (script) await shell(repository, script);
    });
    expect(state()).toEqual(before);
  });
});

describe('each run', () => {
  it("sees the commit's files, the user's untracked ones, and nothing of the run before", async () => {
    const repository = busyCheckout();
    const read = (...paths) => paths.map((path) => repository.read(path));
    await inWorkspace(repository.path, async (visit, workspace) => {
      for (const number of [8, 3, 7, 7]) {
        await visit(repository.ids[number]);
        expect(read('edited', 'staged', 'deleted', 'lock')).toEqual(Array(4).fill('committed'));
        expect(read('notes/é *.txt', 'new staged', 'node_modules/dep/index.js')).toEqual([
          'mine',
          'staged',
          'installed',
        ]);
        expect(read('.env', 'out/report.xml')).toEqual(
          number < 6 ? ['tracked once', 'tracked once'] : ['mine', "tonight's"],
        );
        expect(['litter', 'empty'].map((path) => existsSync(join(repository.path, path)))).toEqual([false, true]);
        await shell(
          repository,
          'echo junk | tee lock out/report.xml; mkdir -p litter/deep; rm -r notes empty; git add lock',
        );
      }
      expect(workspace.editedFiles.sort()).toEqual(['deleted', 'edited', 'staged', 'unwatched']);
    });
  });

  it('lacks a folder that its commit lacks', async () => {
    const repository = line(2, { 2: { 'web/deep/index': '' } });
    await inWorkspace(repository.path, async (visit) => {
      await visit(repository.ids[0]);
      expect(readdirSync(repository.path).sort()).toEqual(['.git', 'work']);
    });
  });

  it('sees thousands of untracked files as they were, though they are only watched', async () => {
    const files = Object.fromEntries(Array.from({ length: 600 }, (_, n) => [`data/${n % 3}/${n}`, `mine ${n}`]));
    const repository = line(2, { 0: { '.gitignore': '*.pyc' } }).write(files);
    const data = () => filesOf(join(repository.path, 'data'), { identity: false });
    const before = data();
    const scripts = [
      'echo junk > data/0/0; rm data/1/1; mkdir data/2/new; echo > data/2/new/f',
      'chmod 600 data/0/3',
      'rm -r data/1',
      'echo junk > data/1/4',
    ];
    await inWorkspace(repository.path, async (visit) => {
      for (const [index, script] of scripts.entries()) {
        await visit(repository.ids[index % 3]);
        expect(data()).toEqual(before);
        await shell(repository, script);
      }
      await shell(repository, 'echo cache > data/0/0.pyc');
    });
    expect(data()).toEqual({ ...before, '0/0.pyc': expect.stringContaining('cache') });
  });

  it('is repeated on what setup made, unless the run before spoilt that', async () => {
    const repository = line(1, { 0: { lock: 'committed', source: 'committed' } }).write({ mine: 'mine' });
    await inWorkspace(repository.path, async (visit) => {
      const checkout = await visit(repository.ids[0]);
      await shell(repository, 'echo installed > lock; mkdir -p built/empty; echo 1 > built/program');
      const [rewind, afterSetup] = [await checkout.bookmark(), filesOf(repository.path)];
      await shell(repository, 'echo junk | tee source mine built/core litter');
      expect([await rewind(), filesOf(repository.path)]).toEqual([true, afterSetup]);
      await shell(repository, 'echo junk > built/program');
      expect(await rewind()).toBe(false);
    });
  });
});

describe('the checkout', () => {
  it('is never written outside of, through a link in an old commit', async () => {
    const outside = newFolder();
    const repository = line(2, { 0: { out: { symlink: outside } }, 2: { out: null } }).write({ 'out/report': 'mine' });
    await inWorkspace(repository.path, (visit) => visit(repository.ids[0]));
    expect([readdirSync(outside), repository.read('out/report')]).toEqual([[], 'mine']);
  });

  it('keeps what setup last built, and the times of its sources', async () => {
    const history = {
      0: { 'out/app': 'tracked once', 'a.c': '1\n', 'b.c': '1\n' },
      2: { 'out/app': null, 'a.c': '22\n', '.gitignore': 'out' },
    };
    const repository = line(2, history).write({ 'out/app': 'old build' });
    repository.git('config', 'core.autocrlf', 'true');
    const seconds = () =>
      ['a.c', 'b.c'].map((path) => Math.round(statSync(join(repository.path, path)).mtimeMs / 1000));
    await inWorkspace(repository.path, async (visit) => {
      for (const number of [0, 2]) await visit(repository.ids[number]);
      for (const path of ['a.c', 'b.c']) utimesSync(join(repository.path, path), 1e9, 1e9);
      repository.write({ 'out/app': 'new build' });
    });
    expect([repository.read('out/app'), repository.read('a.c'), seconds()]).toEqual(['new build', '22\n', [1e9, 1e9]]);
  });

  it.each([false, true])('goes on after a commit that cannot be checked out (isolate: %s)', async (isolate) => {
    const files = {
      0: { '.gitattributes': '*.bin filter=f', a: '1' },
      1: { a: '22', b: 'new', 'z.bin': '' },
      2: { b: null, 'z.bin': null, a: '333' },
    };
    const repository = line(2, files);
    await shell(
      repository,
      'git config filter.f.smudge false; git config filter.f.clean cat; git config filter.f.required true',
    );
    const before = stateOf(repository);
    const use = async (visit) => {
      const failure = await visit(repository.ids[1]).catch((error) => error);
      expect([failure instanceof CheckoutFailure, failure.path]).toEqual([true, 'z.bin']);
      const { root } = await visit(repository.ids[0]);
      expect(readdirSync(root).sort()).toEqual(['.git', '.gitattributes', 'a', 'work']);
    };
    expect(await inWorkspace(repository.path, use, { isolate })).toEqual([]);
    expect(stateOf(repository)).toEqual(before);
  });

  it("does not blame a commit for somebody's lock, and is put back once that is gone", async () => {
    const repository = busyCheckout();
    const before = stateOf(repository);
    const lock = join(repository.path, '.git/index.lock');
    const hunt = inWorkspace(repository.path, async (visit) => {
      await visit(repository.ids[3]);
      mkdirSync(lock);
      await expect(visit(repository.ids[1])).rejects.not.toBeInstanceOf(CheckoutFailure);
    });
    await expect(hunt).rejects.toThrow(/could not be put back.*index\.lock.*Your files are safe/);
    rmSync(lock, { recursive: true });
    await inWorkspace(repository.path);
    expect(stateOf(repository)).toEqual(before);
  });

  it('is refused in the middle of a merge, unless isolate is on', async () => {
    const repository = line(2).add([{ name: 'side', parents: [1], branch: 'side' }]);
    repository.git('merge', '--no-commit', 'side');
    const before = repository.state();
    const use = (visit) => visit(repository.ids[0]);
    await expect(inWorkspace(repository.path, use)).rejects.toThrow('A merge is under way');
    await inWorkspace(repository.path, use, { isolate: true });
    expect(repository.state()).toEqual(before);
  });

  it('takes one hunt at a time', async () => {
    const { path } = line(0);
    await inWorkspace(path, () => expect(inWorkspace(path)).rejects.toThrow('Another hunt'));
    expect(await inWorkspace(path)).toEqual([]);
  });
});
