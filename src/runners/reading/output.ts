import type { Redact } from '../../secrets.ts';
import { Complaints } from '../checkers/complaints.ts';
import type { TestResults } from '../results/schema.ts';
import { MOST_LISTED } from '../results/schema.ts';
import { seedIn } from '../selecting/order.ts';
import { BANNER_SIGNS, bannerOf, prefixOf, type Banner } from './banners.ts';
import { collectResults } from './collect.ts';
import { Lane, splitLines, startsALine, type Shared } from './lane.ts';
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

const mayChangePackage = startsALine(BANNER_SIGNS);
const lastOf = (lines: string) => lines.slice(lines.lastIndexOf('\n', lines.length - 2) + 1, -1);

/** Makes out the test runners in a script's output, as it streams by, and what became of each test. */
export class ResultsReader {
  readonly #root: string;
  readonly #redact: Redact;
  readonly #room = new Room();
  readonly #shared: Shared;
  readonly #main: Lane;
  readonly #prefixed = new Map<string, Lane>();
  readonly #sessions: Session[] = [];
  readonly #seeds = new Seeds();
  readonly #lists: boolean;
  readonly #previous = { stdout: '', stderr: '' };
  #overflowed = false;

  constructor({ root, lists = false }: Place, redact: Redact) {
    this.#lists = lists;
    if (lists) this.#room.names = MOST_LISTED;
    this.#root = root;
    this.#redact = redact;
    this.#shared = { root, complaints: new Complaints(), open: this.#open };
    this.#main = new Lane(this.#shared);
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
    if (this.#prefixed.size === 0 && !mayChangePackage(lines)) {
      this.#previous[stream] = lastOf(lines);
      return this.#main.read(lines, stream);
    }
    for (const line of splitLines(lines)) {
      const announced = prefixOf(line);
      if (announced && !this.#prefixed.has(announced.prefix) && this.#prefixed.size < MOST_LANES)
        this.#prefixed.set(detached(announced.prefix), new Lane(this.#shared, announced));
      const end = line.search(/:(?: |$)/);
      const lane = this.#prefixed.get(line.slice(0, Math.max(0, end)));
      if (lane) lane.read(`${line.slice(end + 2)}\n`, stream);
      else {
        const banner = bannerOf(line, this.#previous[stream], this.#root);
        if (banner) this.#main.announce(banner, stream);
        this.#previous[stream] = line;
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

  /** Adds what checkers complained of to the results of the tests, which may come from reports. */
  withComplaints(
    tests: TestResults | undefined,
    { failed, exists }: { failed: boolean; exists?: (file: string) => boolean },
  ): TestResults | undefined {
    if (exists) this.#shared.complaints.keepAbout(exists);
    return this.#shared.complaints.addTo(tests, failed, this.#root, this.#redact);
  }

  readonly #open = (runner: string, banner: Banner | undefined): Session => {
    const session = new Session(runner, this.#root, this.#room, banner && detached(banner.group));
    session.isReplay = banner?.isReplay === true;
    if (this.#sessions.length < MOST_SESSIONS) this.#sessions.push(session);
    else this.#overflowed = true;
    return session;
  };
}
