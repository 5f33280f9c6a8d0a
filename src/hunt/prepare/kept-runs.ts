import { lstatSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StateFolder } from '../../formats/state-folder.ts';
import type { Run } from '../../probe/run.ts';
import { statOf } from '../../workspace/files.ts';

// After that, too much may have changed around the repository.
const LIFE_MS = 86_400_000;

/** The runs of a hunt that was aborted or cancelled, kept for the next try where `state` is not given. */
export class KeptRuns {
  readonly #home = join(tmpdir(), `firstbad-runs-${process.getuid?.() ?? 'user'}`);
  readonly #folder: string;
  readonly #hunt: string;

  constructor(hunt: string) {
    this.#hunt = hunt;
    this.#folder = join(this.#home, hunt);
  }

  read(): Run[] {
    if (!this.#isOurs()) return [];
    for (const folder of readdirSync(this.#home).map((name) => join(this.#home, name)))
      if (Date.now() - (statOf(folder)?.mtimeMs ?? 0) > LIFE_MS) rmSync(folder, { recursive: true, force: true });
    return statOf(this.#folder) ? new StateFolder(this.#folder, this.#hunt).read(() => {}) : [];
  }

  /** Says whether that worked. */
  keep(runs: readonly Run[]): boolean {
    try {
      mkdirSync(this.#home, { recursive: true, mode: 0o700 });
      if (!this.#isOurs()) return false;
      this.drop();
      const state = new StateFolder(this.#folder, this.#hunt);
      for (const run of runs) state.write(run);
      return true;
    } catch {
      // A full disk may be why the hunt stopped.
      return false;
    }
  }

  drop(): void {
    if (this.#isOurs()) rmSync(this.#folder, { recursive: true, force: true });
  }

  /** Anybody can make a folder of that name, and fill it with verdicts. */
  #isOurs(): boolean {
    const stat = lstatSync(this.#home, { throwIfNoEntry: false });
    return stat?.isDirectory() === true && (process.getuid?.() ?? stat.uid) === stat.uid;
  }
}
