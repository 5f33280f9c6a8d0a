import { execFileSync } from 'node:child_process';
import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { numberedCommits, type Changes, type Name, type CommitPlan } from '../simulated/repository.ts';
import { cleanEnv, newFolder, writeFiles } from './folders.ts';

type Content = string | null | { submodule: string } | { symlink: string };

export interface RealCommitPlan extends Omit<CommitPlan, 'files'> {
  /** A file that is null is deleted, and one that starts with #! is executable. */
  files?: Record<string, Content>;
  author?: string;
  branch?: string;
}

type Versions = Map<string, { content: Content; time: number }>;

/** The usual test: it fails where the file "bug" is. */
export const TEST = 'if [ -e bug ]; then echo "Error: the sum is wrong"; exit 1; fi';
export const BUG = { bug: 'yes\n' };
export const AUTHOR = 'Test author <author@example.com>';

const IDENTITY = ['-c', 'user.name=Tester', '-c', 'user.email=tester@example.com'];

const data = (content: string) => `data ${Buffer.byteLength(content)}\n${content}\n`;

function importLine(path: string, content: Content): string {
  if (content === null) return `D ${JSON.stringify(path)}\n`;
  if (typeof content === 'string')
    return `M ${content.startsWith('#!') ? 755 : 644} inline ${JSON.stringify(path)}\n${data(content)}`;
  return 'submodule' in content
    ? `M 160000 ${content.submodule} ${path}\n`
    : `M 120000 inline ${path}\n${data(content.symlink)}`;
}

/** A real git repository, whose commits go by names. */
export class Repository {
  ids: Record<string, string> = {};
  path: string;
  tip: Name | undefined;
  #files: Record<string, Versions> = {};
  #clock = 0;

  constructor(path = newFolder()) {
    this.path = path;
  }

  git(...args: string[]): string {
    return this.gitWith(undefined, ...args);
  }

  gitWith(input: string | undefined, ...args: string[]): string {
    const options = {
      cwd: this.path,
      env: cleanEnv(),
      encoding: 'utf8',
      stdio: 'pipe',
      maxBuffer: 1e9,
      input,
    } as const;
    return execFileSync('git', [...IDENTITY, ...args], options).trim();
  }

  add(commits: readonly RealCommitPlan[]): this {
    const marks = new Map<Name, string>();
    const script = commits.map(
      ({ name, files, parents = this.tip === undefined ? [] : [this.tip], branch = 'main', ...rest }) => {
        const time = ++this.#clock;
        const changes: Versions = new Map();
        const inherited = this.#files[parents[0] ?? ''];
        for (const [path, version] of parents.slice(1).flatMap((parent) => [...this.#files[parent]!])) {
          if (version.time > ((changes.get(path) ?? inherited?.get(path))?.time ?? 0)) changes.set(path, version);
        }
        const own = rest.bare || parents.length > 1 ? {} : { [`work/${time % 64}/${name}.txt`]: `${name}\n` };
        for (const [path, content] of Object.entries<Content>({ ...own, ...files }))
          changes.set(path, { content, time });
        this.#files[name] = new Map([...(inherited ?? []), ...changes]);
        this.tip = name;
        marks.set(name, `:${marks.size + 1}`);

        return [
          parents.length === 0 ? `reset refs/heads/${branch}\n` : '',
          `commit refs/heads/${branch}\nmark ${marks.get(name)}\n`,
          `committer ${rest.author ?? AUTHOR} ${1_767_225_600 + time * 60} +0000\n`,
          data(rest.message ?? `Commit ${name}`),
          ...parents.map(
            (parent, index) => `${index === 0 ? 'from' : 'merge'} ${marks.get(parent) ?? this.ids[parent]}\n`,
          ),
          ...[...changes].map(([path, { content }]) => importLine(path, content)),
          `get-mark ${marks.get(name)}\n`,
        ].join('');
      },
    );
    const ids = this.gitWith(script.join(''), 'fast-import', '--quiet', '--force').split('\n');
    commits.forEach(({ name }, index) => (this.ids[name] = ids[index]!));
    this.git('reset', '--quiet', '--hard');
    return this;
  }

  /** Adds numbered commits, going on from the last number. `changes` gives the files or the whole commit by number. */
  extend(count: number, changes: Changes<RealCommitPlan> = {}): this {
    return this.add(numberedCommits(Object.keys(this.ids), count, changes));
  }

  nameOf(id: string): string {
    return Object.keys(this.ids).find((name) => this.ids[name] === id) ?? id;
  }

  clone(...flags: string[]): Repository {
    const clone = Object.assign(new Repository(), { ids: this.ids });
    clone.git('clone', '--quiet', ...flags, `file://${this.path}`, '.');
    return clone;
  }

  write(files: Parameters<typeof writeFiles>[1]): this {
    writeFiles(this.path, files);
    return this;
  }

  read(path: string): string {
    return readFileSync(join(this.path, path), 'utf8');
  }

  /** Everything that the workspace promise covers. */
  state() {
    const files: Record<string, string> = {};
    const visit = (folder: string) => {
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

export function repositoryOf(commits: readonly RealCommitPlan[]): Repository {
  const repository = new Repository();
  repository.git('init', '--quiet', '--initial-branch=main', '--template=');
  return repository.add(commits);
}

/** Commits 0 to `last` in a line. */
export function line(last: number, changes: Changes<RealCommitPlan> = {}): Repository {
  return repositoryOf([]).extend(last + 1, changes);
}
