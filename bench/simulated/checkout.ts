import { pathOf, splitLines, withoutHunks } from '../../src/git/hunks.ts';
import type { Preparation } from '../../src/probe/patch/prepare.ts';
import type { Recipe } from '../../src/probe/run.ts';
import { changedPaths, isUnder, simulatedHistory } from './history.ts';
import { treeOf, type Files, type SimulatedRepository } from './repository.ts';

export interface Adjustments {
  fixes: readonly string[];
  carry: { from: string; paths: readonly string[] };
}

/** Brings the change from `base` to `theirs` into `ours`. Files of one length merge line by line. Nothing on a conflict. */
function merge(ours: Files, base: Files, theirs: Files): Files | undefined {
  const merged = new Map(ours);
  const pick = <T>(mine: T, old: T, other: T) =>
    mine === old || mine === other ? [other] : old === other ? [mine] : [];
  for (const path of changedPaths(base, theirs)) {
    const texts = [ours.get(path), base.get(path), theirs.get(path)] as const;
    let picked = pick(...texts);
    const [mine, old, other] = texts.map((text) => splitLines(text ?? '')) as [string[], string[], string[]];
    if (
      picked.length === 0 &&
      !texts.includes(undefined) &&
      mine.length === old.length &&
      old.length === other.length
    ) {
      const lines = mine.flatMap((text, at) => pick(text, old[at]!, other[at]!));
      if (lines.length === mine.length) picked = [lines.join('')];
    }
    if (picked.length === 0) return undefined;
    if (picked[0] === undefined) merged.delete(path);
    else merged.set(path, picked[0]);
  }
  return merged;
}

function take(files: Files, from: Files, pathspecs: readonly string[]): Files {
  const isTaken = ([path]: [string, string]) => pathspecs.some((spec) => isUnder(spec, path));
  return pathspecs.length === 0
    ? files
    : new Map([...[...files].filter((file) => !isTaken(file)), ...[...from].filter(isTaken)]);
}

/** The files that a recipe comes to, as `prepare` would make them in a real checkout. */
export async function checkOut(
  repository: SimulatedRepository,
  recipe: Recipe,
  { fixes, carry }: Adjustments,
): Promise<Preparation & { files: Files }> {
  const filesOf = (id: string) => repository.get(id).files;
  const preparation: Preparation = {};
  let files = filesOf(recipe.commit);
  const apply = (base: Files, theirs: Files): 'conflict' | 'no-change' | undefined => {
    const merged = merge(files, base, theirs);
    if (!merged) return 'conflict';
    const changed = changedPaths(files, merged).length > 0;
    files = merged;
    return changed ? undefined : 'no-change';
  };
  const notRun = (cause: 'conflict' | 'no-change') => ({ files, obstacle: { kind: 'not-run', cause } as const });
  const { merge: side, revert, undo, repair } = recipe;

  if (side) {
    const [base] = repository.mergeBases(recipe.commit, side);
    if (apply(base ? filesOf(base) : new Map(), filesOf(side)) === 'conflict') return notRun('conflict');
    preparation.tree = treeOf(files);
  }
  const reverts = (revert ? [revert, ...(recipe.alsoRevert ?? [])] : []).map((id) =>
    apply(filesOf(id), repository.filesBefore(id)),
  );
  let obstacle =
    reverts.find((result) => result === 'conflict') ?? (reverts.includes(undefined) ? undefined : reverts[0]);
  if (undo) {
    const hunks = (await simulatedHistory(repository).hunksOf(undo.of)).filter((_, place) =>
      undo.hunks.includes(place),
    );
    const without = new Map(
      take(filesOf(undo.of), repository.filesBefore(undo.of), hunks.filter(({ lines }) => !lines).map(pathOf)),
    );
    for (const path of new Set(hunks.filter(({ lines }) => lines).map(pathOf)))
      without.set(
        path,
        withoutHunks(
          without.get(path)!,
          hunks.filter((hunk) => pathOf(hunk) === path),
        ),
      );
    obstacle = apply(filesOf(undo.of), without);
    if (undo.of !== recipe.commit) preparation.patch = hunks.map(({ diff }) => diff).join('');
  }
  for (const fix of fixes.filter((id) => id !== revert && !repository.ancestorsOf([recipe.commit]).has(id)))
    if (!apply(repository.filesBefore(fix), filesOf(fix))) (preparation.applied ??= []).push(fix);
  if (repair) obstacle = apply(repository.filesBefore(repair), filesOf(repair));
  if (obstacle) return notRun(obstacle);

  if (recipe.carry) {
    const { from, paths, drop, patch } = recipe.carry;
    const [before, after] = [repository.filesBefore(from), filesOf(from)];
    files = take(files, new Map(), drop);
    if (!patch) files = take(files, after, paths);
    else if (apply(before, take(before, after, paths)) === 'conflict') return notRun('conflict');
  }
  files = take(files, new Map(), recipe.remove ?? []);
  return { ...preparation, files: take(files, filesOf(carry.from), carry.paths) };
}
