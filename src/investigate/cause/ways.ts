import { posix } from 'node:path';
import { Graph } from '../../engine/graph.ts';
import type { FileChange } from '../../git/changes.ts';
import type { Carry } from '../../probe/run.ts';
import { isDocumentation } from '../hints/names.ts';
import type { HuntContext, Scope } from '../inquiry.ts';
import { filesOfTest, isCarried } from '../judge/test-files.ts';
import { holdsCases, isOnBothSides, isTestSide, looksLikeTest, testRootOf } from '../judge/test-side.ts';
import type { GitHistory } from '../ports.ts';

const MOST_PATHS = 500;
const MOST_SCRIPTS_READ = 20;

type Change = Pick<FileChange, 'path' | 'status'>;

const carrying = (from: string, paths: Iterable<string>, drop: Iterable<string>): Carry => ({
  from,
  paths: [...new Set(paths)].slice(0, MOST_PATHS).sort(),
  drop: [...new Set(drop)].slice(0, MOST_PATHS).sort(),
});

/** Some of a commit's changes, as whole files. */
export const carryChanges = (commit: string, changes: readonly Change[], more: readonly string[] = []): Carry =>
  carrying(
    commit,
    [...more, ...changes.filter(({ status }) => status !== 'D').map(({ path }) => path)],
    changes.filter(({ status }) => status === 'D').map(({ path }) => path),
  );

/** What a commit changed on the test side. What the user has carried is the same in every commit already. */
export async function testChangesOf({ inquiry: { hunt }, graph }: Scope, commit: string): Promise<Change[]> {
  const own = await hunt.history.filesChangedBy(commit);
  const changes = [...own, ...(await broughtByMerge(hunt.history, graph, commit))].filter(({ path }) =>
    isTestSide(path, hunt),
  );
  const all = [...changes, ...(await wiredIn(hunt, commit, own))].filter(
    ({ path }) => !isCarried(hunt.options.carry, path),
  );
  return [...new Map(all.reverse().map((change) => [change.path, change])).values()];
}

/** A merge also changes its other parents, by all that they lack. */
async function broughtByMerge(history: GitHistory, graph: Graph, merge: string): Promise<Change[]> {
  const others = graph.parentsOf(merge).slice(1);
  if (others.length === 0) return [];
  const present = new Set(await history.listFiles(merge));
  return (await history.changesIn(graph))
    .filter(({ id }) => graph.includes(merge, id) && others.some((parent) => !graph.includes(parent, id)))
    .flatMap(({ files }) => files.map(({ path }) => ({ path, status: present.has(path) ? 'A' : 'D' })));
}

/** A manifest or a script that begins to name a test is on the test side for once, and so is what it names. */
async function wiredIn(hunt: HuntContext, commit: string, changes: readonly Change[]): Promise<Change[]> {
  const wired: Change[] = [];
  for (const change of changes.filter(({ path }) => isOnBothSides(path)).slice(0, MOST_SCRIPTS_READ)) {
    const lines = await hunt.history.changedLines(commit, [change.path]);
    const [added, removed] = [lines.added, lines.removed].map((text) => new Set(text.match(/[\w*@./-]+/g))) as [
      Set<string>,
      Set<string>,
    ];
    const words = [...added].filter((word) => !removed.has(word) && /\w[./]/.test(word));
    const places = words.flatMap((word) =>
      [hunt.directory ?? '', posix.dirname(change.path)].map((folder) => posix.join(folder, word.replace(/\*.*/, ''))),
    );
    const named = (await hunt.history.listFiles(commit)).filter(
      (path) =>
        places.some((place) => path === place || (place.endsWith('/') && path.startsWith(place))) &&
        looksLikeTest(path, hunt),
    );
    if (named.length > 0) wired.push(change, ...named.map((path) => ({ path, status: 'A' })));
  }
  return wired;
}

/** All that a commit did, as a patch. */
export async function carryWhole({ inquiry }: Scope, commit: string): Promise<Carry> {
  const changes = await inquiry.hunt.history.filesChangedBy(commit);
  return {
    ...asPatch(
      commit,
      changes.filter(({ path }) => !isDocumentation(path)),
    ),
    withCode: true,
  };
}

const asPatch = (commit: string, changes: readonly Change[]): Carry => ({
  ...carrying(
    commit,
    changes.map(({ path }) => path),
    [],
  ),
  patch: true,
});

/**
 * The ways to take a commit's tests into older code, best first. The whole test side has every fixture and helper, but
 * other tests may keep it from loading. Then come the test's own files, and last only the lines that the commit wrote.
 * `widely` adds what may be code too: manifests, scripts, and a file that holds the test beside its code.
 */
export async function waysToCarry(scope: Scope, commit: string, { widely }: { widely: boolean }): Promise<Carry[]> {
  const { inquiry, graph, start } = scope;
  const { hunt } = inquiry;
  const { history } = hunt;
  const homes = await filesOfTest(inquiry, commit);
  const ownFiles = homes.filter((path) => widely || isTestSide(path, hunt));
  const mixed = widely ? (await history.filesChangedBy(commit)).filter(({ path }) => isOnBothSides(path)) : [];
  const changes = [...new Set([...(await testChangesOf(scope, commit)), ...mixed])];
  const own = carryChanges(commit, changes, ownFiles);
  if (own.paths.length + own.drop.length === 0) return [];
  const formerNames = await history.formerNames(ownFiles, commit, start.goods);

  const earlier = (await history.changesIn(graph))
    .filter(({ id }) => graph.includes(commit, id))
    .flatMap(({ files }) => files.map(({ path }) => path))
    .filter((path) => isTestSide(path, hunt) && !isCarried(hunt.options.carry, path))
    // Another test's file among the code is of no use to this one, and may not compile there.
    .filter((path) => homes.length === 0 || testRootOf(path, hunt) !== path || !holdsCases(path));
  const rootOf = (path: string) => testRootOf(path, hunt) ?? path;
  const present = new Set((await history.listFiles(commit)).map(rootOf));
  const roots = [...own.paths, ...own.drop, ...formerNames, ...earlier].map(rootOf);
  const isPresent = (root: string) => present.has(root);

  const ways = [
    carrying(
      commit,
      roots.filter(isPresent),
      roots.filter((root) => !isPresent(root)),
    ),
    carrying(commit, own.paths, [...own.drop, ...formerNames.filter((path) => !own.paths.includes(path))]),
    ...(changes.some(({ status }) => status === 'M') ? [asPatch(commit, changes)] : []),
  ];
  return [...new Map(ways.map((way) => [JSON.stringify(way), way])).values()];
}
