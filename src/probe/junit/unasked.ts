import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { memoizeByIdentity } from '../../memoize.ts';
import { WRITERS } from '../../runners/all.ts';
import type { Place } from '../../runners/reading/output.ts';
import { sideBySide } from '../../runners/results/beside.ts';
import type { TestResults } from '../../runners/results/schema.ts';
import { discoverReports } from './discover.ts';
import { statsOf, type ReportFile } from './files.ts';
import { readReports, type ReportSettings } from './read.ts';
import { untilNextTick, versionOf } from './watch.ts';

// Searching a large checkout takes seconds, and most scripts never write a report.
const MOST_FRUITLESS_SEARCHES = 3;
// The file system's clock lags behind ours by up to a tick.
const CLOCK_LAG_MS = 20;

/** What the runs of one hunt, which is known by its `junit`, have shown of its script. */
const memoryOf = memoizeByIdentity<
  ReportSettings['junit'],
  { found: ReportFile[]; fruitless: number; wasUsed: boolean; writesBeside?: boolean }
>(() => ({ found: [], fruitless: 0, wasUsed: false }));

/** Without `junit`: asks the runners that can write a report for one, and finds any that a run writes. */
export class UnaskedReports {
  readonly #place: Place;
  readonly #settings: ReportSettings;
  readonly #signal: AbortSignal;
  readonly #scratch: string;
  #folder: string | undefined;
  #began = 0;
  #searched: Promise<ReportFile[]> | undefined;

  constructor(place: Place, scratch: string, settings: ReportSettings, signal: AbortSignal) {
    this.#place = place;
    this.#scratch = scratch;
    // Nobody asked for reports, so one that is broken is nothing to warn of.
    this.#settings = { ...settings, warn: () => {} };
    this.#signal = signal;
  }

  async begin(): Promise<void> {
    const { found, fruitless, wasUsed } = memoryOf(this.#settings.junit);
    if (!wasUsed && fruitless >= MOST_FRUITLESS_SEARCHES) return;
    const wait = found.reduce((most, { stats }) => Math.max(most, untilNextTick(stats, Date.now())), 0);
    if (wait > 0) await sleep(wait);
    this.#began = Date.now();
    this.#folder = mkdtempSync(join(this.#scratch, 'reports-'));
    for (const { name, files = {} } of WRITERS.filter((writer) => 'ask' in writer)) {
      mkdirSync(join(this.#folder, name));
      for (const [inner, text] of Object.entries(files)) {
        const path = join(this.#folder, name, inner);
        mkdirSync(dirname(path), { recursive: true });
        writeFileSync(path, text);
      }
    }
  }

  /** What to add to the script's environment. */
  variables(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
    const folder = this.#folder;
    if (folder === undefined) return {};
    return Object.fromEntries(
      WRITERS.flatMap((writer) => Object.entries(writer.ask?.(join(folder, writer.name), env) ?? {})),
    );
  }

  /** Gives nothing where the output tells as much, since a test must keep one name from night to night. */
  async read({
    failed,
    output,
  }: {
    failed: boolean;
    output: TestResults | undefined;
  }): Promise<TestResults | undefined> {
    const memory = memoryOf(this.#settings.junit);
    if (this.#folder === undefined) return undefined;
    const beside = output && (await this.#readBeside(this.#folder, failed));
    if (beside) return sideBySide(output, beside);
    const isTold = output !== undefined && (!failed || output.failed.length > 0);
    const files = isTold ? [] : [...this.#asked(this.#folder), ...(await this.#written())];
    const results = await readReports(
      files,
      this.#place,
      { failed, output, hasAllReports: true },
      this.#settings,
      this.#signal,
    );
    if (!results && failed) memory.fruitless++;
    memory.wasUsed ||= results !== undefined;
    // Such a report does not explain the exit code, and may be what some test wrote.
    return results && results.failed.length > 0 === failed ? results : undefined;
  }

  /** The reports of runners whose tests cannot be those of the output. */
  async #readBeside(folder: string, failed: boolean): Promise<TestResults | undefined> {
    const memory = memoryOf(this.#settings.junit);
    const others = WRITERS.filter(({ mayPrintTests }) => !mayPrintTests);
    const isOfOther = ({ path, askedOf }: ReportFile) =>
      others.some(({ name, leaves }) => name === askedOf || leaves?.test(path.replaceAll('\\', '/')));
    // The first run is of the bad commit. If that leaves none in the checkout, no other run's would matter.
    const written = memory.writesBeside === false ? [] : (await this.#written()).filter(isOfOther);
    memory.writesBeside ??= written.length > 0;
    const files = [...this.#asked(folder).filter(isOfOther), ...written];
    const ending = { failed, output: undefined, hasAllReports: true };
    const results = await readReports(files, this.#place, ending, this.#settings, this.#signal);
    memory.wasUsed ||= results !== undefined;
    return failed || results?.failed.length === 0 ? results : undefined;
  }

  close(): void {
    if (this.#folder !== undefined) rmSync(this.#folder, { recursive: true, force: true });
  }

  #asked(folder: string): ReportFile[] {
    return readdirSync(folder).flatMap((askedOf) =>
      readdirSync(join(folder, askedOf))
        .filter((name) => name.endsWith('.xml'))
        .flatMap((name) => {
          const path = join(folder, askedOf, name);
          const stats = statsOf(path);
          return stats ? [{ path, stats, askedOf }] : [];
        }),
    );
  }

  #written(): Promise<ReportFile[]> {
    return (this.#searched ??= this.#search());
  }

  async #search(): Promise<ReportFile[]> {
    const memory = memoryOf(this.#settings.junit);
    const known = new Set(memory.found.map(({ stats }) => versionOf(stats)));
    const isNew = ({ stats }: ReportFile) =>
      Number(stats.mtimeMs) >= this.#began - CLOCK_LAG_MS && !known.has(versionOf(stats));
    return (memory.found = await discoverReports(this.#place.root, isNew, this.#signal));
  }
}
