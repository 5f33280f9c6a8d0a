import type { Redact } from '../../secrets.ts';
import { stableName } from '../reading/names.ts';
import { packIds, testId, unpackIds } from '../results/ids.ts';
import { withoutRoot } from '../results/paths.ts';
import type { FailedTest, TestResults } from '../results/schema.ts';
import type { Complaint } from './formats.ts';

/** The `runner` of a complaint, and of results that hold nothing else. */
export const CHECKER = 'checker';
export const COVERAGE_ID = testId(CHECKER, 'coverage');

const MOST_KEPT = 50_000;
const MOST_NAMED = 3000;
const MOST_WITH_DETAILS = 300;
const TEXT_LENGTH = 300;
const OTHER_PLACES = /\b(lines? |column )\d+|(\.\w{1,10})(?::\d+)+/g;
const NO_TESTS = {
  runner: CHECKER,
  failed: [],
  passed: '',
  skipped: '',
  listsPassed: false,
  complete: false,
  ended: '',
};

export interface Noted extends Complaint {
  group: string | undefined;
  details: string[];
}

/** What the checkers of one run complained of. */
export class Complaints {
  /** The line that says so. */
  lowCoverage: string | undefined;
  readonly #all = new Set<Noted>();
  #overflowed = false;

  add(complaint: Complaint, group: string | undefined): Noted | undefined {
    this.#overflowed ||= this.#all.size >= MOST_KEPT;
    if (this.#overflowed) return undefined;
    const noted = JSON.parse(JSON.stringify({ ...complaint, group, details: [] })) as Noted;
    this.#all.add(noted);
    return noted;
  }

  withdraw(complaints: readonly Noted[]): void {
    for (const complaint of complaints) this.#all.delete(complaint);
  }

  /** A log also has lines like a checker's, and those often name files that are somewhere else. */
  keepAbout(exists: (file: string) => boolean): void {
    this.withdraw([...this.#all].filter(({ isDistinct, file }) => !isDistinct && !exists(file)));
  }

  /** The results of the run's tests, with each complaint as one more failure. */
  addTo(tests: TestResults | undefined, failed: boolean, root: string, redact: Redact): TestResults | undefined {
    const hasFailingTests = tests !== undefined && tests.failed.length > 0;
    // A failing test's output is full of files and lines.
    const all = this.#overflowed ? [] : [...this.#all].filter(({ isDistinct }) => isDistinct || !hasFailingTests);
    if (all.length === 0 && this.lowCoverage === undefined) return tests;
    const results: TestResults = tests ?? NO_TESTS;
    if (!failed) return all.length > 0 ? { ...results, toleratesComplaints: true } : tests;

    const safe = (text: string) => withoutRoot(redact(text), root).slice(0, TEXT_LENGTH);
    const ids = identify(all, root);
    const named = all.slice(0, MOST_NAMED).map((complaint, at) => describe(complaint, ids[at]!, at, safe));
    const unnamed = ids.slice(MOST_NAMED);
    // By itself it is the failure of the command as a whole, which the hunt follows by its figures.
    if (this.lowCoverage !== undefined && !hasFailingTests) unnamed.push(COVERAGE_ID);
    else if (this.lowCoverage !== undefined) {
      const name = 'coverage threshold';
      named.push({ id: COVERAGE_ID, name, title: name, runner: CHECKER, message: safe(this.lowCoverage) });
    }
    return {
      ...results,
      failed: [...results.failed, ...named],
      ...(unnamed.length > 0 && { alsoFailed: packIds([...unpackIds(results.alsoFailed), ...unnamed]) }),
      ended: packIds([...unpackIds(results.ended), ...new Set(all.map(partOf))]),
    };
  }
}

const partOf = ({ tool, group = '' }: Noted) => testId(CHECKER, tool, group);

/** Lines move, so equal complaints in one file are only counted: the third is there as long as there are three. */
function identify(complaints: readonly Noted[], root: string): string[] {
  const counts = new Map<string, number>();
  return complaints.map(({ group = '', file, text }) => {
    const key = [group, file, stableName(text, root).replace(OTHER_PLACES, '$1$2')].join('\0');
    counts.set(key, (counts.get(key) ?? 0) + 1);
    return testId(CHECKER, key, counts.get(key)!);
  });
}

// It has no `file`, which is for a test's own source: that is what gets carried to older commits.
function describe(complaint: Noted, id: string, index: number, safe: (text: string) => string): FailedTest {
  const { group, position, rule } = complaint;
  const [file, text] = [safe(complaint.file), safe(complaint.text)];
  const details = index < MOST_WITH_DETAILS ? complaint.details.map(safe) : [];
  return {
    id,
    name: `${file}: ${text}`,
    title: text,
    address: [file, position.slice(0, TEXT_LENGTH), safe(rule)],
    runner: CHECKER,
    ...(group && { group: safe(group) }),
    parts: [partOf(complaint)],
    message: [`${file}:${position.slice(0, TEXT_LENGTH)}: ${text}`, ...details].join('\n'),
  };
}
