import { chmodSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { BUG, line, TEST } from '../support/repository.js';

/** A checkout in the middle of somebody's work, with a history that gets in the way of all of it. */
export function busyCheckout() {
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
