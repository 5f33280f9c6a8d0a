import { countVerdicts, type Counts, type Observation } from '../engine/evidence.ts';
import { judgeBriefly, type Behaviour } from '../engine/behaviour.ts';
import type { Graph } from '../engine/graph.ts';
import type { Rates } from '../engine/rates.ts';
import { estimateShift, type Measurement } from '../engine/shift.ts';
import type { Replacements } from '../git/replacements.ts';
import type { Repository } from '../git/repository.ts';
import type { HuntOptions } from '../options/schema.ts';
import { isPlain, type Recipe, type Run } from '../probe/run.ts';
import { Lab, type LabSettings } from './lab.ts';
import type { Observer } from './observer.ts';
import { Judge } from './verdicts.ts';

export interface CaseFacts {
  options: HuntOptions;
  repository: Repository;
  replacements: Replacements;
  observer: Observer;
  bad: string;
  skipped: ReadonlySet<string>;
  /** The verdicts of the `replay` log. */
  secondHand: readonly Observation[];
}

/** Everything known about one failure, which the steps of the hunt share. */
export class Case {
  readonly facts: CaseFacts;
  readonly lab: Lab;
  /** The first range, once there is one. Numbers are judged by its ends. */
  graph: Graph | undefined;
  excused: readonly string[] = [];
  /** Whom an earlier hunt named. */
  formerCulprit: string | undefined;
  /** What reverting that commit did then. */
  formerRevert: string | undefined;

  constructor(facts: CaseFacts, lab: Omit<LabSettings, 'judge'>, earlierRuns: readonly Run[]) {
    this.facts = facts;
    this.lab = new Lab({ ...lab, judge: () => this.judge() }, earlierRuns);
  }

  judge(): Judge {
    const { bad, options } = this.facts;
    const rules = { bad, hasFailurePattern: options['failure-pattern'] !== undefined, excused: this.excused };
    if (!options['metric-pattern']) return new Judge(this.lab.runs, rules);
    const shift = this.graph && estimateShift(this.graph, measurementsOf(this.lab.runs.filter(isPlain)));
    return new Judge(this.lab.runs, { ...rules, verdictOfValue: (value) => shift?.verdictOf(value) ?? 'good' });
  }

  observe(runs: readonly Run[]): Observation[] {
    const judge = this.judge();
    return runs.flatMap((run) => {
      const verdict = judge.judge(run)?.verdict;
      return verdict ? { commit: run.commit, verdict } : [];
    });
  }

  count(runs: readonly Run[]): Counts {
    return countVerdicts(this.observe(runs).map(({ verdict }) => verdict));
  }

  /** Tests a recipe as often as it takes to say how it behaves. Runs from before count. */
  async settle(recipe: Recipe, rates: Rates, judge = judgeBriefly): Promise<Exclude<Behaviour, 'unknown'>> {
    for (;;) {
      const behaviour = judge(this.count(this.lab.runsOf(recipe)), rates);
      if (behaviour !== 'unknown') return behaviour;
      await this.lab.test([recipe]);
    }
  }
}

export function measurementsOf(runs: readonly Run[]): Measurement[] {
  const counts = ({ stage, ending }: Run) => stage === 'run' && ending.kind === 'exit' && ending.code !== 125;
  return runs.map((run) => ({ commit: run.commit, value: counts(run) ? run.value : undefined }));
}
