import type { Redact } from '../../secrets.ts';
import type { TestResults } from '../results/results.ts';
import { MOST_LISTED } from '../results/schema.ts';
import { seedIn } from '../selecting/order.ts';
import { collectResults } from './collect.ts';
import { Lane, splitLines, startsALine } from './lane.ts';
import { detached } from './message.ts';
import { listInOrder, Seeds } from './order.ts';
import type { Stream } from './runner.ts';
import { Room, Session } from './session.ts';

/** Where a script ran, so that the paths in its output can be made relative. */
export interface Place {
  root: string;
  directory: string;
  /** The results are to name every test, in order. */
  lists?: boolean;
}

const MOST_SESSIONS = 20_000;
const MOST_LANES = 500;

/** pnpm and Turborepo run packages side by side, and announce the prefix that each one's lines will have. */
const NEW_PREFIX = /^(?:(\S{1,200} \S{1,60})\$ |(\S{1,200}:\S{1,60}): cache (?:miss|hit|bypass))/;
const mayChangePackage = startsALine([/^> \S+@/, /^\S{1,200} \S{1,60}\$ /, /^\S{1,260}: cache /]);

/** Makes out the test runners in a script's output, as it streams by, and what became of each test. */
export class ResultsReader {
  readonly #root: string;
  readonly #redact: Redact;
  readonly #room = new Room();
  readonly #main: Lane;
  readonly #prefixed = new Map<string, Lane>();
  readonly #sessions: Session[] = [];
  readonly #seeds = new Seeds();
  readonly #lists: boolean;
  #overflowed = false;

  constructor({ root, lists = false }: Place, redact: Redact) {
    this.#lists = lists;
    if (lists) this.#room.names = MOST_LISTED;
    this.#root = root;
    this.#redact = redact;
    this.#main = new Lane(root, this.#open);
  }

  /** Whole lines, without colours or carriage returns, and not yet redacted. */
  read(lines: string, stream: Stream): void {
    if (!seedIn(lines)) return this.#read(lines, stream);
    // Line by line, to know which call each seed belongs to.
    for (const line of splitLines(lines)) {
      this.#seeds.note(seedIn(line), this.#sessions.length);
      this.#read(`${line}\n`, stream);
    }
  }

  #read(lines: string, stream: Stream): void {
    if (this.#prefixed.size === 0 && !mayChangePackage(lines)) return this.#main.read(lines, stream);
    for (const line of splitLines(lines)) {
      const announced = NEW_PREFIX.exec(line);
      const prefix = announced?.[1] ?? announced?.[2];
      if (prefix && !this.#prefixed.has(prefix) && this.#prefixed.size < MOST_LANES) {
        this.#prefixed.set(detached(prefix), new Lane(this.#root, this.#open, detached(prefix.split(/[ :]/)[0]!)));
      }
      const end = line.search(/:(?: |$)/);
      const lane = this.#prefixed.get(line.slice(0, Math.max(0, end)));
      if (lane) lane.read(`${line.slice(end + 2)}\n`, stream);
      else {
        this.#main.readBanner(line);
        this.#main.read(`${line}\n`, stream);
      }
    }
  }

  /** Gives nothing for an unknown runner. */
  finish({ failed }: { failed: boolean }): TestResults | undefined {
    for (const lane of [this.#main, ...this.#prefixed.values()]) lane.finish();
    // With sessions left out, a failure could be missing.
    const results = this.#overflowed ? undefined : collectResults(this.#sessions, failed, this.#redact);
    const seed = this.#seeds.of(this.#sessions);
    if (results && seed) results.seed = seed;
    if (results && this.#lists) results.order = listInOrder(this.#sessions, this.#redact);
    return results;
  }

  readonly #open = (runner: string, group: string | undefined): Session => {
    const session = new Session(runner, this.#root, this.#room, group);
    if (this.#sessions.length < MOST_SESSIONS) this.#sessions.push(session);
    else this.#overflowed = true;
    return session;
  };
}
