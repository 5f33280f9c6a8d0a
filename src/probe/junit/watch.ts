import type { BigIntStats } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { quoted } from '../../errors.ts';
import type { Place } from '../../runners/reading/output.ts';
import type { TestResults } from '../../runners/results/schema.ts';
import { findReports, pathWithin, type Matches, type ReportFile } from './files.ts';
import { readReports, warnOfReport, type ReportSettings } from './read.ts';

type Settings = ReportSettings & { userRoot: string };

// File systems that store whole seconds step by two at most, and the others follow the kernel's tick.
const COARSE_TICK_MS = 2000;
const FINE_TICK_MS = 20;

/** The same for as long as nobody writes the file, also if it is renamed or its mode changes. */
export const versionOf = ({ dev, ino, size, mtimeNs }: BigIntStats) => [dev, ino, size, mtimeNs].join();

/** How long until writing to the file again is sure to give it another time. */
export function untilNextTick({ mtimeNs }: Pick<BigIntStats, 'mtimeNs'>, now: number): number {
  const tick = mtimeNs % 1_000_000_000n === 0n ? COARSE_TICK_MS + FINE_TICK_MS : FINE_TICK_MS;
  return Math.min(tick, Math.max(0, Number(mtimeNs / 1_000_000n) + tick - now));
}

const filesIn = (matches: readonly Matches[]) => matches.flatMap(({ places }) => places.flat());

/** The runs under way in each hunt, which is known by its `junit`. */
const running = new WeakMap<Settings['junit'], Set<ReportWatch>>();

/**
 * Finds the reports that one run writes. Those that were there before are neither read nor touched, but a copy that the
 * run makes of one looks new.
 */
export class ReportWatch {
  readonly #place: Place;
  readonly #settings: Settings;
  readonly #signal: AbortSignal;
  readonly #peers: Set<ReportWatch>;
  #before = new Set<string>();
  #ranAlone = true;

  constructor(place: Place, settings: Settings, signal: AbortSignal) {
    this.#place = place;
    this.#settings = settings;
    this.#signal = signal;
    this.#peers = running.get(settings.junit) ?? new Set();
    running.set(settings.junit, this.#peers);
  }

  /** To be followed by `close`, however the run ends. */
  async begin(): Promise<void> {
    this.#peers.add(this);
    if (this.#peers.size > 1) for (const watch of this.#peers) watch.#ranAlone = false;
    const files = filesIn(await this.#find());
    this.#before = new Set(files.map(({ stats }) => versionOf(stats)));
    const wait = files.reduce((most, { stats }) => Math.max(most, untilNextTick(stats, Date.now())), 0);
    if (wait > 0) await sleep(wait);
  }

  async read(ending: { failed: boolean; output: TestResults | undefined }): Promise<TestResults | undefined> {
    const isNew = ({ stats }: ReportFile) => !this.#before.has(versionOf(stats));
    const written = (await this.#find()).map(({ glob, places }) => {
      const files = places.map((found) => found.filter(isNew)).find(({ length }) => length > 0) ?? [];
      const why =
        places.flat().length > 0 ? 'matches only files that the run did not write' : 'matches no file after a run';
      if (files.length === 0) warnOfReport(this.#settings, `${quoted(glob)} ${why}`);
      return files;
    });
    const hasAllReports = written.every(({ length }) => length > 0);
    const results = await readReports(
      written.flat(),
      this.#place,
      { ...ending, hasAllReports },
      this.#settings,
      this.#signal,
    );
    const shared = written.flat().find(({ path }) => pathWithin(this.#place.root, path) === undefined);
    if (!shared || this.#ranAlone) return results;
    warnOfReport(
      this.#settings,
      `${quoted(shared.path)} is shared by runs that go at once. Write it inside the checkout`,
    );
    return undefined;
  }

  close(): void {
    this.#peers.delete(this);
  }

  #find(): Promise<Matches[]> {
    return findReports(this.#settings.junit, this.#place, this.#settings.userRoot, this.#signal);
  }
}
