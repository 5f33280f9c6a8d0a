import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { hunt, quickHunt } from '../support/cli.js';
import { cleanEnv, newFolder } from '../support/folders.js';
import { BUG, line, TEST } from '../support/repository.js';
import { inWorkspace, stateOf } from '../support/workspace.js';
import { PYTHON } from './runners-tools.js';

const run = (cwd, [program, ...args], env) =>
  execFileSync(program, args, { cwd, env: { ...cleanEnv(), ...env }, encoding: 'utf8', stdio: 'pipe' }).trim();

describe('Git LFS', () => {
  const oidOf = (content) => createHash('sha256').update(content).digest('hex');
  const pointerTo = (content) =>
    `version https://git-lfs.github.com/spec/v1\noid sha256:${oidOf(content)}\nsize ${content.length}\n`;
  const objectOf = (content) => `.git/lfs/objects/${oidOf(content).replace(/^(..)(..)/, '$1/$2/$1$2')}`;
  const version = (number) => ({
    'logo.bin': pointerTo(`logo ${number}`),
    'big, [old]/film.bin': pointerTo(`film ${number}`),
  });

  /** A clone whose files are all pointers. Its remote has every object but those named. */
  function cloneWithout(...lost) {
    const history = {
      0: { '.gitattributes': '*.bin filter=lfs -text\n', ...version(0) },
      2: version(2),
      4: version(4),
      6: BUG,
    };
    const contents = [0, 2, 4]
      .flatMap((number) => [`logo ${number}`, `film ${number}`])
      .filter((text) => !lost.includes(text));
    const clone = line(7, history)
      .write(Object.fromEntries(contents.map((text) => [objectOf(text), text])))
      .clone();
    clone.git('lfs', 'install', '--local', '--skip-repo');
    return clone;
  }
  const has = (repository, content) => existsSync(join(repository.path, objectOf(content)));

  it('skips a commit whose object is gone', async () => {
    const repository = cloneWithout('logo 2');
    repository.git('lfs', 'pull');
    const before = stateOf(repository);
    const { culprit, report } = await quickHunt(repository, { run: `grep -q ^logo logo.bin || exit 200; ${TEST}` });
    expect([culprit, stateOf(repository)]).toEqual(['6', before]);
    expect(report.observations.map(({ ending }) => ending)).toContainEqual({
      kind: 'not-run',
      cause: 'checkout',
      path: 'logo.bin',
    });
  });

  it.each([
    ['all', false, undefined],
    ['all', true, undefined],
    ['some', false, 'logo.bin'],
    ['some', true, 'logo.bin'],
  ])('downloads nothing for pointers, when %s files are pointers (isolate: %s)', async (_, isolate, fetched) => {
    const repository = cloneWithout();
    if (fetched) repository.git('lfs', 'pull', '--include', fetched);
    const before = stateOf(repository);
    const use = async (visit) => {
      const { root } = await visit(repository.ids[0]);
      expect(readFileSync(join(root, 'logo.bin'), 'utf8')).toBe(fetched ? 'logo 0' : pointerTo('logo 0'));
    };
    await inWorkspace(repository.path, use, { isolate });
    expect([has(repository, 'film 0'), has(repository, 'film 4'), stateOf(repository)]).toEqual([false, false, before]);
  });

  it.each([
    ['whose only copy is the file itself', (repository) => rmSync(join(repository.path, objectOf('logo 4')))],
    [
      'that a checkout would leave as a pointer',
      (repository) => repository.git('lfs', 'install', '--local', '--skip-repo', '--skip-smudge'),
    ],
  ])('keeps content %s', async (_, change) => {
    const repository = cloneWithout();
    repository.git('lfs', 'pull');
    change(repository);
    rmSync(join(repository.git('remote', 'get-url', 'origin').slice('file://'.length), objectOf('logo 4')));
    await inWorkspace(repository.path, (visit) => visit(repository.ids[0]));
    expect([repository.read('logo.bin'), repository.git('status', '--porcelain')]).toEqual(['logo 4', '']);
  });
});

it("gives Python no stale bytecode, in the hunt or in the user's checkout", async () => {
  const files = {
    '.gitignore': '__pycache__',
    'post.py': 'FEE = 5',
    'check.py': 'import post; assert post.FEE == 5, "wrong fee"',
  };
  const repository = line(12, { 0: files, 4: { 'post.py': 'FEE = 6' } });
  const { culprit, report } = await hunt(repository, { run: `"${PYTHON}" -S check.py` });
  expect([culprit, report.sides.after.passes, report.sides.before.failures]).toEqual(['4', 0, 0]);
  expect(existsSync(join(repository.path, '__pycache__'))).toBe(true);
  expect(() => run(repository.path, [PYTHON, 'check.py'])).toThrow('wrong fee');
});

it("leaves the bad commit's build, which make takes to be current", async () => {
  const files = { '.gitignore': 'out', Makefile: 'out: fee\n\tcp fee out\n', fee: '5' };
  const repository = line(6, { 0: files, 3: { fee: '6' } });
  expect((await quickHunt(repository, { setup: 'make -s', run: 'grep -q 5 out' })).culprit).toBe('3');
  expect([repository.read('out'), run(repository.path, ['make', '--question'])]).toEqual(['6', '']);
});

describe('with isolate', () => {
  // A build backend of its own, so that pip needs nothing from the network.
  const BACKEND = `import os, zipfile
def build_editable(folder, config_settings=None, metadata_directory=None):
    with zipfile.ZipFile(folder + "/shop-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("shop.pth", os.getcwd())
        wheel.writestr("shop-1.dist-info/METADATA", "Metadata-Version: 2.1\\nName: shop\\nVersion: 1\\n")
        wheel.writestr("shop-1.dist-info/WHEEL", "Wheel-Version: 1.0\\nRoot-Is-Purelib: true\\nTag: py3-none-any\\n")
        wheel.writestr("shop-1.dist-info/RECORD", "shop.pth,,\\n")
    return "shop-1-py3-none-any.whl"
`;
  const PROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]\n';

  it('an editable install is warned of, and never left pointing at the worktree', async () => {
    const repository = line(1, { 0: { 'pyproject.toml': PROJECT, 'backend.py': BACKEND, 'shop.py': '' } });
    const venv = newFolder();
    run(venv, [PYTHON, '-m', 'venv', '.']);
    const env = { PATH: `${venv}/bin:${process.env.PATH}` };
    const setup = 'pip install -q --no-index --no-build-isolation --disable-pip-version-check -e .';
    run(repository.path, setup.split(' '), env);
    const { stderr } = await quickHunt(repository, { isolate: true, setup, 'max-runs': 1, env });
    expect(stderr).toMatch(/points into your checkout[^]*It now points at your checkout/);
    expect(run(venv, ['python', '-c', 'import shop; print(shop.__file__)'], env)).toBe(
      join(repository.path, 'shop.py'),
    );
  });

  it('npm link is never left pointing at the worktree', async () => {
    const repository = line(1, { 0: { 'package.json': '{"name":"@shop/till","version":"1.0.0"}' } });
    const prefix = newFolder();
    const env = { npm_config_prefix: prefix, npm_config_offline: 'true', npm_config_update_notifier: 'false' };
    await quickHunt(repository, {
      isolate: true,
      setup: `mkdir -p ${prefix}/lib; npm link --no-audit`,
      'max-runs': 1,
      env,
    });
    expect(realpathSync(join(prefix, 'lib/node_modules/@shop/till'))).toBe(repository.path);
  });
});
