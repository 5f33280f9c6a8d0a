import { chmodSync, lstatSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { repositoryOf } from '../support/repository.js';

// Few names, so that files, folders and links keep taking each other's place.
const PATHS = ['a', 'a/b', 'a/b/c', 'a/d', 'log', 'log/x', 'log/y/z', 'n.nb', 'a/m.nb', 'é *.txt', 'web/i', 'web/j/k'];
const IGNORES = [null, 'log\n', 'log/\n*.txt\n', 'a/b\nweb\n'];
const ATTRIBUTES = [null, '*.nb filter=strip\n', '*.nb filter=strip\n*.txt eol=crlf\n'];
const COMMITS = 4;

const path = fc.constantFrom(...PATHS);
const commit = fc.nat(COMMITS - 1);
const tree = fc.record({
  files: fc.array(fc.tuple(path, fc.constantFrom('644', '644', '644', '755', '120000'), fc.nat(1)), {
    minLength: 2,
    maxLength: 9,
  }),
  ignore: fc.constantFrom(...IGNORES),
  attributes: fc.constantFrom(...ATTRIBUTES),
});

const stat = (file) => attempt(() => lstatSync(file));
function attempt(work) {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** Makes the path free, whatever stood at or above it. */
function clear(root, name) {
  const parts = name.split('/');
  for (let depth = 1; depth < parts.length; depth++) {
    const above = join(root, ...parts.slice(0, depth));
    if (stat(above)?.isDirectory() === false) rmSync(above);
  }
  rmSync(join(root, name), { recursive: true, force: true });
  mkdirSync(dirname(join(root, name)), { recursive: true });
  return join(root, name);
}

const write = (repository, name, content = `mine ${name}\n`) => writeFileSync(clear(repository.path, name), content);
const git = (repository, ...args) => attempt(() => repository.git('--literal-pathspecs', ...args));

const DEEDS = {
  write,
  delete: (repository, name) => clear(repository.path, name),
  link: (repository, name) => symlinkSync('nowhere', clear(repository.path, name)),
  emptyFolder: (repository, name) => mkdirSync(clear(repository.path, name)),
  makePrivate: ({ path: root }, name) => {
    const found = stat(join(root, name));
    if (found && !found.isSymbolicLink()) chmodSync(join(root, name), found.isDirectory() ? 0o700 : 0o600);
  },
  makeExecutable: ({ path: root }, name) => stat(join(root, name))?.isFile() && chmodSync(join(root, name), 0o755),
  stage: (repository, name) => (write(repository, name, `mine, staged ${name}\n`), git(repository, 'add', '-f', name)),
  intendToAdd: (repository, name) => (write(repository, name), git(repository, 'add', '-N', name)),
  untrack: (repository, name) => git(repository, 'rm', '-rf', '--cached', name),
  assumeUnchanged: (repository, name) => git(repository, 'update-index', '--assume-unchanged', name),
  skipWorktree: (repository, name) => git(repository, 'update-index', '--skip-worktree', name),
  hideBehindFilter: (repository, name) => {
    if (!stat(join(repository.path, name))?.isFile()) return;
    write(repository, name, `${repository.read(name)}OUTPUT of nine hours\n`);
    git(repository, 'add', name);
  },
  nestRepository: (repository, name) => {
    git(repository, 'init', '--quiet', '--template=', clear(repository.path, name));
    write(repository, `${name}/inner`);
  },
  ignoreMore: (repository) => write(repository, '.gitignore', 'log\na/d\nn.nb\n'),
};

const choice = fc.option(fc.nat(20), { freq: 2 });

export const scenario = fc.record({
  trees: fc.array(tree, { minLength: COMMITS, maxLength: COMMITS }),
  autocrlf: fc.constantFrom('false', 'false', 'true', 'input'),
  detached: fc.boolean(),
  deeds: fc.array(fc.tuple(fc.constantFrom(...Object.keys(DEEDS)), path), { minLength: 3, maxLength: 10 }),
  steps: fc.array(
    fc.record({ commit, patch: fc.option(commit, { freq: 2 }), overwrite: choice, erase: choice, stage: fc.boolean() }),
    { minLength: 1, maxLength: 3 },
  ),
});

function importCommand({ files, ignore, attributes }, number) {
  const data = (content) => `data ${Buffer.byteLength(content)}\n${content}\n`;
  const entries = [
    // Contents differ in size, so that no test waits for a file's time to be a new one.
    ...files.map(([name, mode, version]) => [
      name,
      mode,
      mode === '120000' ? `to${version}` : `version${'!'.repeat(version)}\n`,
    ]),
    ['.gitignore', '644', ignore],
    ['.gitattributes', '644', attributes],
  ].filter(([, , content]) => content !== null);
  const changes = entries.map(([name, mode, content]) => `M ${mode} inline ${name}\n${data(content)}`);
  const header = `commit refs/heads/main\nmark :${number + 1}\ncommitter T <t@example.com> ${1e9 + number} +0000\ndata 0\n`;
  return `${header}deleteall\n${changes.join('')}get-mark :${number + 1}\n`;
}

/** Builds the scenario's repository, and gives it with the plan of a tour through it. */
export function build({ trees, autocrlf, detached, deeds, steps }) {
  const repository = repositoryOf([]);
  const ids = repository.gitWith(trees.map(importCommand).join(''), 'fast-import', '--quiet').split('\n');
  const filter = '[filter "strip"]\nclean = sed /^OUTPUT/d\nsmudge = cat\n';
  repository.write({ '.git/config': `${repository.read('.git/config')}${filter}` });
  repository.git('checkout', '--quiet', '--force', ...(detached ? ['--detach'] : []), 'main');
  repository.write({
    '.git/config': `${repository.read('.git/config')}[core]\nautocrlf = ${autocrlf}\nsafecrlf = false\n`,
  });
  for (const [deed, name] of deeds) DEEDS[deed](repository, name);

  const names = repository.git('ls-files', '--others', '--exclude-standard', '-z').split('\0');
  const inHead = repository.git('ls-tree', '-r', '--name-only', '-z', 'HEAD').split('\0');
  const plain = names.filter((name) => !inHead.includes(name) && stat(join(repository.path, name))?.isFile());
  const plan = {
    path: repository.path,
    untracked: Object.fromEntries(plain.map((name) => [name, repository.read(name)])),
    steps: steps.map((step) => ({ ...step, commit: ids[step.commit], patch: ids[step.patch] })),
  };
  return { repository, plan };
}
