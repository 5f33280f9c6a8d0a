import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import { attempt, statOf } from '../files.ts';

const paths = z.array(z.string());

const stateSchema = z.object({
  /** Only while it is `running` can anybody but git and us be at work in the checkout. */
  phase: z.enum(['moving', 'running', 'restoring']).optional(),
  /** What was moved out of the way, oldest first. A `shell` is a folder that git emptied. */
  parked: z.array(z.object({ path: z.string(), slot: z.string(), shell: z.boolean() })),
  /** Folders that hold a pin, and those that are there only for a commit. */
  pinned: paths,
  created: paths,
  /** Files that git was about to add, beyond those of the commit that is checked out. */
  arriving: paths,
  /** What came back from being parked for the present run. */
  returned: paths,
});

export type JournalState = z.infer<typeof stateSchema>;

/** What the hunt is doing to a checkout, written down ahead of each step so that a kill loses nothing. */
export class Journal {
  readonly #file: string;
  readonly #visitedFile: string;
  #state: JournalState;

  constructor(vault: string) {
    this.#file = join(vault, 'journal');
    this.#visitedFile = join(vault, 'visited');
    const text = existsSync(this.#file) ? readFileSync(this.#file, 'utf8') : '';
    // A line that a kill cut short is no JSON, and the step that it announced was never taken.
    const notes = text.split('\n').map((line) => attempt((): unknown => JSON.parse(line)));
    const start = { parked: [], pinned: [], created: [], arriving: [], returned: [] };
    this.#state = stateSchema.parse(notes.reduce<object>((state, note) => Object.assign(state, note), start));
  }

  get state(): Readonly<JournalState> {
    return this.#state;
  }

  /** Empty if the checkout was never touched. */
  get visited(): string[] {
    return existsSync(this.#visitedFile) ? readFileSync(this.#visitedFile, 'utf8').split('\n').filter(Boolean) : [];
  }

  get lastWritten(): number {
    return Math.max(...[this.#file, this.#visitedFile].map((file) => statOf(file)?.mtimeMs ?? 0));
  }

  visit(commit: string): void {
    appendFileSync(this.#visitedFile, `${commit}\n`);
  }

  note(news: Partial<JournalState>): void {
    const changed = Object.entries(news).filter(
      ([key, value]) => !isDeepStrictEqual(value, this.#state[key as keyof JournalState]),
    );
    if (changed.length > 0) appendFileSync(this.#file, `\n${JSON.stringify(Object.fromEntries(changed))}`);
    this.#state = { ...this.#state, ...news };
  }
}
