import type { DependencyDetails, Move, UntestedBumps } from '../../dependencies/details.ts';
import * as files from '../../dependencies/ecosystems.ts';
import type { Lock } from '../../dependencies/locks/lock.ts';
import { movesBetween } from '../../dependencies/moves.ts';
import { withoutCredentials } from '../../dependencies/problems.ts';
import type { CommitChanges, FileChange } from '../../git/changes.ts';
import type { Conclusion } from '../conclusion.ts';
import type { Inquiry } from '../inquiry.ts';
import type { GitHistory } from '../ports.ts';
import { invisibleChanges } from './invisible-changes.ts';

// Older commits are taken to have moved something, which spares reading two lock files for each.
const MOST_COMMITS_READ = 20;
const BESIDE_THE_PROJECT = /(^|\/)(docs?|examples?|website|\.github)(\/|$)/;
const PATHSPECS = [...files.DEPENDENCY_PATHSPECS, ...files.TOOLCHAIN_PATHSPECS];

/** What history says about dependencies and toolchains in a conclusion's range. It needs no run. */
export async function dependencyDetails(conclusion: Conclusion): Promise<DependencyDetails> {
  const { result, inquiry } = conclusion;
  const bumps = result.status === 'found' ? await bumpedBy(inquiry.hunt.history, result.culprit) : {};
  const suspects = await changesInQuestion(conclusion);
  if (!suspects) return bumps;

  const invisible = await invisibleChanges(inquiry.hunt, suspects);
  return {
    ...bumps,
    untestedBumps: await untestedBumps(inquiry, suspects),
    invisibleChanges: invisible.length > 0 ? invisible : undefined,
  };
}

/** Only that part of the details, for the steps, which are asked again after every run. */
export async function untestedBumpsOf(conclusion: Conclusion): Promise<UntestedBumps | undefined> {
  const suspects = await changesInQuestion(conclusion);
  return suspects && untestedBumps(conclusion.inquiry, suspects);
}

/** The commits that may explain a conclusion in a way that no run shows, oldest first. */
async function changesInQuestion({ result, inquiry, scope, dependency }: Conclusion) {
  const { history, options, bad } = inquiry.hunt;
  const culprit = result.status === 'found' ? result.culprit : undefined;
  const isOpen = ['found', 'ambiguous', 'good-fails', 'incomplete'].includes(result.status);
  if (!isOpen || !scope || dependency || options.find === 'fix') return undefined;

  const graph = await history.range(bad, scope.start.goods);
  let changes = await history.changesIn(graph);
  // Where that would cost too much, a second look is taken only if it is all that the reader gets.
  if (changes.length === 0 && graph.size > 0 && culprit === undefined)
    changes = await history.changesTo(PATHSPECS, bad, scope.start.goods);
  // What came before the culprit was there for its author too. What came after may be why it fails.
  const isLater = ({ id }: CommitChanges) => culprit === undefined || (id !== culprit && graph.includes(id, culprit));
  const place = ({ id }: CommitChanges) => graph.numberOf(id) ?? 0;
  return changes.filter(isLater).sort((one, other) => place(one) - place(other));
}

/** A file before and after a commit. Gives nothing if it is damaged on either side, or of a kind that is not read. */
export async function readBothSides(history: GitHistory, commit: string, { path, status }: FileChange) {
  const read = files.recognise(path)?.kind.read;
  if (!read) return undefined;
  const texts = await Promise.all([
    status === 'A' ? undefined : history.readFile(await history.stepBack(commit, 1), path),
    status === 'D' ? undefined : history.readFile(commit, path),
  ]);
  try {
    return texts.map((text) => (text === undefined ? { packages: [] } : read(text))) as [Lock, Lock];
  } catch {
    return undefined;
  }
}

async function bumpedBy(history: GitHistory, culprit: string): Promise<DependencyDetails> {
  const changes = await history.filesChangedBy(culprit);
  const changed = changes.flatMap(({ path }) => files.recognise(path) ?? []);
  // By folder, so that a move from one package manager to another is one comparison.
  const projects = new Map<string, [Lock, Lock][]>();
  let damagedLock: string | undefined;
  for (const file of changed.filter((file) => file.kind.read && !files.isOutranked(file, changed))) {
    const sides = await readBothSides(
      history,
      culprit,
      changes.find(({ path }) => path === file.path)!,
    );
    const key = `${file.kind.family} ${file.folder}`;
    if (sides) projects.set(key, [...(projects.get(key) ?? []), sides]);
    else damagedLock ??= file.path;
  }

  const locks = [...projects.values()];
  const moves = locks.flatMap((sides) =>
    movesBetween(
      sides.flatMap(([before]) => before.packages),
      sides.flatMap(([, after]) => after.packages),
    ),
  );
  const direct = new Set(locks.flat(2).flatMap((lock) => lock.direct ?? []));
  const rank = ({ name, from, to }: Move) => (direct.has(name) ? 0 : 2) + (from === null || to === null ? 1 : 0);
  // An address may stand in place of a version.
  const safe = (version: string | null) => version && withoutCredentials(version);
  const bumped = [...new Map(moves.map((move) => [JSON.stringify(move), move])).values()].map(({ name, from, to }) => ({
    name,
    from: safe(from),
    to: safe(to),
  }));
  return { bumped: bumped.length > 0 ? bumped.sort((one, other) => rank(one) - rank(other)) : undefined, damagedLock };
}

async function untestedBumps(
  { hunt, runs }: Inquiry,
  changes: readonly CommitChanges[],
): Promise<UntestedBumps | undefined> {
  const { history, bad, options, directory = '' } = hunt;
  if (options.setup !== undefined && !hunt.jobSetup) return undefined;
  const locks = runs.flatMap(({ installed, undo }) => (undo ? [] : (installed?.locks ?? [])));
  const problem = locks.find((lock) => lock.problem)?.problem;
  const isRelevant = (file: files.ProjectFile | undefined): file is files.ProjectFile =>
    file !== undefined &&
    !file.kind.installedBy.test(`${hunt.jobSetup?.commands ?? ''}\n${options.run ?? ''}`) &&
    (files.isWithin(directory, file.folder) ||
      (files.isWithin(file.folder, directory) && !BESIDE_THE_PROJECT.test(file.folder.slice(directory.length))));
  const touching = changes.filter((commit) => commit.files.some(({ path }) => isRelevant(files.recognise(path))));
  if (touching.length === 0) return problem && { commits: [], files: [], problem };

  const present = (await history.listFiles(bad)).map(files.recognise).filter(isRelevant);
  const installed = [...new Set(locks.map(({ file }) => file))].flatMap((path) => files.recognise(path) ?? []);
  const isInstalled = ({ folder, kind }: files.ProjectFile) =>
    installed.some((lock) => lock.folder === folder && lock.kind.family === kind.family);
  const hadOwn = new Set(locks.flatMap((lock) => (lock.problem ? [] : lock.blob)));
  // Once an install has failed, a version of the file that was never tried cannot be taken for installable.
  const wasTestable = ({ from, to }: FileChange) => !problem || (hadOwn.has(from) && hadOwn.has(to));

  const untested = new Map<string, files.ProjectFile>();
  const commits: string[] = [];
  for (const [index, commit] of touching.entries()) {
    for (const change of commit.files) {
      const file = files.recognise(change.path);
      if (!isRelevant(file) || files.isOutranked(file, present)) continue;
      if (isInstalled(file) && wasTestable(change)) continue;
      const isRead = file.kind.family === 'node' && !isInstalled(file) && touching.length - index <= MOST_COMMITS_READ;
      const sides = isRead && (await readBothSides(history, commit.id, change));
      // These files also change for a new script or the project's own version.
      if (sides && movesBetween(sides[0].packages, sides[1].packages).length === 0) continue;
      untested.set(file.path, file);
      if (commits.at(-1) !== commit.id) commits.push(commit.id);
    }
  }
  if (commits.length === 0 && !problem) return undefined;

  // Any `setup` ends the installs that are made unasked, so it has to include them.
  const isPresent = ({ path }: files.ProjectFile) => present.some((file) => file.path === path);
  const toInstall = [...untested.values()].filter((file) => isPresent(file) && !isInstalled(file));
  const setup =
    toInstall.length > 0 ? files.setupFor([...installed.filter(isPresent), ...toInstall], directory) : undefined;
  return { commits, files: [...untested.keys()], setup, problem };
}
