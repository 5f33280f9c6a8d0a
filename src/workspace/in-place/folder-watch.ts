import { watch, type FSWatcher } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { parentOf } from '../path-set.ts';

// The kernel drops events once 16,384 are waiting, and Node does not say so.
const MOST_EVENTS = 8000;

/**
 * Knows which entries of some folders were touched, so that thousands of others need no look after each run. Only
 * Linux reports every change by the time that it is made. On any doubt the watch ends, and knows nothing.
 */
export class FolderWatch {
  /** The touched paths in each watched folder. */
  readonly #touched = new Map<string, Set<string>>();
  readonly #watchers: FSWatcher[] = [];
  #events = 0;

  constructor(root: string, folders: readonly string[]) {
    try {
      for (const folder of process.platform === 'linux' ? folders : []) {
        this.#touched.set(folder, new Set());
        const watcher = watch(join(root, folder), { persistent: false }, (_, name) => this.#hear(folder, name));
        this.#watchers.push(watcher.on('error', () => this.end()));
      }
    } catch {
      this.end();
    }
  }

  /** Every path that was touched since the start, or nothing if that is not known. */
  async touched(): Promise<string[] | undefined> {
    // The second turn comes after a fresh poll for events.
    await nextTurn();
    await nextTurn();
    this.#events = 0;
    return this.#touched.size > 0 ? [...this.#touched.values()].flatMap((paths) => [...paths]) : undefined;
  }

  touchedIn(folder: string): ReadonlySet<string> | undefined {
    return this.#touched.get(folder);
  }

  end(): void {
    for (const watcher of this.#watchers.splice(0)) watcher.close();
    this.#touched.clear();
  }

  #hear(folder: string, name: string | null): void {
    const path = folder ? `${folder}/${name}` : String(name);
    // A watched folder that is moved or made anew is no longer the one that is watched.
    if (name === null || this.#touched.has(path) || ++this.#events > MOST_EVENTS) this.end();
    else this.#touched.get(parentOf(path))?.add(path);
  }
}
