import type { InstallProblem, Release } from '../../../dependencies/install.ts';
import { isLasting } from '../../../dependencies/problems.ts';
import { keepsHolds, type Limits, type PackageSet, type Project } from '../../../dependencies/releases/line.ts';
import { decide } from '../../../engine/decide.ts';
import { countVerdicts, type Counts, type Verdict } from '../../../engine/evidence.ts';
import { Graph } from '../../../engine/graph.ts';
import type { Outcome } from '../../../engine/search.ts';
import { memoizeByIdentity } from '../../../memoize.ts';
import { contentKey, withoutLookUp, type Recipe, type Run } from '../../../probe/run.ts';
import { verdictOn } from '../../evidence.ts';
import type { Inquiry } from '../../inquiry.ts';
import { need, type Need } from '../../need.ts';

/** The engine wants as many on each side of a step. Making them in a row spares a `setup` for each. */
export const REPEATS = 3;

const keyOf = memoizeByIdentity((run: Run) => contentKey(withoutLookUp(run)));

/** Where on a line of sets the test begins to fail, by their places in it, or why there is no such place. */
export type Step = { kind: 'step'; passes: number; fails: number } | { kind: 'none'; outcome: Outcome };

/** The runs of one commit with different sets of packages. */
export class Trials {
  readonly inquiry: Inquiry;
  readonly project: Project;
  readonly base: Recipe;
  /** Oldest first. */
  readonly runs: readonly Run[];

  constructor(inquiry: Inquiry, project: Project, base: Recipe) {
    this.inquiry = inquiry;
    this.project = project;
    this.base = base;
    this.runs = inquiry.runs.filter(
      (run) =>
        run.install?.client === project.client && contentKey({ ...run, install: undefined }) === contentKey(base),
    );
  }

  /** A registry that does not answer says nothing about a set, so those runs are left out and made again. */
  runsWith(limits: Limits): Run[] {
    const key = contentKey(this.#recipe(limits));
    const isOutage = ({ installed }: Run) => installed?.problem !== undefined && isLasting(installed.problem);
    return this.runs.filter((run) => keyOf(run) === key && !isOutage(run));
  }

  /** A run counts only if it had what was asked for. */
  verdictOn(run: Run): Verdict {
    const packages = run.installed?.packages;
    if (!packages || !keepsHolds({ limits: run.install!, packages })) return 'skip';
    return verdictOn(this.inquiry, run) ?? 'skip';
  }

  count(limits: Limits): Counts {
    return countVerdicts(this.runsWith(limits).map((run) => this.verdictOn(run)));
  }

  setOf(limits: Limits): PackageSet | undefined {
    const packages = this.runsWith(limits).find((run) => run.installed?.packages)?.installed?.packages;
    return packages && { limits, packages };
  }

  problemWith(limits: Limits): InstallProblem | undefined {
    return this.runsWith(limits).find((run) => run.installed?.problem)?.installed?.problem;
  }

  get releases(): Release[] {
    return this.runs.flatMap((run) => run.installed?.releases ?? []);
  }

  ask(limits: Limits, lookUp?: string[]): Need {
    const wanted = need(this.inquiry, 'releases', [this.#recipe(limits, lookUp)]);
    return { ...wanted, note: 'The good commit fails too. Trying earlier releases of the dependencies.' };
  }

  /** The dates come with a run, which serves as one more repeat. */
  askDates(limits: Limits, names: string[]): Need | undefined {
    return this.runsWith(limits).some((run) => run.install?.lookUp) ? undefined : this.ask(limits, names);
  }

  /** Repeats a set until it has given this verdict, or shown that it will not. */
  gives(limits: Limits, verdict: 'good' | 'bad'): boolean | Need {
    const { passes, failures, skips } = this.count(limits);
    if ((verdict === 'good' ? passes : failures) > 0) return true;
    return this.problemWith(limits) || passes + failures + skips >= REPEATS ? false : this.ask(limits);
  }

  /** Lets the engine search sets as it does commits. The first is to pass, and the last to fail. */
  search(line: readonly Limits[], confidence = this.inquiry.hunt.options.confidence): Step | Need {
    const ids = line.map((_, place) => String(place));
    const suspects = ids.slice(1).map((id, place) => ({ id, tree: id, parents: [String(place)] }));
    const graph = new Graph({ bad: ids.at(-1)!, goods: ['0'], bases: ['0'], suspects, outerTrees: new Map() });
    const runs = line.map((limits) => this.runsWith(limits));
    const observations = runs.flatMap((some, place) =>
      some.map((run) => ({ commit: String(place), verdict: this.verdictOn(run) })),
    );
    const decision = decide({ graph, history: 'all', confidence }, observations);
    const across = (candidates: readonly string[]): Step => ({
      kind: 'step',
      passes: Number(candidates[0]) - 1,
      fails: Number(candidates.at(-1)),
    });

    if (decision.kind === 'done') {
      const { outcome } = decision;
      if (outcome.status === 'found') return across([outcome.culprit]);
      return outcome.status === 'ambiguous' ? across(outcome.candidates) : { kind: 'none', outcome };
    }
    if (decision.stretch) return across(decision.stretch);
    const installed = runs.findIndex((some) => some.at(-1) === this.runs.at(-1));
    const fails = decision.candidates.length === 1 ? Number(decision.candidates[0]) : NaN;
    const stays =
      decision.phase === 'confirming' && [fails - 1, fails].includes(installed) && runs[installed]!.length < REPEATS;
    return this.ask(line[stays ? installed : Number(decision.commits[0])]!);
  }

  #recipe(limits: Limits, lookUp?: string[]): Recipe {
    const { client, folder } = this.project;
    return { ...this.base, install: { client, folder, ...limits, ...(lookUp && { lookUp }) } };
  }
}
