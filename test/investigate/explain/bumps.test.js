import { describe, expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { hash, line } from '../../../bench/simulated/repository.ts';

const lock = (version, more) =>
  JSON.stringify({ lockfileVersion: 3, packages: { 'node_modules/fees': { version } }, ...more });
const manifest = (fees, more) => JSON.stringify({ dependencies: { fees }, ...more });
const NPM = { 'package.json': manifest('^1.0.0'), 'package-lock.json': lock('1.0.0') };

/** The report, with commits by their names. */
async function hunt(changes, scenario) {
  const repository = line(12, changes);
  const { report, ...result } = await simulate(repository, { run: () => false, ...scenario });
  const text = JSON.stringify(report).replace(/[0-9a-f]{40}/g, (id) => repository.nameOf(id));
  return { ...JSON.parse(text), culprit: result.culprit };
}

describe('with no setup, commits that changed dependencies are listed with the setup for', () => {
  it.each([
    ['pip', { 'requirements.txt': 'fees==2' }, 'pip install -r requirements.txt'],
    ['a folder of requirements', { 'requirements/dev.txt': 'fees==2' }, 'pip install -r requirements/dev.txt'],
    ['Poetry', { 'poetry.lock': '2', 'pyproject.toml': '2' }, 'poetry install'],
    ['uv', { 'uv.lock': '2' }, 'uv sync --locked'],
    ['Bundler', { 'Gemfile.lock': '2', Gemfile: '2' }, 'bundle install'],
    ['Go', { 'go.mod': '2' }, 'go mod download'],
    ['npm, where the job did not install from the lock', { ...NPM, 'package-lock.json': lock('2.0.0') }, 'npm ci'],
    ['a project in a folder', { 'my api/composer.lock': '2' }, "(cd 'my api' && composer install)"],
  ])('%s', async (_, files, setup) => {
    expect((await hunt({ 4: files })).untestedBumps).toMatchObject({ commits: ['4'], setup });
  });
});

describe('no commit is listed', () => {
  it.each([
    ['with any setup', { 4: { 'requirements.txt': '2' } }, { setup: () => true }],
    ['where run installs by itself', { 4: { 'Cargo.lock': '2' } }, { inputs: { run: 'cargo test' } }],
    [
      'for a new script',
      { 0: { 'package.json': manifest('1') }, 4: { 'package.json': manifest('1', { scripts: {} }) } },
    ],
    ["for the docs or a test's data", { 4: { 'docs/requirements.txt': '2', 'test/fixtures/a/Gemfile': '2' } }],
    [
      'that came before the culprit',
      { 2: { 'requirements.txt': '2', '.nvmrc': '22' }, 4: { bug: '' } },
      { run: ({ has }) => !has('bug') },
    ],
  ])('%s', async (_, changes, scenario) => {
    const { untestedBumps, invisibleChanges } = await hunt(changes, scenario);
    expect([untestedBumps, invisibleChanges]).toEqual([undefined, undefined]);
  });
});

describe('a commit that fails with a package that was moved later', () => {
  const history = (source, bump = 'Fee-Tables==2\nrates==1\n') => ({
    0: { 'requirements.txt': 'Fee-Tables==1\nrates==1\n' },
    4: { 'shop.py': source },
    9: { 'requirements.txt': bump },
  });
  const failsWith = (output) => ({ run: ({ has }) => !has('shop.py') || { code: 1, output } });

  it.each([
    ['it imports the package', 'from fee_tables import flat', 'AssertionError: 3 != 4'],
    ['it calls the package', 'total = fee_tables.flat()', 'AssertionError: 3 != 4'],
    ['the failure names the package', 'total = flat()', "AttributeError: module 'fee_tables' has no attribute 'flat'"],
  ])('is not named if %s', async (_, source, output) => {
    const { commit, result } = await hunt(history(source), failsWith(output));
    expect([commit, result]).toMatchObject([
      null,
      { cause: 'later-bump', candidates: ['4', '9'], packages: ['Fee-Tables'] },
    ]);
  });

  it.each([
    ['it uses only a package that stayed', history('import rates')],
    ['the name is only a word in a comment', history('# fee_tables are not used here')],
    ['the name is only a string in the code', history('kind = "fee_tables"')],
    ['only its tests use the package', { ...history('x'), 4: { 'shop.py': 'x', 'test_shop.py': 'import fee_tables' } }],
    ['the package was only added later', history('import taxes', 'Fee-Tables==1\nrates==1\ntaxes==1\n')],
    ['each commit had its own install', history('import fee_tables'), { setup: () => true }],
  ])('is named if %s', async (_, changes, more) => {
    expect((await hunt(changes, { ...failsWith('AssertionError: 3 != 4'), ...more })).culprit).toBe('4');
  });
});

describe('where a lock file cannot be installed', () => {
  const [FIRST, BROKEN, LAST] = ['1.0.0', '1.1.0', '2.0.0'].map((version) => lock(version));
  const HISTORY = { 0: NPM, 3: { 'package-lock.json': BROKEN }, 9: { 'package-lock.json': LAST } };
  async function huntWith(changes, { installs, fails }) {
    const inUse = (read) => (installs.includes(read('package-lock.json')) ? read('package-lock.json') : LAST);
    const install = ({ read }) => {
      const own = read('package-lock.json');
      const facts = own === LAST ? {} : inUse(read) === own ? { swapped: true } : { problem: { cause: 'withdrawn' } };
      return { locks: [{ file: 'package-lock.json', blob: hash(own), ...facts }] };
    };
    return hunt({ ...HISTORY, ...changes }, { install, run: ({ has, read }) => !fails(inUse(read), has) });
  }

  it("the commit where tonight's install begins to stand in is not blamed for a later bump", async () => {
    const report = await huntWith({}, { installs: [FIRST], fails: (inUse) => inUse === LAST });
    expect(report).toMatchObject({
      status: 'ambiguous',
      untestedBumps: { commits: ['3', '9'], problem: { cause: 'withdrawn' } },
    });
    expect(report.candidates).toContain('9');
  });

  it('a culprit among those commits is still found', async () => {
    const report = await huntWith({ 6: { bug: '' } }, { installs: [FIRST], fails: (_, has) => has('bug') });
    expect(report.culprit).toBe('6');
  });

  it('and none can, the bumps are listed and no setup is advised', async () => {
    const { status, untestedBumps } = await huntWith({}, { installs: [], fails: (inUse) => inUse === LAST });
    expect(status).toBe('good-fails');
    expect(untestedBumps).toEqual({
      commits: ['3', '9'],
      files: ['package-lock.json'],
      problem: { cause: 'withdrawn' },
    });
  });
});

describe('what the culprit moved', () => {
  const culprit = (before, after) => hunt({ 0: before, 4: { ...after, bug: '' } }, { run: ({ has }) => !has('bug') });

  it.each([
    [
      'comes from the lock file, not the manifest',
      NPM,
      { 'package.json': manifest('^2.0.0'), 'package-lock.json': lock('2.0.0') },
    ],
    ['is read for other ecosystems', { 'requirements.txt': 'fees==1.0.0\n' }, { 'requirements.txt': 'fees==2.0.0\n' }],
    [
      'spans a change of package manager',
      NPM,
      { 'package-lock.json': null, 'yarn.lock': 'fees@^2:\n  version "2.0.0"\n' },
    ],
  ])('%s', async (_, before, after) => {
    expect((await culprit(before, after)).bumped).toEqual([{ name: 'fees', from: '1.0.0', to: '2.0.0' }]);
  });

  it('is not made up for a damaged lock file', async () => {
    const report = await culprit(NPM, { 'package-lock.json': '<<<<<<< HEAD\n' });
    expect([report.culprit, report.bumped, report.damagedLock]).toEqual(['4', undefined, 'package-lock.json']);
  });
});

describe('commits that no run can show', () => {
  const [NIGHTLY, CALLED, OTHER] = ['nightly', 'tests', 'publish'].map((name) => `.github/workflows/${name}.yml`);
  const workflow = (version) => `uses: ./${CALLED}\n- uses: actions/setup-node@${version}\n`;

  it.each([
    '.nvmrc',
    '.python-version',
    'rust-toolchain',
    'rust-toolchain.toml',
    'ci/Dockerfile',
    '.github/actions/a/action.yml',
    OTHER,
  ])('include a change to %s', async (path) => {
    const { invisibleChanges, commit } = await hunt({ 4: { [path]: '2' } });
    expect({ invisibleChanges, commit }).toEqual({ invisibleChanges: [{ commit: '4', files: [path] }], commit: null });
  });

  it("are those of the job's own workflow and the ones it calls, with the actions' versions", async () => {
    const changes = {
      0: { [NIGHTLY]: workflow('v4') },
      3: { [NIGHTLY]: workflow(`${'a'.repeat(40)} # v5.0.1`) },
      4: { [OTHER]: '2' },
      5: { [CALLED]: '2' },
    };
    expect((await hunt(changes, { workflowFile: NIGHTLY })).invisibleChanges).toEqual([
      { commit: '3', files: [NIGHTLY], actions: [{ name: 'actions/setup-node', from: 'v4', to: 'v5.0.1' }] },
      { commit: '5', files: [CALLED] },
    ]);
  });
});

it('a project with no lock file and no setup is told what would find the release', async () => {
  expect((await hunt({ 0: { 'package.json': manifest('^1') } })).releaseSearch).toEqual({
    outcome: 'no-setup',
    setup: 'npm install',
  });
  expect((await hunt({ 0: NPM })).releaseSearch).toBeUndefined();
});

describe('the search for the lines never splits a lock file from its manifest', () => {
  const BUMP = { 'package.json': manifest('^2.0.0'), 'package-lock.json': lock('2.0.0') };
  const isBumped = ({ read }) => read('package-lock.json').includes('2.0.0');

  it.each([
    ['a bump alone', {}, isBumped, undefined],
    ['a bump beside harmless code', { 'a.js': '2\n' }, isBumped, undefined],
    ['code beside a harmless bump', { 'a.js': '2\n' }, ({ has }) => has('a.js'), ['a.js']],
  ])('for %s', async (_, code, fails, paths) => {
    const run = (seen) => {
      expect(seen.read('package.json').includes('2.0.0')).toBe(isBumped(seen));
      return !fails(seen);
    };
    const changes = { 0: NPM, 4: { files: { ...BUMP, ...code }, bare: true } };
    const { culprit, lines } = await hunt(changes, { run, inputs: { pinpoint: true } });
    expect([culprit, lines?.map(({ path }) => path)]).toEqual(['4', paths]);
  });
});
