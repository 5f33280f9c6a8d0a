import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { it } from 'vitest';
import { SUITES } from '../runners/suites.js';
import { quickHunt } from '../support/cli.js';
import { newFolder } from '../support/folders.js';
import { linesOf } from '../support/process.js';
import { line } from '../support/repository.js';
import { toolEnv } from './runners-tools.js';

/** `before` gets a function that runs a script in the checkout, as the night's steps did. */
async function huntAfter(name, changes, before, run = SUITES[name].run) {
  const { files, setup = 'true' } = SUITES[name];
  const ignored = { '.gitignore': 'build\nnode_modules\n' };
  const repository = line(3, { 0: { broken: '', ...files, ...ignored }, ...changes });
  const [folder, temp] = [newFolder(), newFolder()];
  const envWith = (file) => ({ ...toolEnv(join(folder, file)), TMPDIR: temp });
  const step = (script) => spawnSync('bash', ['-c', script], { cwd: repository.path, env: envWith('before') });
  step(setup);
  before(step, run, repository);
  const { report, stderr } = await quickHunt(repository, { run, env: envWith('hunt') });
  const culprits = report.findings?.map(({ commit }) => repository.nameOf(commit)).sort();
  return { culprits, whole: linesOf(join(folder, 'hunt')).filter((test) => test === 'other').length, stderr };
}

it.for(['pytest', 'jest', 'vitest', 'ctest'])(
  '%s is never run whole after it left its failures',
  async (name, { expect }) => {
    const { stderr, ...outcome } = await huntAfter(name, { 2: { broken: 'fee' } }, (step, run) => step(run));
    expect(outcome, stderr).toEqual({ culprits: ['2'], whole: 0 });
  },
);

it('what a run of an older commit left hides no failure', async ({ expect }) => {
  const { culprits, stderr } = await huntAfter(
    'pytest',
    { 1: { broken: 'fee' }, 3: { broken: 'fee last' } },
    (step, run, { path, ids }) => {
      const moveTo = (commit) => execFileSync('git', ['reset', '-q', '--hard', ids[commit]], { cwd: path });
      moveTo(2);
      step(run);
      moveTo(3);
    },
  );
  expect(culprits, stderr).toEqual(['1', '3']);
});

it('a second call of pytest, which wipes out what the first noted, hides no failure', async ({ expect }) => {
  const only = `import os\ndef test_db(): assert os.environ['DB'] == 'lite' or not os.path.exists('bug')\n`;
  const { culprits, stderr } = await huntAfter(
    'pytest',
    { 1: { 'test_db.py': only }, 2: { bug: '' }, 3: { broken: 'fee' } },
    (step, run) => step(run),
    'code=0; for DB in pg lite; do DB=$DB python3 -m pytest || code=1; done; exit $code',
  );
  expect(culprits, stderr).toEqual(['2', '3']);
});

it('a second call that writes the same report hides no failure', async ({ expect }) => {
  const only = `import os\ndef test_db(): assert os.environ['DB'] == 'lite' or not os.path.exists('bug')\n`;
  const call = 'DB=$DB python3 -m pytest -p no:cacheprovider --junitxml=build/report.xml';
  const { culprits, stderr } = await huntAfter(
    'pytest',
    { 1: { 'test_db.py': only }, 2: { bug: '' }, 3: { broken: 'fee' } },
    (step, run) => step(run),
    `code=0; for DB in pg lite; do ${call} || code=1; done; exit $code`,
  );
  expect(culprits, stderr).toEqual(['2', '3']);
});

const NEEDS_NEIGHBOUR = `import os
def stock(): return 0 if os.path.exists('lazy') else 3
seen = {'stock': stock()}
def test_open(): seen['stock'] = 3
def test_rate(): assert not os.path.exists('bug'), 'wrong rate'
`;
const WITH_TOTAL = `${NEEDS_NEIGHBOUR}def test_rate_total(): assert seen['stock'] == 3\n`;

it('a test that only the rerun of leftovers fails is not hunted', async ({ expect }) => {
  const changes = { 1: { 'test_shop.py': WITH_TOTAL }, 2: { bug: '' }, 3: { lazy: '' } };
  const { culprits, stderr } = await huntAfter('pytest', changes, (step, run) => step(run));
  expect(culprits, stderr).toEqual(['2']);
});
