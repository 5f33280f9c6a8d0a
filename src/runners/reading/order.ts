import type { Redact } from '../../secrets.ts';
import { withoutRoot } from '../results/paths.ts';
import { MOST_LISTED, type Seed, type Test, type TestResults } from '../results/schema.ts';
import { nameOf, type Entry, type Session } from './session.ts';

const TEXT_LENGTH = 1000;

/** The tests that passed or failed, in the order in which they were reported. */
export function listInOrder(sessions: readonly Session[], redact: Redact): Test[] {
  const entries = sessions.flatMap((session) => {
    const passes = session.passes.map((entry, place) => ({ session, entry, place }));
    const failures = session.failures
      .filter(({ unreached }) => !unreached)
      .map((entry) => ({ session, entry, place: entry.after - 0.5 }));
    return session.confirmed ? [...passes, ...failures].sort((a, b) => a.place - b.place) : [];
  });
  return entries.slice(0, MOST_LISTED).map(({ session, entry }) => describe(session, entry, redact));
}

function describe(session: Session, entry: Entry, redact: Redact): Test {
  const safe = (text: string) => withoutRoot(redact(text), session.root).slice(0, TEXT_LENGTH);
  const { scope, path, file, address = path, wholeFile } = entry;
  return {
    id: session.idOf(entry),
    name: safe(nameOf(entry)),
    title: safe(path.at(-1) ?? nameOf(entry)),
    file: file && safe(file),
    wholeFile,
    address: address.slice(-50).map(safe),
    runner: session.runner,
    group: session.group && safe(session.group),
    scope: scope ? session.idOf({ scope, path: [] }) : undefined,
  };
}

/** Go gives each package a seed of its own, and prints it before that package's results. */
export class Seeds {
  readonly #bySession = new Map<number, Seed>();

  /** `sessions` is how many there were when it was printed. */
  note(seed: Seed | undefined, sessions: number): void {
    if (seed) this.#bySession.set(sessions, seed);
  }

  /** That of the first call with a failure. */
  of(sessions: readonly Session[]): TestResults['seed'] {
    const failing = sessions.findIndex(({ failures }) => failures.length > 0);
    const seeds = [...this.#bySession];
    return (seeds.findLast(([before]) => before <= failing) ?? seeds[0])?.[1];
  }
}
