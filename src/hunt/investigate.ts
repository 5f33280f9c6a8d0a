import { verdictCount } from '../engine/evidence.ts';
import { doubtFromRevert, judgeRevert, trustsOnePass } from '../engine/behaviour.ts';
import type { Rates } from '../engine/rates.ts';
import type { Outcome } from '../engine/search.ts';
import { shortId } from '../git/history.ts';
import type { Case } from './case.ts';
import { explainClash } from './clash.ts';
import { narrow } from './narrow.ts';
import { findLaterPass } from './passed-again.ts';
import { countSides, ratesOf } from './rates.ts';
import type { Checks, GoodOrigin, RevertResult } from '../formats/report.ts';
import { Scope } from './scope.ts';
import { ifBudgetAllows } from './stops.ts';
import { reproduce, walkBack } from './walk.ts';

export interface Start {
  /** Empty when the hunt has to walk back for one. */
  goods: readonly string[];
  origin: GoodOrigin;
  /** The goods come from a record, which cannot vouch for a test that is carried into them. */
  fromRecord?: boolean;
}

// A pass at a commit that fails this often may have been luck, so the real start may lie further back.
const SUSPICIOUS_RATE = 0.2;
const STEPS_PAST_A_LUCKY_PASS = [16, 128];

/** The steps of a hunt in order. What it has reached stays readable if the hunt is stopped halfway. */
export class Investigation {
  start: Start;
  scope: Scope | undefined;
  checks: Checks = {};
  readonly #case: Case;

  constructor(theCase: Case, start: Start) {
    this.#case = theCase;
    this.start = start;
  }

  /** Reads the range ahead of the first run, so that a wrong one is refused before anything is touched. */
  async prepare(): Promise<void> {
    if (this.start.goods.length > 0) this.scope ??= await this.#open(this.start);
  }

  async conclude(): Promise<Outcome> {
    const { facts } = this.#case;
    await this.prepare();
    if (!this.scope) {
      const unreproduced = await reproduce(this.#case);
      if (unreproduced) return unreproduced;
      await this.#walkFrom(facts.bad);
    }

    let outcome = await this.#hunt();
    if (outcome.status === 'good-fails' && this.start.fromRecord && facts.options.carry.length > 0) {
      await this.#walkFrom(outcome.good);
      outcome = await this.#hunt();
    }
    return outcome.status === 'flaky' && this.start.origin === 'walk' ? this.#lookPastLuckyPass(outcome) : outcome;
  }

  async #open(start: Start): Promise<Scope> {
    const scope = await Scope.open(this.#case, start.goods);
    const { bad, observer } = this.#case.facts;
    this.start = start;
    this.#case.lab.candidates = scope.graph.commits.map(({ id }) => id);
    observer.info(
      `Suspects from ${start.goods.map(shortId).join(', ')} (good) to ${shortId(bad)} (bad): ${scope.graph.size}.`,
    );
    return scope;
  }

  async #walkFrom(commit: string, firstStep?: number): Promise<void> {
    this.scope = await this.#open({ goods: [await walkBack(this.#case, commit, firstStep)], origin: 'walk' });
  }

  async #lookPastLuckyPass(flaky: Outcome): Promise<Outcome> {
    for (const step of STEPS_PAST_A_LUCKY_PASS) {
      const { scope, start } = this;
      const all = this.#case.count(scope!.runs());
      if (all.failures < SUSPICIOUS_RATE * verdictCount(all)) break;
      const outcome = await ifBudgetAllows(async () => {
        await this.#walkFrom(start.goods[0]!, step);
        return this.start.goods[0] === start.goods[0] ? undefined : this.#hunt();
      });
      if (outcome?.status === 'found') return outcome;
      if (outcome?.status === 'flaky') continue;
      Object.assign(this, { scope, start, checks: {} });
      break;
    }
    return flaky;
  }

  /** Finds a culprit and tries to refute it: by undoing it, and by looking for a later commit that passes. */
  async #hunt(): Promise<Outcome> {
    const scope = this.scope!;
    let outcome = await narrow(this.#case, scope);
    for (;;) {
      if (outcome.status !== 'found') return outcome;
      const { culprit } = outcome;
      this.#case.lab.candidates = [culprit];
      const sides = countSides(scope, culprit);
      const rates = ratesOf(sides);
      const backing = {
        hinted: (await scope.hints()).files.has(culprit),
        confidence: this.#case.facts.options.confidence,
      };
      const revert = await this.#revertCheck(culprit, rates, trustsOnePass(sides.after.failures, backing));
      const doubt = doubtFromRevert(
        this.#case.count(this.#case.lab.runsOf({ commit: this.#case.facts.bad, revert: culprit })),
      );
      if (doubt) {
        outcome = await narrow(this.#case, scope, doubt);
        if (outcome.status !== 'found' || outcome.culprit !== culprit) continue;
      }

      const { passedAt, tried } = await findLaterPass(this.#case, scope, culprit, { revert, rates });
      if (passedAt) {
        this.#case.facts.observer.info(
          `${shortId(culprit)} broke the test, but it passed again at ${shortId(passedAt)}.`,
        );
        this.checks.earlierBreak = { culprit, passedAt };
        this.scope = await Scope.open(this.#case, this.start.goods, [...scope.floors, passedAt]);
        return this.#hunt();
      }

      Object.assign(this.checks, { revert, laterCommitsTried: tried });
      const bothSidesPass = outcome.passingParents.length === 2 && scope.graph.parentsOf(culprit).length === 2;
      if (bothSidesPass) this.checks.clash = await explainClash(this.#case, scope, culprit, rates);
      return outcome;
    }
  }

  async #revertCheck(culprit: string, rates: Rates, onePassWillDo: boolean): Promise<RevertResult> {
    const recipe = { commit: this.#case.facts.bad, revert: culprit };
    const behaviour = await this.#case.settle(recipe, rates, (counts) => judgeRevert(counts, rates, onePassWillDo));
    if (behaviour !== 'untestable') return behaviour === 'passes' ? 'passes' : 'still-fails';
    const { ending } = this.#case.lab.runsOf(recipe)[0]!;
    const cause = ending.kind === 'not-run' ? ending.cause : undefined;
    return cause === 'conflict' ? 'conflicts' : cause === 'no-change' ? 'gone' : 'untestable';
  }
}
