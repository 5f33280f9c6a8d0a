import { Graph } from '../../src/engine/graph.ts';
import type { FileChange } from '../../src/git/changes.ts';
import type { CommitInfo } from '../../src/git/commits.ts';
import { splitLines, type Hunk } from '../../src/git/hunks.ts';
import type { GitHistory } from '../../src/investigate/ports.ts';
import { memoize, memoizeByIdentity } from '../../src/memoize.ts';
import { hash, type Files, type SimulatedRepository } from './repository.ts';

const NO_BLOB = '0'.repeat(40);
const START = Date.UTC(2026, 0, 1);

/** A function that answers at once, as one that answers through a promise. */
const later =
  <Arguments extends unknown[], Answer>(answer: (...args: Arguments) => Answer) =>
  (...args: Arguments) =>
    Promise.resolve(answer(...args));

export const changedPaths = (before: Files, after: Files): string[] =>
  [...new Set([...before.keys(), ...after.keys()])].filter((path) => before.get(path) !== after.get(path)).sort();

export const isUnder = (pathspec: string, path: string): boolean =>
  `${path}/`.startsWith(`${pathspec.replace(':(literal)', '')}/`);

/** What git would say of a simulated repository. A pathspec is a file or a folder, and a hunk is one line or one file. */
export const simulatedHistory = memoizeByIdentity((repository: SimulatedRepository): GitHistory => {
  const filesOf = (id: string) => repository.get(id).files;
  const dateOf = (id: string) => new Date(START + repository.get(id).time * 3_600_000).toISOString();
  const blob = (content: string | undefined) => (content === undefined ? NO_BLOB : hash(content));
  const changesOf = memoize((id: string) => {
    const [before, after] = [repository.filesBefore(id), filesOf(id)];
    return changedPaths(before, after).map((path): FileChange => {
      const status = !before.has(path) ? 'A' : after.has(path) ? 'M' : 'D';
      return { path, status, from: blob(before.get(path)), to: blob(after.get(path)) };
    });
  });
  const firstParents = (tip: string, most: number, stop: ReadonlySet<string> = new Set()) => {
    const line: string[] = [];
    for (
      let id: string | undefined = tip;
      id && !stop.has(id) && line.length < most;
      id = repository.get(id).parents[0]
    )
      line.push(id);
    return line;
  };

  const range = (bad: string, goods: readonly string[]) => {
    const suspects = repository.between(bad, goods);
    const bases = [...new Set(goods.flatMap((good) => repository.mergeBases(bad, good)))];
    const outer = [...goods, ...bases, ...suspects.flatMap(({ parents }) => parents)];
    return new Graph({
      bad,
      goods,
      bases,
      suspects,
      outerTrees: new Map(outer.map((id) => [id, repository.get(id).tree])),
    });
  };

  const describe = (id: string): CommitInfo => {
    const { message, parents } = repository.get(id);
    const author = { name: 'Test author', email: 'author@example.com' };
    return { id, parents, author, subject: message.split('\n')[0]!, date: dateOf(id), coAuthors: [] };
  };

  const changedLines = (id: string, paths: readonly string[]) => {
    const only = (sign: string, mine: Files, theirs: Files) =>
      paths.flatMap((path) => {
        const shared = new Set(splitLines(theirs.get(path) ?? ''));
        return splitLines(mine.get(path) ?? '').flatMap((text) => (shared.has(text) ? [] : sign + text));
      });
    const [before, after] = [repository.filesBefore(id), filesOf(id)];
    return { added: only('+', after, before).join(''), removed: only('-', before, after).join('') };
  };

  const diffOf = memoize((id: string) => {
    const paths = changesOf(id).map(({ path }) => path);
    const { added, removed } = changedLines(id, paths);
    return `${removed}\n${added}`;
  });

  const hunksOf = (id: string) =>
    changesOf(id).flatMap(({ path, from, to }): Hunk[] => {
      const version = (id: string) => (id === NO_BLOB ? undefined : { path, mode: '100644', blob: id });
      const file = { before: version(from), after: version(to) };
      const [old, now] = [repository.filesBefore(id), filesOf(id)].map((files) =>
        splitLines(files.get(path) ?? ''),
      ) as [string[], string[]];
      if (!file.before || !file.after || old.length !== now.length)
        return [{ ...file, start: 1, end: Math.max(1, now.length), diff: '' }];
      return now.flatMap((text, at) => {
        const lines = { at, removed: [old[at]!], added: [text] };
        return text === old[at]
          ? []
          : { ...file, lines, start: at + 1, end: at + 1, diff: `@@ -${at + 1} +${at + 1} @@\n-${old[at]}+${text}` };
      });
    });

  /** A file is renamed where one with its content goes in the same commit. */
  const formerNames = (paths: readonly string[], tip: string, goods: readonly string[]) => {
    const names = [...paths];
    for (const changes of repository.between(tip, goods).map(({ id }) => changesOf(id))) {
      const arrived = changes.filter(({ path, status }) => status === 'A' && names.includes(path));
      names.push(
        ...changes
          .filter(({ status, from }) => status === 'D' && arrived.some(({ to }) => to === from))
          .map(({ path }) => path),
      );
    }
    return names.slice(paths.length);
  };

  return {
    checkoutName: 'shop',
    range: memoize(later(range)),
    stepBack: later((from, steps) => firstParents(from, steps + 1).at(-1)!),
    lineOf: later((tip, onto) => firstParents(tip, Infinity, repository.ancestorsOf([onto])).reverse()),
    describe: later((ids) => new Map(ids.filter((id) => repository.find(id)).map((id) => [id, describe(id)]))),
    isReplaced: () => false,
    realCommitsBehind: (id) => [id],
    dateOf: later(dateOf),
    changesIn: memoizeByIdentity(
      later(({ commits }: Graph) =>
        commits.filter(({ parents }) => parents.length < 2).map(({ id }) => ({ id, files: changesOf(id) })),
      ),
    ),
    diffsIn: memoizeByIdentity(
      later(
        ({ commits }: Graph) => new Map(commits.map(({ id, parents }) => [id, parents.length < 2 ? diffOf(id) : ''])),
      ),
    ),
    blameIn: later(({ range: { bad, goods } }, path) => {
      const writers = repository
        .between(bad, goods)
        .filter(({ id, parents }) => parents.length < 2 && changesOf(id).some((change) => change.path === path))
        .map(({ id }) => ({ id, added: changedLines(id, [path]).added }));
      return splitLines(filesOf(bad).get(path) ?? '').flatMap((text, at) => {
        const writer = writers.find(({ added }) => added.includes(`+${text}`));
        return writer ? { commit: writer.id, start: at + 1, end: at + 1 } : [];
      });
    }),
    filesChangedBy: later(changesOf),
    changesTo: memoize(
      later((pathspecs: readonly string[], tip: string, goods: readonly string[]) =>
        repository
          .between(tip, goods)
          .map(({ id }) => ({
            id,
            files: changesOf(id).filter(({ path }) => pathspecs.some((spec) => isUnder(spec, path))),
          }))
          .filter(({ files }) => files.length > 0),
      ),
    ),
    changedLines: later(changedLines),
    revertsOf: memoize(
      later((id: string, tip: string) =>
        repository
          .between(tip, [id])
          .flatMap((commit) => (commit.message.includes(`This reverts commit ${id}`) ? commit.id : [])),
      ),
    ),
    lastToKeepLines: later((id, tip, path) => {
      const written = splitLines(changedLines(id, [path]).added).map((text) => text.slice(1));
      const since = [id, ...firstParents(tip, Infinity, repository.ancestorsOf([id])).reverse()];
      const lacks = (text: string) =>
        since.findIndex((other) => !splitLines(filesOf(other).get(path) ?? '').includes(text));
      return written.map((text) => since.at(lacks(text) < 0 ? -1 : lacks(text) - 1)!);
    }),
    hunksOf: memoize(later(hunksOf)),
    listFiles: later((id) => [...filesOf(id).keys()]),
    readFile: later((id, path) => filesOf(id).get(path)),
    filesHolding: later((id, text) =>
      [...filesOf(id)].flatMap(([path, content]) => (content.includes(text) ? path : [])),
    ),
    filesMatching: later((id, word, paths) =>
      paths.filter((path) => filesOf(id).get(path)?.toLowerCase().includes(word)),
    ),
    sizesOf: later(() => {
      const contents = repository.between(repository.tip, []).flatMap(({ files }) => [...files.values()]);
      return new Map(contents.map((content) => [hash(content), content.length]));
    }),
    formerNames: later(formerNames),
  };
});
