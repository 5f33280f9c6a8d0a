// As much as a recipe holds.
import type { FileChange } from '../../git/changes.ts';
import type { Carry } from '../../probe/run.ts';
import type { Inquiry, Scope } from '../inquiry.ts';
import { filesOfTest, isCarried } from '../judge/test-files.ts';
import { holdsCases, isOnBothSides, isTestSide, testRootOf } from '../judge/test-side.ts';

const MOST_PATHS = 500;

const carrying = (from: string, paths: Iterable<string>, drop: Iterable<string>): Carry => ({
  from,
  paths: [...new Set(paths)].slice(0, MOST_PATHS).sort(),
  drop: [...new Set(drop)].slice(0, MOST_PATHS).sort(),
});

/** Some of a commit's changes, as whole files. */
export const carryChanges = (commit: string, changes: readonly FileChange[], more: readonly string[] = []): Carry =>
  carrying(
    commit,
    [...more, ...changes.filter(({ status }) => status !== 'D').map(({ path }) => path)],
    changes.filter(({ status }) => status === 'D').map(({ path }) => path),
  );

/** What a commit changed on the test side. What the user has carried is the same in every commit already. */
export async function testChangesOf({ hunt }: Inquiry, commit: string): Promise<FileChange[]> {
  const changes = await hunt.history.filesChangedBy(commit);
  return changes.filter(({ path }) => isTestSide(path, hunt) && !isCarried(hunt.options.carry, path));
}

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
  const changes = [...new Set([...(await testChangesOf(inquiry, commit)), ...mixed])];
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
  const edited = changes.filter(({ status }) => status === 'M');

  const ways = [
    carrying(
      commit,
      roots.filter(isPresent),
      roots.filter((root) => !isPresent(root)),
    ),
    carrying(commit, own.paths, [...own.drop, ...formerNames.filter((path) => !own.paths.includes(path))]),
    ...(edited.length > 0
      ? [
          {
            ...carrying(
              commit,
              changes.map(({ path }) => path),
              [],
            ),
            patch: true,
          },
        ]
      : []),
  ];
  return [...new Map(ways.map((way) => [JSON.stringify(way), way])).values()];
}
