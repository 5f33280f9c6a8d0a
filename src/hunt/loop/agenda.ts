import type { HuntContext } from '../../investigate/inquiry.ts';
import { isNeed, type Need } from '../../investigate/need.ts';
import { isTrial, type Run } from '../../probe/run.ts';
import { findFailures, type Failure } from './failures.ts';
import { Groups } from './groups.ts';
import { withoutHarmlessComplaints } from './harmless-complaints.ts';
import { askAbout, testOf, type Situation } from './inquiries.ts';
import { joinKnownCulprits } from './join-culprits.ts';
import { inTurn, isExtra } from './schedule.ts';
import { Selections } from './selections.ts';
import type { Standing } from './standing.ts';

// After this many runs without a result, the failure that is nearest to one goes first, however few its tests are.
const PATIENCE = 24;

/** What was last said about a group, and after how many runs. */
interface Entry extends Standing {
  runs: number;
}

/**
 * Keeps track of where every failure stands. A run may bear on all of them, but asking them all after each run would
 * cost more than most runs do. So only those whose turn it is are asked, and all the others before the hunt ends.
 */
export class Agenda {
  readonly #hunt: HuntContext;
  readonly #selections: Selections;
  readonly #groups: Groups;
  #entries = new Map<string, Entry>();
  #progress = { results: 0, runs: 0 };

  constructor(hunt: HuntContext, selections: Selections) {
    this.#hunt = hunt;
    this.#selections = selections;
    this.#groups = new Groups(hunt);
  }

  /** Asks about every failure. */
  async standings(lab: Omit<Situation, 'hunt'>): Promise<Standing[]> {
    // Whether more runs are to be had may have changed, so no earlier answer will do.
    for (const entry of this.#entries.values()) entry.runs = -1;
    await this.next(lab, 0);
    return this.latest;
  }

  /** What each failure said when it was last asked. */
  get latest(): Standing[] {
    return joinKnownCulprits(withoutHarmlessComplaints([...this.#entries.values()]));
  }

  /** Up to `most` needs, of the failures whose turn it is. None once every failure has its answer. */
  async next(lab: Omit<Situation, 'hunt'>, most: number): Promise<Need[]> {
    const situation = { ...lab, hunt: this.#hunt };
    const failures = findFailures(this.#hunt, lab.runs);
    const selects = await this.#selections.available(failures);
    const groups = new Map(this.#groups.of(failures, lab.runs).map((group) => [nameOf(group), group]));
    const ask = async (name: string): Promise<Entry> => {
      const group = groups.get(name)!;
      return { failures: group, answer: await askAbout(group[0]!, situation, selects), runs: lab.runs.length };
    };
    const entries = new Map<string, Entry>();
    for (const name of groups.keys()) entries.set(name, this.#entries.get(name) ?? (await ask(name)));
    this.#entries = entries;

    for (;;) {
      const standings = this.latest;
      const due = inTurn(standings, { isStuck: this.#isStuck(standings, lab.runs.length) }).slice(0, most);
      const isDue = ({ answer }: Standing) => due.includes(answer as Need);
      // The hunt's end, and what only adds to an answer, wait until every answer has been seen to stand.
      const isExtraOnly = due.every(({ purpose }) => isExtra(purpose));
      const forAll = due.length === 0 ? lab.runs.length : isExtraOnly ? lastSearch(lab.runs) : 0;
      const stale = [...entries].filter(([, entry]) => entry.runs < (isDue(entry) ? lab.runs.length : forAll));
      if (stale.length === 0) return due;
      for (const [name] of stale) entries.set(name, await ask(name));
    }
  }

  #isStuck(standings: readonly Standing[], runs: number): boolean {
    const results = standings.filter(({ answer }) => !isNeed(answer) || isExtra(answer.purpose)).length;
    if (results > this.#progress.results || this.#progress.runs === 0) this.#progress = { results, runs };
    return runs - this.#progress.runs >= PATIENCE;
  }
}

/** Groups only ever split or gain a new failure, so their first failure and their size tell them apart. */
const nameOf = (group: readonly Failure[]) => `${testOf(group[0]!)?.id ?? group[0]!.kind} ${group.length}`;

/** How many runs there were up to the last one that tested a commit, and not a part of one, another install or a trial. */
const lastSearch = (runs: readonly Run[]) =>
  runs.findLastIndex((run) => !run.undo && !run.install && !isTrial(run)) + 1;
