// @module-tag slow
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { Workspace } from '../../src/workspace/workspace.ts';
import { PROJECT, writeFiles } from '../support/folders.js';
import { Repository } from '../support/repository.js';
import { contentsUnder, inWorkspace, open, stateOf } from '../support/workspace.js';
import { busyCheckout } from './busy-checkout.js';

/** Does what the watchdog does. The pauses keep the files of before and after apart, on a coarse clock too. */
async function noteDeath(repository) {
  await sleep(20);
  repository.write({ '.git/firstbad/saved/died': '' });
  await sleep(20);
}

/** A hunt that stops dead in a run at commit 3. */
async function abandon(repository, { watchdog = true } = {}) {
  const workspace = await Workspace.claim(await open(repository.path), () => {});
  const checkout = await workspace.inPlace([]);
  await checkout.moveTo(repository.ids[3]);
  await checkout.settle();
  repository.write({ litter: 'junk', lock: 'junk' });
  if (watchdog) await noteDeath(repository);
  // A process id that no system gives out.
  repository.write({ '.git/firstbad/lock': repository.read('.git/firstbad/lock').replace(/^\d+/, '0') });
}

const rescued = (warning) => contentsUnder(/had saved is in (\S+)\./.exec(warning)[1]);

describe('the start after a kill', () => {
  it.each([true, false])('puts back a checkout that is as the hunt left it (watchdog: %s)', async (watchdog) => {
    const repository = busyCheckout();
    const before = stateOf(repository);
    await abandon(repository, { watchdog });
    const [warning] = await inWorkspace(repository.path);
    expect(stateOf(repository)).toEqual(before);
    expect(contentsUnder(/removed is in (\S+)\./.exec(warning)[1])).toEqual(['junk', 'junk']);
  });

  it('lets untracked files stay as they were written since', { tags: ['tour'] }, async () => {
    const repository = busyCheckout();
    await abandon(repository);
    const later = { 'later/new.txt': 'new', 'notes/é *.txt': 'written on' };
    repository.write(later);
    await inWorkspace(repository.path);
    expect([...Object.keys(later), 'edited'].map((path) => repository.read(path))).toEqual([
      'new',
      'written on',
      'mine',
    ]);
    expect(repository.git('branch', '--show-current')).toBe('main');
  });

  it.each([
    [
      'an edit',
      (repository) => repository.write({ lock: 'new edit' }),
      'HEAD is still at a commit that the hunt tested; you had "main"',
    ],
    ['a staged file', (repository) => repository.write({ feature: 'new' }).git('add', 'feature'), 'left as it is'],
    ['a commit', (repository) => repository.git('commit', '-qam', 'Later'), 'left as it is'],
    ['another branch', (repository) => repository.git('checkout', '-qfb', 'other', repository.ids[2]), 'left as it is'],
    ['a moved branch', (repository) => repository.git('branch', '-f', 'main', repository.ids[2]), 'left as it is'],
  ])('rolls nothing back after %s, and says where the saved files are', async (_, work, advice) => {
    const repository = busyCheckout();
    await abandon(repository);
    work(repository);
    const before = stateOf(repository);
    const [warning] = await inWorkspace(repository.path);
    expect(warning).toContain(advice);
    expect(stateOf(repository)).toEqual(before);
    // The edits, the untracked report, and the two ignored files that this commit tracks.
    expect(rescued(warning).sort()).toEqual(['edited after staging', 'mine', 'mine', 'mine', 'mine', "tonight's"]);
  });

  it('gives the ignored files back to a user who has returned to their branch', async () => {
    const repository = busyCheckout();
    await abandon(repository);
    repository.git('checkout', '-qf', 'main');
    repository.write({ staged: 'staged later' }).git('add', 'staged');
    repository.write({ staged: 'edited later' });
    const [warning] = await inWorkspace(repository.path);
    expect([repository.git('show', ':staged'), repository.read('staged')]).toEqual(['staged later', 'edited later']);
    expect([repository.read('.env'), repository.read('logs/old.log')]).toEqual(['mine', 'mine']);
    expect(rescued(warning)).toContain('edited after staging');
  });

  it('deletes nothing that it cannot read', async () => {
    const repository = busyCheckout();
    await abandon(repository);
    repository.write({ '.git/firstbad/saved/snapshot.json': '{"version":99}' });
    await expect(inWorkspace(repository.path)).rejects.toThrow('this version cannot read');
    expect(repository.read('.git/firstbad/saved/files/edited')).toBe('mine');
  });
});

describe('a checkout that version 1 saved before it was killed', () => {
  async function unpack() {
    const repository = new Repository();
    const sample = JSON.parse(readFileSync(join(PROJECT, 'test/formats/saved-checkout-v1.json'), 'utf8'));
    for (const [path, { folder, link, text, base64, mode }] of Object.entries(sample)) {
      const target = join(repository.path, path);
      mkdirSync(folder ? target : dirname(target), { recursive: true });
      if (link) symlinkSync(link, target);
      if (mode) writeFiles(repository.path, { [path]: text ?? Buffer.from(base64, 'base64') });
      if (mode) chmodSync(target, mode);
    }
    rmSync(join(repository.path, '.git/firstbad/saved/died'));
    await noteDeath(repository);
    return repository;
  }

  it('is put back whole', async () => {
    const repository = await unpack();
    await inWorkspace(repository.path);
    const status = '## main|A  added| D deleted| M edited|MM staged|?? link|?? notes/';
    expect(repository.git('status', '--porcelain', '--branch').split('\n')).toEqual(status.split('|'));
    const texts = ['edited', 'staged', 'added', '.env', 'notes/today', 'link'].map((path) =>
      repository.read(path).trim(),
    );
    expect(texts).toEqual(['mine', 'edited after staging', 'new', 'secret', 'notes', 'mine']);
    expect([repository.git('show', ':staged'), statSync(join(repository.path, '.env')).mode & 0o777]).toEqual([
      'staged',
      0o600,
    ]);
    expect(['empty', '.git/firstbad'].map((path) => existsSync(join(repository.path, path)))).toEqual([true, false]);
  });

  it('does not roll back later work', async () => {
    const repository = await unpack();
    repository.git('checkout', '-qf', 'main');
    repository.write({ edited: 'later' });
    const [warning] = await inWorkspace(repository.path);
    expect(repository.read('edited')).toBe('later');
    expect(rescued(warning)).toEqual(['secret\n', 'mine\n', 'notes\n', 'edited after staging\n']);
  });
});
