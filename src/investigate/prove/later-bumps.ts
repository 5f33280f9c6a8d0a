import { recognise } from '../../dependencies/ecosystems.ts';
import { movesBetween } from '../../dependencies/moves.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { readBothSides, untestedBumpsOf } from '../explain/bumps.ts';
import { isDocumentation } from '../hints/names.ts';
import { isTestSide } from '../judge/test-side.ts';
import type { GitHistory } from '../ports.ts';

const MOST_BUMPS_READ = 50;
const MOST_FILES_READ = 200;
const DOTTED_NAMES = /(?<![\w./'"-])[\w-]+(?=\.[a-z_]|::)/gi;
const IMPORTED_NAMES =
  /(?<=\b(?:import|from|use|require|module(?: named)?)[ (]['"]?|(?:node_modules|-packages)\/)(?:@[\w-]+\/)?[\w-]+/g;

/** A package as code spells it: `Fee-Tables` is `fee_tables`. One imported under another name, as PyYAML is, is missed. */
const inCode = (name: string) => name.toLowerCase().replaceAll('-', '_');

const namesIn = (text: string, patterns: readonly RegExp[]) =>
  new Set(patterns.flatMap((pattern) => text.match(pattern) ?? []).map(inCode));

/**
 * A commit that begins to use a package fails with tonight's install if a later bump broke that use, though it passed
 * for its author. No run can tell, so it is not named where its lines or the failure use a package that moved.
 */
export async function doubtingLaterBumps(answer: Conclusion): Promise<Conclusion> {
  const { result, scope, inquiry } = answer;
  // An issue's culprit was found before these bumps came.
  if (result.status !== 'found' || !scope || scope.known) return answer;
  const untestedBumps = await untestedBumpsOf(answer);
  if (!untestedBumps?.commits.length) return answer;

  const { hunt, judge } = inquiry;
  const { culprit, confidence } = result;
  // The culprit's tests passed on its parent's code, so they are read only if it is blamed for its tests.
  const isTests = answer.testAddedBy !== undefined || scope.answerable === culprit;
  const code = (await hunt.history.filesChangedBy(culprit))
    .map(({ path }) => path)
    .filter((path) => !recognise(path) && !isDocumentation(path) && (isTests || !isTestSide(path, hunt)));
  const added = code.length > 0 ? (await hunt.history.changedLines(culprit, code.slice(0, MOST_FILES_READ))).added : '';
  const failure = judge.reference ? judge.textOf(judge.reference) : '';
  const used = namesIn(`${added}\n${failure}`, [DOTTED_NAMES, IMPORTED_NAMES]);
  const blamed = namesIn(failure, [IMPORTED_NAMES]);
  // Stack traces always name the test runner, so that name is no evidence.
  for (const names of [used, blamed]) names.delete(judge.reference?.results?.runner ?? '');

  const [bumps, packages] = [new Set<string>(), new Set<string>()];
  for (const bump of untestedBumps.commits.slice(-MOST_BUMPS_READ)) {
    for (const { name, isDirect } of await movedBy(hunt.history, bump, untestedBumps.files)) {
      if (!(isDirect ? used : blamed).has(inCode(name))) continue;
      bumps.add(bump);
      packages.add(name);
    }
  }
  if (bumps.size === 0) return answer;
  const candidates = [culprit, ...bumps];
  return conclude(scope, { status: 'ambiguous', cause: 'later-bump', packages: [...packages], candidates, confidence });
}

async function movedBy(history: GitHistory, commit: string, paths: readonly string[]) {
  const changes = (await history.filesChangedBy(commit)).filter(({ path }) => paths.includes(path));
  const sides = await Promise.all(changes.map((change) => readBothSides(history, commit, change)));
  return sides.flatMap((locks) => {
    const { direct } = locks?.[0] ?? {};
    // A package that was added later cannot have worked for the culprit's author, so only changed versions count.
    return (locks ? movesBetween(locks[0].packages, locks[1].packages) : [])
      .filter(({ from }) => from !== null)
      .map(({ name }) => ({ name, isDirect: direct?.includes(name) ?? true }));
  });
}
