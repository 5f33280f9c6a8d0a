import { createHash } from 'node:crypto';
import type { HuntContext } from '../../investigate/inquiry.ts';
import { filesOfTest } from '../../investigate/judge/test-files.ts';
import type { Machine } from '../../investigate/ports.ts';
import type { Select } from '../../investigate/trust/fewer-tests.ts';
import { testSchema, type FailedTest, type Test } from '../../runners/results/schema.ts';
import type { Selection } from '../../runners/selecting/selection.ts';
import type { Failure } from './failures.ts';

// Each costs a search through the commit's files.
const MOST_TO_LOOK_UP = 50;

/** The tests as a selection holds them. Many JUnit reports name no files, and without those a runner starts every one. */
export async function withFiles(hunt: HuntContext, tests: readonly FailedTest[]): Promise<Test[]> {
  const located: Test[] = [];
  for (const test of tests) {
    const isUnplaced = test.runner === 'junit' && test.file === undefined && tests.length <= MOST_TO_LOOK_UP;
    const [file, other] = isUnplaced ? await filesOfTest({ hunt, test }, hunt.bad) : [];
    located.push(testSchema.parse({ ...test, file: other === undefined ? (file ?? test.file) : undefined }));
  }
  return located;
}

/** The ways to run just the failing tests. All failures share them, so that every run is evidence for each. */
export class Selections {
  readonly #hunt: HuntContext;
  readonly #machine: Machine;
  readonly #byKey = new Map<string, Selection | undefined>();

  constructor(hunt: HuntContext, machine: Machine) {
    this.#hunt = hunt;
    this.#machine = machine;
  }

  get(select: Select | undefined): Selection | undefined {
    if (select?.trial) {
      const { tests, seed, all } = select.trial;
      return { level: select.level, tests, seed, all, runner: tests.at(-1)!.runner ?? '' };
    }
    return select && this.#byKey.get(select.key);
  }

  /** Narrowest first. */
  async available(failures: readonly Failure[]): Promise<Select[]> {
    const { narrow, rerun } = this.#hunt.options;
    const failing = failures.filter((failure) => failure.kind === 'test');
    const results = failing[0]?.reference.results;
    const isWholeSuite = results?.complete === true && results.counts?.ran === failing.length;
    if (!narrow || !results || (isWholeSuite && rerun === undefined)) return [];

    const all = failing.map(({ test }) => test);
    const selects: Select[] = [];
    for (const level of ['tests', 'files'] as const) {
      const tests = level === 'tests' && rerun === undefined ? all.filter(({ wholeFile }) => !wholeFile) : all;
      const key = createHash('sha1')
        .update([level, ...tests.map(({ id }) => id).sort()].join())
        .digest('hex')
        .slice(0, 12);
      if (!this.#byKey.has(key)) {
        const selection = { level, tests: await withFiles(this.#hunt, tests), runner: results.runner };
        this.#byKey.set(
          key,
          tests.length > 0 && (await this.#machine.commandFor(selection)) !== undefined ? selection : undefined,
        );
      }
      if (this.#byKey.get(key)) selects.push({ level, key });
    }
    return selects;
  }
}
