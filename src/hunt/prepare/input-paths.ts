import { isAbsolute, posix, relative, sep } from 'node:path';
import { quoted, UserError } from '../../errors.ts';
import { GitFailure, type Git } from '../../git/git.ts';
import { completeRange, rangeArguments, shortId } from '../../git/history.ts';
import { shallowCommits } from '../../git/remote.ts';
import type { Repository } from '../../git/repository.ts';
import type { HuntOptions } from '../../options/schema.ts';

/** The range as far as the inputs say. `older` is empty where it has yet to be found. */
export interface Ends {
  newest: string;
  older: readonly string[];
}

const EXCLUDES = /^:(?:[!^]|\([^)]*\bexclude\b)/;

/** A mistyped path would quietly clear the culprit, or keep `setup` from ever running again. */
export async function checkPaths(
  repository: Repository,
  options: HuntOptions,
  ends: Ends,
  warn: (message: string) => void,
): Promise<void> {
  if ([options.carry, options.paths, options['setup-paths']].every((entries) => entries.length === 0)) return;
  const finder = await PathFinder.open(repository, ends);
  for (const path of options.carry) {
    if (await finder.isInNewest('carry', path)) continue;
    const end = `${options.find === 'fix' ? 'good' : 'bad'} commit ${shortId(ends.newest)}`;
    throw new UserError(`carry: ${quoted(path)} is not in the ${end}. ${await finder.remedyFor(path)}`);
  }

  for (const input of ['paths', 'setup-paths'] as const) {
    const wanted = options[input].filter((path) => !EXCLUDES.test(path));
    const complaints: string[] = [];
    for (const path of options[input]) {
      if ((await finder.isInNewest(input, path)) || EXCLUDES.test(path) || (await finder.isChanged([path]))) continue;
      complaints.push(`${input}: ${quoted(path)} matches no file in the range. ${await finder.remedyFor(path)}`);
    }
    if (complaints.length > 0 && complaints.length === wanted.length && finder.seesWholeRange)
      throw new UserError(complaints[0]);
    for (const complaint of complaints) warn(complaint);
  }

  const hasRange = ends.older.length > 0 && !ends.older.includes(ends.newest);
  if (options.paths.length > 0 && hasRange && !(await finder.isChanged(options.paths)))
    warn(`paths: no commit between good and bad changes ${quoted(options.paths.join(', '))}, so none can be named.`);
}

class PathFinder {
  readonly #repository: Repository;
  readonly #git: Git;
  readonly #ends: Ends;
  readonly #emptyTree: string;

  private constructor(repository: Repository, ends: Ends, emptyTree: string) {
    this.#repository = repository;
    this.#git = repository.git;
    this.#ends = ends;
    this.#emptyTree = emptyTree;
  }

  static async open(repository: Repository, ends: Ends): Promise<PathFinder> {
    const emptyTree = await repository.git.run(['hash-object', '-t', 'tree', '/dev/null']);
    return new PathFinder(repository, ends, emptyTree.trim());
  }

  /** Otherwise a path may be in history that is not fetched yet. */
  get seesWholeRange(): boolean {
    return this.#ends.older.length > 0 || shallowCommits(this.#repository.commonDir).size === 0;
  }

  async isInNewest(input: string, path: string): Promise<boolean> {
    try {
      return (await this.#git.run(this.#listing(path))) !== '';
    } catch (error) {
      if (!(error instanceof GitFailure)) throw error;
      throw new UserError(`${input}: ${quoted(path)} cannot be used (${error.message}). ${await this.remedyFor(path)}`);
    }
  }

  async isChanged(paths: readonly string[]): Promise<boolean> {
    const { newest, older } = this.#ends;
    if (older.length > 0) await completeRange(this.#repository, newest, older);
    const range = rangeArguments(newest, older);
    return (await this.#git.run(['rev-list', '--max-count=1', '--full-history', ...range, '--', ...paths])) !== '';
  }

  async remedyFor(path: string): Promise<string> {
    const { root, subdirectory } = this.#repository;
    const exists = async (candidate: string) =>
      candidate !== '' && Boolean(await this.#git.ask(this.#listing(candidate)));
    const slashed = path.replaceAll('\\', '/');
    const guesses = [
      slashed,
      isAbsolute(path) ? relative(root, path).replaceAll(sep, '/') : '',
      slashed.replace(/^[/@]+/, ''),
      posix.join(subdirectory, slashed),
    ];
    for (const guess of new Set(guesses)) if (await exists(guess)) return `Did you mean ${quoted(guess)}?`;
    if (await exists(`:(icase)${slashed}`)) return 'Check its upper and lower case.';
    if (/[,;\s]|\{.*\}/.test(path.slice(0, 1000))) return 'Give one path a line, without commas or braces.';
    return "Give a committed path, from the repository's root.";
  }

  #listing(path: string): string[] {
    return ['diff-tree', '-r', '--name-only', this.#emptyTree, this.#ends.newest, '--', path];
  }
}
