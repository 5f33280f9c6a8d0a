import { isUnfinished } from '../../formats/saved-hunt.ts';
import { groupBy } from '../../group-by.ts';
import type { HuntContext, Judge } from '../../investigate/inquiry.ts';
import { formerSelves, judgeTest } from '../../investigate/judge/test.ts';
import type { Run } from '../../probe/run.ts';
import type { FailedTest } from '../../runners/results/schema.ts';
import type { Failure } from './failures.ts';
import { formerHuntOf } from './inquiries.ts';

/** How one test has behaved in the runs that were read so far. */
interface Track {
  reference: Run;
  judge: Judge;
  /** The ids under which older commits have it. */
  selves: Set<string>;
  runsRead: number;
  /** Equal for tests that have behaved alike. */
  behaviour: number;
}

/** Sorts failures into those that have behaved alike, so that one can speak for all. Each run is read only once. */
export class Groups {
  readonly #hunt: HuntContext;
  readonly #tracks = new Map<string, Track>();
  readonly #behaviours = new Map<string, number>();

  constructor(hunt: HuntContext) {
    this.#hunt = hunt;
  }

  /** `runs` only ever grows. */
  of(failures: readonly Failure[], runs: readonly Run[]): Failure[][] {
    const keyOf = (failure: Failure) =>
      failure.kind === 'test' ? this.#follow(failure, runs).behaviour : failure.kind;
    return [...groupBy(failures, keyOf).values()];
  }

  #follow({ test, reference }: Failure & { kind: 'test' }, runs: readonly Run[]): Track {
    const known = this.#tracks.get(test.id);
    const isCurrent =
      known?.reference === reference &&
      formerSelves(test, reference.results!, runs.slice(known.runsRead)).every(({ id }) => known.selves.has(id));
    const track = isCurrent ? known : this.#begin(test, reference, runs);
    this.#tracks.set(test.id, track);
    this.#read(track, runs.slice(track.runsRead));
    track.runsRead = runs.length;
    return track;
  }

  #begin(test: FailedTest, reference: Run, runs: readonly Run[]): Track {
    const { saved } = formerHuntOf(this.#hunt, test) ?? {};
    const all = [...(saved?.runs ?? []), ...runs];
    const issue = this.#hunt.earlier.findIndex((earlier) => earlier.saved.tests === saved?.tests);
    const track = {
      reference,
      judge: judgeTest(this.#hunt, test, reference, all),
      selves: new Set(formerSelves(test, reference.results!, all).map(({ id }) => id)),
      runsRead: 0,
      behaviour: this.#numberOf(`issue ${issue} ${test.wholeFile}`),
    };
    if (saved && isUnfinished(saved.status)) this.#read(track, saved.runs);
    return track;
  }

  #read(track: Track, runs: readonly Run[]): void {
    for (const run of runs.filter(({ select }) => !select?.trial)) {
      const { verdict, reason, unlisted } = track.judge.read(run) ?? {};
      track.behaviour = this.#numberOf(`${track.behaviour} ${reason ?? (unlisted ? 'unlisted' : verdict)}`);
    }
  }

  #numberOf(behaviour: string): number {
    if (!this.#behaviours.has(behaviour)) this.#behaviours.set(behaviour, this.#behaviours.size);
    return this.#behaviours.get(behaviour)!;
  }
}
