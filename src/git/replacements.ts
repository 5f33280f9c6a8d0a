import type { Range } from '../engine/graph.ts';
import { messageOf } from '../errors.ts';
import { describeCommits, type CommitInfo } from './commits.ts';
import { GitFailure, type Git } from './git.ts';
import { rangeArguments, readRange } from './history.ts';
import { fetchArguments, remoteOf } from './remote.ts';
import type { Repository } from './repository.ts';
import { isFullId } from './revisions.ts';

const REMOTE_PATIENCE_MS = 30_000;

/** History as `refs/replace` repairs it, with every commit going by the id that it has in the real history. */
export class Replacements {
  /** Sees the repaired history. */
  readonly git: Git;
  readonly #realGit: Git;
  readonly #standIns: Map<string, string>;
  /** For a repaired commit that matches no real one: the real commits that the repair hides. */
  readonly #unmatched = new Map<string, string[]>();

  private constructor(realGit: Git, git: Git, standIns: Map<string, string>) {
    this.#realGit = realGit;
    this.git = git;
    this.#standIns = standIns;
  }

  static none(git: Git): Replacements {
    return new Replacements(git, git, new Map());
  }

  static async gather(repository: Repository, warn: (message: string) => void): Promise<Replacements> {
    const { git, scratchRefs } = repository;
    if (process.env.GIT_NO_REPLACE_OBJECTS) return new Replacements(git, git, new Map());
    const fetched = `${scratchRefs}/remote`;
    await fetchReplaceRefs(git, fetched, warn);

    const format = '--format=%(refname) %(objecttype) %(objectname)';
    const refs = (await git.lines(['for-each-ref', format, 'refs/replace', fetched])).map((line) => line.split(' '));
    const standIns = new Map<string, string>();
    // Later wins: ours over the remote's, and those for bisecting over the general ones.
    for (const folder of [fetched, 'refs/replace', `${fetched}/bisect`, 'refs/replace/bisect']) {
      for (const [ref = '', type, standIn] of refs) {
        const replaced = ref.slice(folder.length + 1);
        if (ref.startsWith(`${folder}/`) && isFullId(replaced) && type === 'commit') standIns.set(replaced, standIn!);
      }
    }
    if (standIns.size === 0) return new Replacements(git, git, standIns);

    const base = `${scratchRefs}/replace/`;
    const input = [...standIns].map(([replaced, standIn]) => `update ${base}${replaced} ${standIn}\n`).join('');
    await git.run(['update-ref', '--stdin'], { input });
    const env = { GIT_NO_REPLACE_OBJECTS: undefined, GIT_REPLACE_REF_BASE: base };
    return new Replacements(git, git.with({ env, config: [['core.useReplaceRefs', 'true']] }), standIns);
  }

  get entries(): [string, string][] {
    return [...this.#standIns];
  }

  /** The commit whose files stand for `id`. */
  contentOf(id: string): string {
    let content = id;
    // Git follows a chain of replacements five deep.
    for (let depth = 0; depth < 5; depth++) content = this.#standIns.get(content) ?? content;
    return content;
  }

  realCommitsBehind(id: string): string[] {
    return this.#unmatched.get(id) ?? [id];
  }

  async readRange(bad: string, goods: readonly string[]): Promise<Range> {
    const range = await readRange(this.git.uncancellable(), bad, goods);
    if (this.#standIns.size === 0) return range;

    const real = new Set(await this.#realGit.lines(['rev-list', ...rangeArguments(bad, goods), '--']));
    const seen = new Set(range.suspects.map(({ id }) => id));
    const repaired = [...seen].filter((id) => !real.has(id));
    const hidden = new Set([...real].filter((id) => !seen.has(id)).reverse());
    const info = await describeCommits(this.#realGit, [...repaired, ...hidden]);
    const realIds = new Map<string, string>();
    // A rebase keeps a commit's subject and date, and a commit made anew at least its subject.
    for (const key of [
      (commit: CommitInfo) => `${commit.date} ${commit.subject}`,
      (commit: CommitInfo) => commit.subject,
    ]) {
      for (const id of repaired.filter((candidate) => !realIds.has(candidate))) {
        const [original, rival] = [...hidden].filter((other) => key(info.get(other)!) === key(info.get(id)!));
        if (original === undefined || rival !== undefined) continue;
        realIds.set(id, original);
        hidden.delete(original);
        this.#standIns.set(original, id);
      }
    }
    const unmatched = repaired.filter((id) => !realIds.has(id));
    if (hidden.size > 0) for (const id of unmatched) this.#unmatched.set(id, [...hidden]);

    const rename = (id: string) => realIds.get(id) ?? id;
    const suspects = range.suspects.map(({ id, tree, parents }) => ({
      id: rename(id),
      tree,
      parents: parents.map(rename),
    }));
    return { ...range, suspects };
  }
}

async function fetchReplaceRefs(git: Git, destination: string, warn: (message: string) => void): Promise<void> {
  const remote = await remoteOf(git);
  if (remote === undefined) return;
  try {
    const args = fetchArguments(remote, [`+refs/replace/*:${destination}/*`], { shallow: false });
    await git.run(args, { silenceMs: REMOTE_PATIENCE_MS });
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    warn(`Going on without the remote's refs/replace, as it could not be reached (${messageOf(error)}).`);
  }
}
