import { strict as assert } from 'node:assert';
import { lstatSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { inWorkspace } from '../support/workspace.js';

function isPlainFile(root, path) {
  const stat = (inner) => lstatSync(join(root, inner), { throwIfNoEntry: false });
  const parts = path.split('/');
  const folders = parts.slice(1).map((_, index) => parts.slice(0, index + 1).join('/'));
  return folders.every((folder) => stat(folder)?.isDirectory()) && stat(path)?.isFile();
}

/** Takes a checkout through some commits, checks what each run would see, and does what careless scripts do. */
export function tour({ path: root, steps, untracked }) {
  return inWorkspace(root, async (_, workspace) => {
    const checkout = await workspace.inPlace([]);
    const { git } = checkout;
    for (const { commit, patch, overwrite, erase, stage } of steps) {
      await checkout.moveTo(commit);
      if (patch) {
        await checkout.makeRoomFor(patch);
        await git.run(['checkout', '--quiet', '--force', '--no-overlay', patch, '--', '.']);
      }
      await checkout.settle();

      const tracked = await git.fields(['ls-files', '-z']);
      assert.deepEqual(tracked, await git.fields(['ls-tree', '-r', '--name-only', '-z', patch ?? commit]));
      assert.equal(await git.run(['ls-files', '--deleted']), '');
      assert.equal(
        await git.run(['diff', '--ignore-cr-at-eol', '-I^OUTPUT', '-G^(mine|junk|version)', '--name-only']),
        '',
      );
      assert.equal(lstatSync(join(root, 'litter'), { throwIfNoEntry: false }), undefined);
      const clash = (one, other) => `${one}/`.startsWith(`${other}/`) || other.startsWith(`${one}/`);
      const visible = Object.keys(untracked).filter((path) => !tracked.some((other) => clash(path, other)));
      for (const path of visible) assert.equal(readFileSync(join(root, path), 'utf8'), untracked[path], path);

      const victims = [...tracked, ...visible].filter((path) => !path.startsWith('.git') && isPlainFile(root, path));
      const victim = (choice) => choice !== null && victims.length > 0 && join(root, victims[choice % victims.length]);
      if (victim(overwrite)) writeFileSync(victim(overwrite), 'junk of a script\n');
      if (victim(erase)) rmSync(victim(erase));
      mkdirSync(dirname(join(root, 'litter/deep/file')), { recursive: true });
      writeFileSync(join(root, 'litter/deep/file'), 'junk\n');
      if (stage) await git.succeeds(['add', '--all', '--force']);
    }
  });
}
