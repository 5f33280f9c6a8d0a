import { testId } from '../results/ids.ts';
import { withoutRoot } from '../results/paths.ts';
import { detached, Message } from './message.ts';
import { stableName, VARIES } from './names.ts';

/** A test as its runner names it. */
export interface Entry {
  /** Its suites, and then its title. Empty for a whole file. */
  path: string[];
  /** Its file or package, only if the runner names that for passing tests too. */
  scope?: string;
  file?: string;
  /** As people know it, if that is not the scope and the path joined by " > ". */
  name?: string;
  /** What selects it, if that is not the path. */
  address?: string[];
  wholeFile?: boolean;
}

export interface Failure extends Entry {
  message: Message;
  /** How many tests had passed before it. */
  after: number;
  /** It was cancelled, or failed only through the tests inside it. */
  unreached?: boolean;
  /** The ids of its failed assertions, where the runner goes on after one and names each. */
  assertions?: string[];
  /** The runner gives its file, which tells it from tests of its name in other files. */
  located?: boolean;
}

/** `unsure` is for output that would be the same if the runner had given up at its first failure. */
export type Ending = 'ended' | 'unsure' | 'stopped';

export interface Summary {
  passed?: number;
  failed?: number;
  /** `failed` leaves out files that did not load. */
  countsOnlyTests?: boolean;
  skipped?: number;
  /** How many of the listed passes the runner leaves out of its count, such as suites. */
  uncounted?: number;
  files?: number;
  milliseconds?: number;
}

/** What all sessions of one run may still keep. */
export class Room {
  ids = 250_000;
  failures = 3000;
  messages = 300;
  /** Passing tests that are kept by name. */
  names = 0;
}

export const nameOf = ({ name, scope, path }: Entry): string => name ?? [scope ?? [], path].flat().join(' > ');

/** One call of a runner, or one package or binary of it. A script may have many. */
export class Session {
  runner: string;
  readonly root: string;
  /** The workspace package or test binary. */
  group: string | undefined;
  /** The group that a package manager or task runner announced. */
  readonly package: string | undefined;
  /** A task runner printed it from its cache, and no test ran. */
  isReplay = false;
  /** More was read than the runner counted, so its output is not what its parser takes it for. */
  isMisread = false;
  /** Output that merely looked like a runner's is left unconfirmed. */
  confirmed = false;
  ending: Ending = 'stopped';
  summary: Summary | undefined;
  /** It went on after a failure. */
  wentOn = false;
  /** Some tests were not listed, or their names cannot be trusted. */
  hasGaps = false;
  passed: string[] = [];
  /** The same tests by name, where there is room for names. */
  readonly passes: Entry[] = [];
  readonly skipped: string[] = [];
  readonly unreached: string[] = [];
  readonly alsoFailed: string[] = [];
  failures: Failure[] = [];
  /** Files or packages in which tests ran, each with whether it came to its end. */
  readonly files = new Map<string, boolean>();
  /** By id, the exact names of passing tests that have a varying part. */
  readonly exactNames = new Map<string, string[]>();
  readonly #room: Room;
  readonly #byName = new Map<string, Failure>();
  #lostFailures = false;

  constructor(runner: string, root: string, room: Room, group?: string) {
    this.runner = runner;
    this.root = root;
    this.#room = room;
    this.group = this.package = group;
  }

  /** The path is joined by spaces, as some reporters print it so. */
  idOf({ scope = '', path }: Entry): string {
    return testId(scope, stableName(path.join(' '), this.root));
  }

  pass(entry: Entry): void {
    this.wentOn ||= this.failures.length > 0;
    const id = this.#list(this.passed, entry);
    if (this.#room.names-- > 0) this.passes.push(JSON.parse(JSON.stringify(entry)) as Entry);
    const title = entry.path.join(' ');
    if (!id || this.exactNames.size >= 10_000 || !/[\d/\\]/.test(title)) return;
    const stable = stableName(title, this.root);
    if (stable === title || (!stable.includes(VARIES) && !/s[)\]]$/.test(title))) return;
    const names = this.exactNames.get(id) ?? [];
    if (names.length < 50) this.exactNames.set(id, [...names, testId(withoutRoot(nameOf(entry), this.root))]);
  }

  skip(entry: Entry): void {
    this.#list(this.skipped, entry);
  }

  /** For a test that was named, but got no verdict of its own. */
  miss(entry: Entry): void {
    this.#list(this.unreached, entry);
  }

  /** The failure can be filled in later, as many runners print the details last. */
  fail(entry: Entry, message?: Message): Failure {
    this.wentOn ||= this.failures.length > 0;
    const isKept = this.#room.failures-- > 0;
    const own = isKept ? (JSON.parse(JSON.stringify(entry)) as Entry) : entry;
    const failure = { ...own, message: message ?? this.newMessage(), after: this.passed.length };
    if (isKept) this.failures.push(failure);
    else if (!this.#list(this.alsoFailed, entry)) this.#lostFailures = true;
    return failure;
  }

  /** For runners whose names are unique, and which may report one test several times. */
  failOnce(entry: Entry, message?: Message): Failure {
    const known = this.#byName.get(nameOf(entry));
    if (known) return known;
    const failure = this.fail(entry, message);
    if (this.#room.failures >= 0) this.#byName.set(nameOf(failure), failure);
    return failure;
  }

  /** For runners that print a test once for each of its errors. `counted` is how many tests failed. */
  mergeRepeats(counted: number): void {
    let extra = this.failures.filter(({ wholeFile }) => !wholeFile).length - counted;
    const seen = new Set<string>();
    this.failures = this.failures.filter((failure) => {
      const name = nameOf(failure);
      const isRepeat = seen.has(name) && extra-- > 0;
      seen.add(name);
      return !isRepeat;
    });
  }

  newMessage(): Message {
    return new Message(this.root, this.#room.messages-- > 0);
  }

  /** For a message that was gathered before it was known to be a failure's. */
  admit(message: Message | undefined): Message {
    return message && this.#room.messages-- > 0 ? message : new Message(this.root, false);
  }

  sawFile(scope: string, ended: boolean): void {
    if (this.files.has(scope) || this.#room.ids-- > 0) this.files.set(detached(scope), ended);
    else this.hasGaps = true;
  }

  end(ending: Ending, summary?: Summary): void {
    this.confirmed = true;
    this.summary = summary;
    // A test that passed and then failed in its teardown is no twin of itself.
    const failedOnce = new Set([...this.#byName.values()].map((failure) => this.idOf(failure)));
    if (failedOnce.size > 0) this.passed = this.passed.filter((id) => !failedOnce.has(id) || this.exactNames.has(id));
    const failedTests = this.failures.filter(({ unreached, wholeFile }) => !unreached && !wholeFile).length;
    const named = (summary?.countsOnlyTests ? failedTests : this.failures.length) + this.alsoFailed.length;
    // A failure that was counted but not named could be any test, in any file.
    const isNamed = named >= (summary?.failed ?? 0) && !this.#lostFailures;
    if (!isNamed) for (const scope of this.files.keys()) this.files.set(scope, false);
    this.ending = isNamed ? ending : 'stopped';
    this.isMisread =
      failedTests > (summary?.failed ?? Infinity) ||
      (!this.hasGaps && this.passed.length > (summary?.passed ?? Infinity) + (summary?.uncounted ?? 0));
  }

  forgetPasses(): void {
    [this.passed, this.summary, this.ending, this.hasGaps] = [[], undefined, 'stopped', true];
    this.files.clear();
  }

  /** Gives back the room that it took. */
  discard(): void {
    this.confirmed = false;
    for (const ids of [this.passed, this.skipped, this.unreached]) this.#room.ids += ids.splice(0).length;
    const failures = this.failures.splice(0).length;
    this.#room.failures += failures;
    this.#room.messages += failures;
  }

  #list(ids: string[], entry: Entry): string | undefined {
    if (this.#room.ids <= 0) {
      this.hasGaps = true;
      return undefined;
    }
    this.#room.ids--;
    ids.push(this.idOf(entry));
    return ids.at(-1);
  }
}
