import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Recipe } from '../../src/probe/run.ts';
import { packIds } from '../../src/runners/results/ids.ts';
import { hintsFor } from '../../src/investigate/hints/hints.ts';
import type { GitHistory } from '../../src/investigate/ports.ts';
import { Repository } from '../real/repository.ts';
import { caught, readPrinted, sampleFailures } from './failures.ts';
import { openHistory, replayHunt, type Outcome } from './hunts.ts';
import type { Slip } from './slips.ts';

export interface Project {
  name: string;
  history: GitHistory;
  good: string;
  bad: string;
  passing: Outcome;
  /** `isNamed` says whether the failure gives the file that holds the slip. */
  slips: (Slip & { failing: Outcome; isNamed: boolean })[];
}

const nothing = () => Promise.resolve([]);
const withoutDiffs = { diffsIn: () => Promise.resolve(new Map()), describe: () => Promise.resolve(new Map()) };

/** A signal is turned off by keeping from the hunt what it reads. */
export const VARIANTS = {
  'No hints': { changesIn: nothing },
  Names: { ...withoutDiffs, blameIn: nothing },
  'Names, blame': withoutDiffs,
  'Names, diffs': { blameIn: nothing },
  All: {},
} satisfies Record<string, Partial<GitHistory>>;

export function clonesIn(folder: string): string[] {
  const clones = readdirSync(folder)
    .map((name) => realpathSync(join(folder, name)))
    .filter((path) => existsSync(join(path, '.git')));
  if (clones.length === 0) throw new Error(`${folder} holds no clones.`);
  return clones;
}

/** A clone says in its git config how it is tested, and where its range starts. */
export async function openProject(path: string, wanted: number): Promise<Project> {
  const clone = new Repository(path);
  const setting = (key: string) => {
    const value = clone.git('config', '--default', '', key);
    if (value === '') throw new Error(`${path} lacks a setting. Give it with: git config ${key} <value>`);
    return value;
  };
  const [good, bad] = [clone.git('rev-parse', `${setting('bench.good')}^{commit}`), clone.git('rev-parse', 'HEAD')];
  const sample = await sampleFailures(clone, good, setting('bench.test'), wanted);

  // One failure is hunted: the first that the slip brought.
  const unchanged = readPrinted(sample.unchanged, path).results?.failed ?? [];
  const history = await openHistory(path);
  const graph = await history.range(bad, [good]);
  // The history is not rewritten, so a commit that restores older files would both have the slip and lack it.
  const changesTree = ({ culprit }: Slip) => {
    const without = [good, ...graph.commits.map(({ id }) => id)].filter((id) => !graph.includes(id, culprit));
    const trees = new Set(without.map((id) => graph.treeOf(id)));
    return graph.commits.every(({ id, tree }) => !graph.includes(id, culprit) || !trees.has(tree));
  };
  const slips = caught(sample, path)
    .filter(changesTree)
    .map(({ code, output, ...slip }) => {
      const run = readPrinted({ code, output }, path);
      const failed = run.results?.failed.filter(({ id }) => !unchanged.some((old) => old.id === id)).slice(0, 1) ?? [];
      const isNamed = (failed[0]?.message || (run.excerpt ?? '')).includes(slip.path);
      return { ...slip, isNamed, failing: { ...run, results: run.results && { ...run.results, failed } } };
    });
  const passing = { stage: 'run', ending: { kind: 'exit', code: 0 }, milliseconds: 1000 } as const;
  return { name: basename(path), history, good, bad, passing, slips };
}

export async function huntSlip(
  { good, bad, passing }: Project,
  history: GitHistory,
  { culprit, failing }: Project['slips'][number],
) {
  const graph = await history.range(bad, [good]);
  const { results } = failing;
  const passed = packIds(results?.failed.map(({ id }) => id) ?? []);
  const asPassed = results && {
    runner: results.runner,
    failed: [],
    passed,
    skipped: '',
    listsPassed: true,
    complete: true,
  };
  const play = ({ commit, revert }: Recipe) =>
    revert !== culprit && graph.includes(commit, culprit) ? failing : { ...passing, results: asPassed };
  const { runs, scope, culprit: named } = await replayHunt(history, bad, good, play);
  return { runs, named, right: named === culprit, hintedBy: scope && (await hintsFor(scope)).files.get(culprit) };
}

/** Hints are kept with a range, so each variant gets ranges of its own. */
export async function historyFor(path: string, variant: Partial<GitHistory>): Promise<GitHistory> {
  return { ...(await openHistory(path)), ...variant };
}
