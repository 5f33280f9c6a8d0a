// @module-tag slow
import { expect, it } from 'vitest';
import { quickHunt } from '../support/cli.js';
import { cleanEnv, writeFiles } from '../support/folders.js';
import { readable } from '../support/pages.js';
import { start } from '../support/process.js';
import { BUG, line } from '../support/repository.js';

const sh = (repository, script) => start('sh', ['-ec', script], { cwd: repository.path, env: cleanEnv() });

it.each(['sh tset.sh', 'bash ./tset.sh', 'node tset.js'])('the script of "%s" is said to be mistyped', async (run) => {
  const { report } = await quickHunt(line(4), { run });
  expect([report.unknownCommand, report.runs]).toEqual([run.split(' ')[1], 2]);
});

it("a commit that cannot be checked out shows git's reason", async () => {
  const repository = line(5, { 1: { '.gitattributes': 'data filter=crypt', data: 'old' }, 2: BUG, 4: { data: null } });
  await sh(
    repository,
    `git config filter.crypt.required true; git config filter.crypt.clean cat; git config filter.crypt.smudge 'echo "no key" >&2; exit 1'`,
  );
  expect(readable((await quickHunt(repository)).report)).toContain('no key');
});

it('a culprit outside a sparse checkout is named, with or without its lines', async () => {
  const repository = line(4, { 0: { 'shop/fee': '5' }, 2: { 'shop/fee': '6', 'docs/news': 'Dearer' } });
  await sh(repository, 'git sparse-checkout set shop');
  expect((await quickHunt(repository, { run: 'grep -q 5 shop/fee', pinpoint: true })).culprit).toBe('2');
});

it('a bump is read from a manifest in UTF-16', async () => {
  const repository = line(1);
  for (const version of ['1.0', '2.0']) {
    writeFiles(repository.path, {
      'requirements.txt': Buffer.from(`\ufefffees==${version}\r\n`, 'utf16le'),
      [version]: '',
    });
    await sh(repository, 'git add .; git -c user.name=Test -c user.email=test@example.com commit --message=Pin');
  }
  const { report } = await quickHunt(repository, { run: '[ ! -e 2.0 ]' });
  expect(report.bumped).toEqual([{ name: 'fees', from: '1.0', to: '2.0' }]);
});

it('good and bad that are one commit get a warning', async () => {
  expect((await quickHunt(line(2, { 1: BUG }), { good: 2 })).stderr).toContain('good and bad are the same commit');
});

it('a hook in the config is turned off for our git commands', async () => {
  const repository = line(3, { 2: BUG });
  // A filter sees the config that git runs with, also where git is too old for such hooks.
  const filter = `git config hook.notify.enabled >> "$SCRATCH/enabled"; cat`;
  await sh(
    repository,
    `git config hook.notify.event post-checkout; git config hook.notify.command 'touch "$SCRATCH/ran"'
    mkdir -p .git/info; echo '* filter=see' > .git/info/attributes; git config filter.see.smudge '${filter}'`,
  );
  const hunting = quickHunt(repository);
  await hunting;
  expect((await sh(repository, `ls ${hunting.scratch}; sort -u ${hunting.scratch}/enabled`)).stdout).toBe(
    'calls\nenabled\nfalse\n',
  );
});
