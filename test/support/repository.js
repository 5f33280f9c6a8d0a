import { execFileSync } from 'node:child_process';
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { cleanEnv, newFolder, writeFiles } from './folders.js';

/** The usual test: it fails where the file "bug" is. */
export const TEST = 'if [ -e bug ]; then echo "Error: the sum is wrong"; exit 1; fi';
export const BUG = { bug: 'yes\n' };
export const AUTHOR = 'Test author <author@example.com>';

const IDENTITY = ['-c', 'user.name=Tester', '-c', 'user.email=tester@example.com'];

export class Repository {
  ids = {};
  #files = {};
  #clock = 0;

  constructor(path = newFolder()) {
    this.path = path;
  }

  git(...args) {
    return this.gitWith(undefined, ...args);
  }

  gitWith(input, ...args) {
    const options = { cwd: this.path, env: cleanEnv(), encoding: 'utf8', stdio: 'pipe', maxBuffer: 1e9, input };
    return execFileSync('git', [...IDENTITY, ...args], options).trim();
  }

  /**
   * Adds commits, each `{ name, files, parents, message, author, branch }`, on top of the one before unless `parents`
   * says otherwise. A file that is null is deleted, and a merge takes each file from the side that changed it last.
   * Each commit also adds a file of its own, unless it is `bare`.
   */
  add(commits) {
    const marks = new Map();
    const data = (content) => `data ${Buffer.byteLength(content)}\n${content}\n`;
    const script = commits.map(
      ({ name, files, parents = this.tip === undefined ? [] : [this.tip], branch = 'main', ...rest }) => {
        const time = ++this.#clock;
        const inherited = this.#files[parents[0]] ?? new Map();
        const changes = new Map();
        for (const [path, version] of parents.slice(1).flatMap((parent) => [...this.#files[parent]])) {
          if (version.time > ((changes.get(path) ?? inherited.get(path))?.time ?? 0)) changes.set(path, version);
        }
        const own = rest.bare || parents.length > 1 ? {} : { [`work/${time % 64}/${name}.txt`]: `${name}\n` };
        for (const [path, content] of Object.entries({ ...own, ...files })) changes.set(path, { content, time });
        this.#files[name] = new Map([...inherited, ...changes]);
        this.tip = name;
        marks.set(name, `:${marks.size + 1}`);

        const change = ([path, { content }]) => {
          if (content === null) return `D ${JSON.stringify(path)}\n`;
          if (content.submodule) return `M 160000 ${content.submodule} ${path}\n`;
          if (content.symlink) return `M 120000 inline ${path}\n${data(content.symlink)}`;
          return `M ${content.startsWith('#!') ? 755 : 644} inline ${JSON.stringify(path)}\n${data(content)}`;
        };
        return [
          parents.length === 0 ? `reset refs/heads/${branch}\n` : '',
          `commit refs/heads/${branch}\nmark ${marks.get(name)}\n`,
          `committer ${rest.author ?? AUTHOR} ${1_767_225_600 + time * 60} +0000\n`,
          data(rest.message ?? `Commit ${name}`),
          ...parents.map(
            (parent, index) => `${index === 0 ? 'from' : 'merge'} ${marks.get(parent) ?? this.ids[parent]}\n`,
          ),
          ...[...changes].map(change),
          `get-mark ${marks.get(name)}\n`,
        ].join('');
      },
    );
    const ids = this.gitWith(script.join(''), 'fast-import', '--quiet', '--force').split('\n');
    commits.forEach(({ name }, index) => (this.ids[name] = ids[index]));
    this.git('reset', '--quiet', '--hard');
    return this;
  }

  /** Adds numbered commits, going on from the last number. `changes` gives the files or the whole commit by number. */
  extend(count, changes = {}) {
    const first = Math.max(-1, ...Object.keys(this.ids).map(Number).filter(Number.isInteger)) + 1;
    const commit = (name, change = {}) => ({
      name,
      ...(['files', 'message', 'author', 'bare'].some((key) => key in change) ? change : { files: change }),
    });
    return this.add(Array.from({ length: count }, (_, index) => commit(first + index, changes[first + index])));
  }

  nameOf(id) {
    return Object.keys(this.ids).find((name) => this.ids[name] === id) ?? id;
  }

  clone(...flags) {
    const clone = Object.assign(new Repository(), { ids: this.ids });
    clone.git('clone', '--quiet', ...flags, `file://${this.path}`, '.');
    return clone;
  }

  write(files) {
    writeFiles(this.path, files);
    return this;
  }

  read(path) {
    return readFileSync(join(this.path, path), 'utf8');
  }

  /** Everything that the workspace promise covers. */
  state() {
    const files = {};
    const visit = (folder) => {
      for (const name of readdirSync(join(this.path, folder)).filter((entry) => entry !== '.git')) {
        const path = join(folder, name);
        const stat = lstatSync(join(this.path, path));
        files[path] = stat.isDirectory()
          ? 'folder'
          : stat.isSymbolicLink()
            ? readlinkSync(join(this.path, path))
            : `${stat.mode} ${this.read(path)}`;
        if (stat.isDirectory()) visit(path);
      }
    };
    visit('');
    return {
      files,
      head: this.read('.git/HEAD'),
      config: this.read('.git/config'),
      index: this.git('ls-files', '--stage', '-v'),
      status: this.git('--no-optional-locks', 'status', '--porcelain=v2'),
      refs: this.git('for-each-ref'),
      gitDir: readdirSync(join(this.path, '.git')).filter((name) => !['shallow', 'firstbad-removed'].includes(name)),
    };
  }
}

export function repositoryOf(commits) {
  const repository = new Repository();
  repository.git('init', '--quiet', '--initial-branch=main', '--template=');
  return repository.add(commits);
}

/** Commits 0 to `last` in a line. */
export function line(last, changes = {}) {
  return repositoryOf([]).extend(last + 1, changes);
}
