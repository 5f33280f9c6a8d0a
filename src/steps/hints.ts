import type { Graph } from '../engine/graph.ts';
import type { CommitChanges } from '../git/changes.ts';
import { memoizeByIdentity } from '../memoize.ts';
import type { Scope } from './inquiry.ts';

export interface Hints {
  /** Each commit's prior weight, where it is not the usual 1. */
  weights: Map<string, number>;
  /** The commits that stand out from the rest. */
  suspected: Set<string>;
  /** For some of those, a file that they changed and that the failure's output names. */
  files: Map<string, string>;
}

// With two thirds of the prior on the hint, a true one is tried first and a false one costs two runs.
const MOST_HINTED_SHARE = 0.65;
const DOCS_WEIGHT = 0.25;
const STRENGTH = { path: 1, fileName: 0.85, module: 0.5 };
const DOCS = /(^|\/)(docs?\/|(LICEN[CS]E|NOTICE|AUTHORS|CHANGELOG|README)(\.txt)?$)|\.(md|rst|adoc)$/i;
// Too common in output to be the name of a module.
const COMMONPLACE = new Set(
  'assert build check error errors expected fail failed file index lib main module node package run spec src test tests value'.split(
    ' ',
  ),
);

const hintsByOutput = memoizeByIdentity<Graph, Map<string, Hints>>(() => new Map());

export async function hintsFor({ inquiry: { hunt, judge, test }, graph }: Scope): Promise<Hints> {
  const output = [test?.file, judge.reference && judge.textOf(judge.reference)].filter(Boolean).join('\n');
  const known = hintsByOutput(graph);
  if (!known.has(output)) known.set(output, weighHints(output, await hunt.history.changesIn(graph), graph.size));
  return known.get(output)!;
}

/** Shifts the prior towards commits that touched what the failure output names, the more so the fewer did. */
function weighHints(output: string, changes: readonly CommitChanges[], suspectCount: number): Hints {
  const weights = new Map<string, number>();
  const touchers = new Map<string, CommitChanges[]>();
  for (const commit of changes) {
    if (commit.files.length > 0 && commit.files.every(({ path }) => DOCS.test(path)))
      weights.set(commit.id, DOCS_WEIGHT);
    for (const { path } of commit.files) (touchers.get(path) ?? touchers.set(path, []).get(path)!).push(commit);
  }

  const strengthOf = mentionsIn(output);
  const scores = new Map<string, { total: number; best: number; file: string }>();
  let strongest = 0;
  for (const [file, commits] of touchers) {
    const strength = strengthOf(file);
    if (strength === 0) continue;
    strongest = Math.max(strongest, strength);
    for (const { id, files } of commits) {
      // A file that few commits touch says more, and shares it among fewer. A sweeping commit matches by chance.
      const score = strength ** 2 / commits.length ** 1.5 / Math.log2(1 + files.length);
      const known = scores.get(id) ?? { total: 0, best: 0, file };
      scores.set(id, {
        total: known.total + score,
        best: Math.max(known.best, score),
        file: score > known.best ? file : known.file,
      });
    }
  }

  const share = MOST_HINTED_SHARE * strongest;
  const usualTotal = suspectCount - weights.size * (1 - DOCS_WEIGHT);
  const scoreTotal = [...scores.values()].reduce((sum, { total }) => sum + total, 0);
  const perScore = (usualTotal * share) / (1 - share) / scoreTotal;
  for (const [id, { total }] of scores) weights.set(id, (weights.get(id) ?? 1) + total * perScore);

  // A file that nearly every commit touches points at none of them.
  const average = usualTotal / (1 - share) / suspectCount;
  for (const { id } of changes) weights.set(id, (weights.get(id) ?? 1) / average);
  const pointedAt = [...scores].filter(([id]) => weights.get(id)! > 1.5);
  const named = pointedAt.filter(([, { file }]) => strengthOf(file) >= STRENGTH.fileName);
  return {
    weights,
    suspected: new Set(pointedAt.map(([id]) => id)),
    files: new Map(named.map(([id, { file }]) => [id, file])),
  };
}

/** How clearly the output names a file: by its path, by its name alone, or as a module or the subject of a test. */
export function mentionsIn(output: string): (file: string) => number {
  const endings = new Set<string>();
  const bareNames = new Set<string>();
  for (const token of output.replaceAll('\\', '/').match(/[\p{L}\p{N}_.@+/-]+/gu) ?? []) {
    const parts = token.replace(/\.+$/, '').split('/');
    parts.forEach((_, start) => endings.add(parts.slice(start).join('/')));
    if (parts.filter((part) => !/^\.*$/.test(part)).length === 1) bareNames.add(parts.at(-1)!);
  }
  const words = new Set(
    (output.match(/[\p{L}\p{N}_-]+/gu) ?? []).flatMap((word) => [word, ...word.split(/[_-]/)]).map(moduleName),
  );

  return (file) => {
    const name = file.slice(file.lastIndexOf('/') + 1);
    const looksLikePath = /[./]/.test(file);
    if (looksLikePath && (endings.has(file) || (file.includes(' ') && output.includes(file)))) return STRENGTH.path;
    if (name.includes('.') && (bareNames.has(name) || endings.has(file.split('/').slice(-2).join('/'))))
      return STRENGTH.fileName;
    const module = moduleName(name.split('.')[0]!);
    return module.length >= 3 && !COMMONPLACE.has(module) && !DOCS.test(file) && words.has(module)
      ? STRENGTH.module
      : 0;
  };
}

/** test_parser, ParserTest and parser-spec are all about "parser". */
function moduleName(word: string): string {
  return word
    .toLowerCase()
    .replace(/^tests?[_-]?(?=.)|(?<=.)[_-]?(tests?|spec)$/g, '')
    .replace(/[_-]/g, '');
}
