import { contentKey, isPlain, type Recipe, type Run, type Trial } from '../../../probe/run.ts';
import { testId } from '../../../runners/results/ids.ts';
import { testSchema, type FailedTest, type Seed, type Test } from '../../../runners/results/schema.ts';
import type { Inquiry } from '../../inquiry.ts';
import { failAlike } from '../../judge/complaints.ts';
import { need, type Need } from '../../need.ts';
import type { Select } from '../../trust/fewer-tests.ts';
import type { Behaviour } from './halve.ts';

/** Runs of one failing test after others that are chosen for it. */
export class Trials {
  readonly #inquiry: Inquiry;
  readonly #victim: Test;
  /** The hunt's other runs of the bad commit. */
  readonly usual: readonly Run[];

  constructor(inquiry: Inquiry, victim: FailedTest) {
    const { sequence, hunt, manner } = inquiry;
    this.#inquiry = inquiry;
    this.#victim = testSchema.parse(victim);
    this.usual = sequence.filter((run) => run.commit === hunt.bad && isPlain(run) && (run.clean || !manner.clean));
  }

  select(level: Select['level'], before: readonly Test[], more: Pick<Trial, 'seed' | 'lists' | 'all'>): Select {
    const tests = [...before, this.#victim];
    const { seed, lists, all } = more;
    const key = testId(JSON.stringify([level, tests.map(({ id }) => id), seed?.value, lists, all]));
    return { level, key, trial: { tests, ...more } };
  }

  runsOf(select: Select, recipe: Recipe = { commit: this.#inquiry.hunt.bad }): Run[] {
    return this.#inquiry.trials.filter(
      (run) => run.select?.key === select.key && contentKey(run) === contentKey(recipe),
    );
  }

  ask(select: Select, recipe: Recipe = { commit: this.#inquiry.hunt.bad }): Need {
    const wanted = need(this.#inquiry, 'pinpoint', [recipe]);
    const note = 'The test passes by itself. Looking for the test that it fails after.';
    return { ...wanted, recipes: wanted.recipes.map((shaped) => ({ ...shaped, select })), note };
  }

  /** By its first run. */
  behaviourOf(select: Select, recipe?: Recipe): Behaviour | Need {
    const [run] = this.runsOf(select, recipe);
    return run ? this.read(run) : this.ask(select, recipe);
  }

  read(run: Run): Behaviour {
    const { judge, trials } = this.#inquiry;
    const { verdict, reason } = judge.read(run) ?? {};
    if (verdict === 'good') return 'passes';
    // Among other neighbours it may fail for another reason. A verbose runner may also word the same failure differently.
    const whole = trials.filter((other) => other.select?.trial?.all && judge.read(other)?.verdict === 'bad');
    const isAlike = (other: Run) => failAlike(judge.textOf(run), judge.textOf(other));
    if (verdict === 'bad' && [judge.reference!, ...whole].some(isAlike)) return 'fails';
    return reason === 'no-selection' ? 'no-command' : 'untestable';
  }

  /** All runs of the bad commit in the order that a seed gives, or in the fixed one. */
  withSeed(seed: Seed | undefined): Run[] {
    const own = this.#inquiry.trials.filter(
      (run) =>
        run.commit === this.#inquiry.hunt.bad &&
        isPlain(run) &&
        run.select?.trial?.tests.at(-1)?.id === this.#victim.id,
    );
    return [...this.usual, ...own].filter(
      (run) => (run.select?.trial?.seed ?? run.results?.seed)?.value === seed?.value,
    );
  }
}
