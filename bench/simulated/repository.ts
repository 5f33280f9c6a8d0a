import { createHash } from 'node:crypto';

export type Name = string | number;
export type Files = ReadonlyMap<string, string>;

export interface CommitPlan {
  name: Name;
  /** A file that is null is deleted. */
  files?: Record<string, string | null>;
  /** The commit before, unless given. A merge takes each file from the side that changed it last. */
  parents?: Name[];
  message?: string;
  /** Unless this is set, a commit that is no merge also adds a file of its own. */
  bare?: boolean;
}

export interface SimulatedCommit {
  id: string;
  name: string;
  parents: string[];
  message: string;
  /** Its place in the order in which the commits were made. */
  time: number;
  files: Files;
  tree: string;
}

export const hash = (text: string): string => createHash('sha1').update(text).digest('hex');
export const treeOf = (files: Files): string => hash(JSON.stringify([...files].sort(([a], [b]) => (a < b ? -1 : 1))));

/** A history in memory, whose commits go by names. */
export class SimulatedRepository {
  readonly ids: Record<string, string> = {};
  readonly #commits = new Map<string, SimulatedCommit>();
  readonly #versions = new Map<string, ReadonlyMap<string, { content: string | null; time: number }>>();
  #tip: Name | undefined;

  constructor(commits: readonly CommitPlan[]) {
    this.add(commits);
  }

  get tip(): string {
    return this.ids[this.#tip!]!;
  }

  add(commits: readonly CommitPlan[]): this {
    for (const { name, files, message, bare, ...plan } of commits) {
      const time = this.#commits.size + 1;
      const parents = (plan.parents ?? (this.#tip === undefined ? [] : [this.#tip])).map((parent) => this.ids[parent]!);
      const versions = new Map(this.#versions.get(parents[0] ?? ''));
      for (const [path, version] of parents.slice(1).flatMap((parent) => [...this.#versions.get(parent)!]))
        if (version.time > (versions.get(path)?.time ?? 0)) versions.set(path, version);
      const own = bare || parents.length > 1 ? {} : { [`work/${name}.txt`]: `${name}\n` };
      for (const [path, content] of Object.entries({ ...own, ...files })) versions.set(path, { content, time });

      const present = new Map(
        [...versions].flatMap(([path, { content }]) => (content === null ? [] : [[path, content] as const])),
      );
      const id = hash(`commit ${name}`);
      const commit = { id, name: String(name), parents, time, files: present, tree: treeOf(present) };
      this.#commits.set(id, { ...commit, message: message ?? `Commit ${name}` });
      this.#versions.set(id, versions);
      this.ids[name] = id;
      this.#tip = name;
    }
    return this;
  }

  /** Adds numbered commits, going on from the last number. `changes` gives the files or the whole commit by number. */
  extend(count: number, changes: Changes = {}): this {
    return this.add(numberedCommits(Object.keys(this.ids), count, changes));
  }

  find(id: string): SimulatedCommit | undefined {
    return this.#commits.get(id);
  }

  get(id: string): SimulatedCommit {
    return this.#commits.get(id)!;
  }

  nameOf(id: string): string {
    return this.find(id)?.name ?? id;
  }

  /** Against its first parent. */
  filesBefore(id: string): Files {
    return this.find(this.get(id).parents[0] ?? '')?.files ?? new Map<string, string>();
  }

  /** With the commits themselves. */
  ancestorsOf(ids: readonly string[]): Set<string> {
    const ancestors = new Set(ids);
    for (const id of ancestors) for (const parent of this.get(id).parents) ancestors.add(parent);
    return ancestors;
  }

  /** Newest first. */
  between(tip: string, goods: readonly string[]): SimulatedCommit[] {
    const excluded = this.ancestorsOf(goods);
    const ids = [...this.ancestorsOf([tip])].filter((id) => !excluded.has(id));
    return ids.map((id) => this.get(id)).sort((a, b) => b.time - a.time);
  }

  mergeBases(one: string, other: string): string[] {
    const mine = this.ancestorsOf([one]);
    const common = [...this.ancestorsOf([other])].filter((id) => mine.has(id));
    const older = this.ancestorsOf(common.flatMap((id) => this.get(id).parents));
    return common.filter((id) => !older.has(id));
  }
}

export type Changes<Plan extends { files?: object } = CommitPlan> = Record<number, Omit<Plan, 'name'> | Plan['files']>;

/** Plans for `count` commits, numbered on from the highest number among `names`. */
export function numberedCommits<Plan extends { name: Name; files?: object }>(
  names: readonly string[],
  count: number,
  changes: Changes<Plan>,
): Plan[] {
  const first = Math.max(-1, ...names.map(Number).filter(Number.isInteger)) + 1;
  const isPlan = (change: object) => ['files', 'message', 'author', 'bare'].some((key) => key in change);
  const plan = (name: number, change: object = changes[name] ?? {}) => ({
    name,
    ...(isPlan(change) ? change : { files: change }),
  });
  return Array.from({ length: count }, (_, index) => plan(first + index) as Plan);
}

export const repositoryOf = (commits: readonly CommitPlan[]): SimulatedRepository => new SimulatedRepository(commits);

/** Commits 0 to `last` in a line. */
export const line = (last: number, changes: Changes = {}): SimulatedRepository =>
  repositoryOf([]).extend(last + 1, changes);
