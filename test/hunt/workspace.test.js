import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CLI, quickHunt } from '../support/cli.js';
import { cleanEnv, newFolder, writeFiles } from '../support/folders.js';
import { readable } from '../support/pages.js';
import { isRunning, linesOf, start, until } from '../support/process.js';
import { BUG, line, TEST } from '../support/repository.js';

/** A checkout in the middle of somebody's work, with a history that gets in the way of all of it. */
function busyCheckout() {
  const repository = line(8, {
    0: {
      edited: 'committed',
      staged: 'committed',
      deleted: 'committed',
      unwatched: 'committed',
      lock: 'committed',
      'out/report.xml': 'tracked once',
      '.env': 'tracked once',
      logs: 'a file once',
    },
    2: { unwatched: 'committed later' },
    5: BUG,
    6: { 'out/report.xml': null, '.env': null, logs: null, '.gitignore': '.env\nnode_modules/\nlogs/\n' },
  });
  repository.write({ staged: 'staged', 'new staged': 'staged' }).git('add', '.');
  repository.git('update-index', '--assume-unchanged', 'unwatched');
  repository.write({
    staged: 'edited after staging',
    edited: 'mine',
    unwatched: 'mine',
    'out/report.xml': "tonight's",
    'notes/é *.txt': 'mine',
    'run.sh': TEST,
  });
  repository.write({ '.env': 'mine', 'node_modules/dep/index.js': 'installed', 'logs/old.log': 'mine' });
  rmSync(join(repository.path, 'deleted'));
  chmodSync(join(repository.path, 'run.sh'), 0o755);
  chmodSync(join(repository.path, 'work/9/8.txt'), 0o600);
  symlinkSync('edited', join(repository.path, 'link'));
  mkdirSync(join(repository.path, 'empty'));
  return repository;
}

const VANDAL = `echo junk > lock; mkdir -p out litter/deep; echo junk > out/report.xml; echo junk > litter/deep/file; rm -rf notes; git add lock; ${TEST}`;
// The output fills the pipe, so the script gets past it only once the hunt is watching.
const WAIT_AT = (call) =>
  `if [ $CALL = ${call} ]; then trap '' TERM INT; head -c 1000000 /dev/zero; sleep 600 & echo "$$\n$!" > "$SCRATCH/p"; mv "$SCRATCH/p" "$SCRATCH/pids"; wait; fi`;
const waiting = async (started) => {
  await until(() => existsSync(join(started.scratch, 'pids')));
  return linesOf(join(started.scratch, 'pids'));
};

describe('the checkout', () => {
  it.each([{}, { isolate: true }, { jobs: 3 }])('is as it was after a hunt with %j', async (options) => {
    const repository = busyCheckout();
    const before = repository.state();
    expect((await quickHunt(repository, { run: VANDAL, ...options })).culprit).toBe('5');
    expect(repository.state()).toEqual(before);
  });

  it("gives each run the commit's files, the user's untracked ones, and nothing of the run before", async () => {
    const checks = [
      '[ "$(cat edited staged deleted lock)" = committedcommittedcommittedcommitted ]',
      '[ ! -e litter ] && [ -e notes/é* ] && [ -e node_modules/dep/index.js ] && [ -e "new staged" ]',
      'git diff --quiet HEAD',
      `if [ -e .gitignore ]; then [ "$(cat .env out/report.xml)" = "minetonight's" ]; else [ "$(cat .env)" = "tracked once" ]; fi`,
    ];
    const run = `if [ -z "$(git diff --cached --name-only)" ]; then ${checks.map((check) => `{ ${check}; } || exit 200`).join('; ')}; fi; ${VANDAL.replace(TEST, './run.sh')}`;
    expect((await quickHunt(busyCheckout(), { run })).culprit).toBe('5');
  });

  it('never has its hooks run', async () => {
    const repository = line(6, { 4: BUG });
    const scratch = newFolder();
    for (const hook of [
      'post-checkout',
      'post-merge',
      'post-index-change',
      'reference-transaction',
      'prepare-commit-msg',
    ]) {
      repository.write({ [`.git/hooks/${hook}`]: `#!/bin/sh\necho ${hook} >> ${scratch}/hooks\n` });
      chmodSync(join(repository.path, '.git/hooks', hook), 0o755);
    }
    for (const isolate of [false, true]) expect((await quickHunt(repository, { isolate })).culprit).toBe('4');
    expect(linesOf(join(scratch, 'hooks'))).toEqual([]);
    repository.git('checkout', '--detach');
    expect(linesOf(join(scratch, 'hooks'))).toContain('post-checkout');
  });

  it('is never written outside of, through a link in an old commit', async () => {
    const outside = newFolder();
    const repository = line(4, { 0: { out: { symlink: outside } }, 3: { out: null, ...BUG } }).write({
      'out/report.xml': 'mine',
    });
    const before = repository.state();
    expect((await quickHunt(repository)).culprit).toBe('3');
    expect([readdirSync(outside), repository.state()]).toEqual([[], before]);
  });

  it('keeps a log that the hunt itself is being written to', async () => {
    const repository = line(6, { 4: BUG });
    await start(
      'sh',
      [
        '-c',
        `"$0" "$1" --good HEAD~6 --confidence 0.99 -- test ! -e bug 2> progress.log | tee result.log`,
        process.execPath,
        CLI,
      ],
      { cwd: repository.path, env: cleanEnv() },
    );
    expect(repository.read('progress.log')).toMatch(/Run 1: [^]*Run 8: /);
    expect(repository.read('result.log')).toContain(repository.ids[4]);
  });

  it('is refused in the middle of a merge, unless isolate is on', async () => {
    const repository = line(4, { 3: BUG }).add([{ name: 'side', parents: [1], branch: 'side' }]);
    repository.git('merge', '--no-commit', 'side');
    const before = repository.state();
    expect(await quickHunt(repository)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('A merge is under way'),
    });
    expect((await quickHunt(repository, { isolate: true })).culprit).toBe('3');
    expect(repository.state()).toEqual(before);
  });

  it('takes one hunt at a time', async () => {
    const repository = line(6, { 4: BUG });
    const first = quickHunt(repository, {
      run: `touch "$SCRATCH/pids"; until [ -e "$SCRATCH/go" ]; do sleep 0.05; done; ${TEST}`,
    });
    await waiting(first);
    expect(await quickHunt(repository)).toMatchObject({
      code: 2,
      calls: [],
      stderr: expect.stringContaining('Another hunt'),
    });
    writeFiles(first.scratch, { go: '' });
    expect((await first).culprit).toBe('4');
  });
});

describe('an interrupted hunt', () => {
  it.each(['SIGTERM', 'SIGINT'])('ends even a stubborn script on %s and puts everything back', async (signal) => {
    const repository = busyCheckout();
    const before = repository.state();
    const started = quickHunt(repository, { run: `${WAIT_AT(3)}; ${VANDAL}` });
    const pids = await waiting(started);
    started.child.kill(signal);
    expect(await started).toMatchObject({ code: 130, status: 'aborted' });
    expect(pids.filter(isRunning)).toEqual([]);
    expect(repository.state()).toEqual(before);
  });

  async function killDuringScript(repository, options) {
    const started = quickHunt(repository, { run: `echo junk > litter.txt; ${WAIT_AT(2)}; ${VANDAL}`, ...options });
    const pids = await waiting(started);
    started.child.kill('SIGKILL');
    await until(() => !pids.some(isRunning) && existsSync(join(repository.path, '.git/firstbad/saved/died')));
  }

  it.each([{}, { isolate: true }])(
    'with %j takes its script along on SIGKILL, and the next start recovers',
    async (options) => {
      const repository = busyCheckout();
      const before = repository.state();
      await killDuringScript(repository, options);
      expect((await quickHunt(repository)).culprit).toBe('5');
      expect(repository.state()).toEqual(before);
    },
  );

  /** A git that kills the hunt just before its nth call, so that every step can be the last. */
  const killingGit = (nth) => {
    const folder = newFolder();
    writeFiles(folder, {
      git: `#!/bin/sh\necho >> ${folder}/count\nif [ "$(wc -l < ${folder}/count)" -ge ${nth} ]; then kill -s KILL $PPID; exit 1; fi\nPATH="${process.env.PATH}" exec git "$@"\n`,
    });
    chmodSync(join(folder, 'git'), 0o755);
    return { PATH: `${folder}:${process.env.PATH}` };
  };

  it('loses nothing whichever git call it is killed at', async () => {
    const repository = busyCheckout();
    const before = repository.state();
    const run = 'echo junk > lock; echo junk > litter; echo junk > out/report.xml; test ! -e bug';
    let kills = 0;
    for (
      let nth = 8;
      (await quickHunt(repository, { run, 'max-runs': 1, env: killingGit(nth) })).code === null;
      nth += 1
    ) {
      kills++;
      // Wrong input ends the next start right after it has recovered.
      expect((await quickHunt(repository, { good: 'nonsense' })).stderr).toContain('"nonsense" is not a commit');
      rmSync(join(repository.path, '.git/firstbad-rescued'), { recursive: true, force: true });
      expect(repository.state()).toEqual(before);
    }
    expect(kills).toBeGreaterThan(4);
  });

  it('keeps what the user wrote after the kill', async () => {
    const repository = busyCheckout();
    await killDuringScript(repository);
    repository.write({ 'later.txt': 'new work', lock: 'new edit' });
    const { stderr } = await quickHunt(repository);
    expect(repository.read('later.txt')).toBe('new work');
    expect(repository.read('edited')).toBe('mine');
    expect(readFileSync(join(/meantime are in (\S+)\./.exec(stderr)[1], 'lock'), 'utf8')).toBe('new edit');
  });

  it('leaves a checkout alone that has moved on, and says where the saved files are', async () => {
    const repository = busyCheckout();
    await killDuringScript(repository);
    repository.git('checkout', '-fb', 'other', repository.ids[7]);
    const { stderr } = await quickHunt(repository);
    expect(repository.git('branch', '--show-current')).toBe('other');
    expect(readFileSync(join(/had saved is in (\S+)\./.exec(stderr)[1], 'edited'), 'utf8')).toBe('mine');
  });
});

describe('submodules', () => {
  const env = { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'protocol.file.allow', GIT_CONFIG_VALUE_0: 'always' };
  const library = () => line(3, { 2: BUG });
  const modules = (path, { path: url }) => ({
    '.gitmodules': `[submodule "${path}"]\n\tpath = ${path}\n\turl = file://${url}\n`,
  });
  const pin = (source, commit) => ({ lib: { submodule: source.ids[commit] ?? commit } });
  const run = '[ -d lib/work ] || exit 200; [ ! -e lib/bug ]';

  it.each([{}, { isolate: true }])('follow each commit with %j, and get their edits back', async (options) => {
    const source = library();
    const repository = line(8, {
      0: { ...modules('lib', source), ...pin(source, 0) },
      2: pin(source, 1),
      5: pin(source, 2),
      7: pin(source, 3),
    });
    repository.git('submodule', 'update', '--init', '--depth=1');
    repository.write({ 'lib/mine.txt': 'mine', 'lib/work/1/0.txt': 'edited' });
    const before = repository.state();
    expect((await quickHunt(repository, { run, env, ...options })).culprit).toBe('5');
    expect(repository.state()).toEqual(before);
  });

  it('skip a commit whose pinned commit is gone', async () => {
    const source = library();
    const repository = line(8, {
      0: { ...modules('lib', source), ...pin(source, 0) },
      4: pin(source, 'f'.repeat(40)),
      5: pin(source, 1),
      7: pin(source, 2),
    });
    repository.git('submodule', 'update', '--init');
    const result = await quickHunt(repository, { run, env });
    expect(result.culprit).toBe('7');
    expect(readable(result.report)).toContain('a submodule could not be checked out (lib)');
  });

  it("leave the user's files in their place alone", async () => {
    const source = library();
    const repository = line(4, { 0: { ...modules('lib', source), ...pin(source, 0) }, 3: BUG }).write({
      'lib/unpacked': 'mine',
    });
    const before = repository.state();
    expect((await quickHunt(repository, { run: `[ -e lib/unpacked ] || exit 200; ${TEST}`, env })).culprit).toBe('3');
    expect(repository.state()).toEqual(before);
  });

  it('that were dropped but are still on disk are not moved', async () => {
    const source = library();
    const repository = line(2, { 0: { ...modules('lib', source), ...pin(source, 0) } });
    repository.git('submodule', 'update', '--init');
    repository.git('-C', 'lib', 'switch', 'main');
    repository.extend(3, { 3: { '.gitmodules': null, lib: null }, 5: BUG });
    const before = repository.state();
    expect((await quickHunt(repository, { env })).culprit).toBe('5');
    expect([repository.state(), repository.git('-C', 'lib', 'branch', '--show-current')]).toEqual([before, 'main']);
  });

  it('that were dropped are there for the old commits alone', async () => {
    const source = library();
    const repository = line(8, {
      0: { ...modules('lib', source), ...pin(source, 0) },
      5: { '.gitmodules': null, lib: null },
    });
    const before = repository.state();
    expect((await quickHunt(repository, { run: '[ -d lib/work ]', env })).culprit).toBe('5');
    expect(repository.state()).toEqual(before);
  });

  it('that replaced a plain folder are not there for the old commits', async () => {
    const source = library();
    const repository = line(4, { 0: { 'lib/vendored': '' } })
      .extend(1, { 5: { 'lib/vendored': null } })
      .extend(3, { 6: { ...modules('lib', source), ...pin(source, 2) } });
    repository.git('submodule', 'update', '--init');
    const before = repository.state();
    expect((await quickHunt(repository, { run: '[ ! -e lib/bug ]', env })).culprit).toBe('6');
    expect(repository.state()).toEqual(before);
  });
});
