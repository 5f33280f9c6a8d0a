import type { Ambiguous } from '../../formats/report.ts';
import type { FileChange } from '../../git/changes.ts';
import { contentKey, type Run } from '../../probe/run.ts';
import { conclude, type Conclusion } from '../conclusion.ts';
import { behaviourOf } from '../evidence.ts';
import { steadyText } from '../judge/complaints.ts';
import { isNeed, need, type Need } from '../need.ts';
import { recipeFor } from '../scope.ts';
import { about, runsWith, type Suspect } from '../suspect.ts';

/** Something that a limit is put on, as runs show it. */
interface Gauge {
  unit?: 'ms';
  read: (run: Run) => number | undefined;
}

type Straw = Omit<Ambiguous<'budget'>, 'status' | 'cause' | 'candidates' | 'confidence'>;

const OUT_OF_TIME = /\btimed? ?out\b|\btook\b|too (?:long|slow)/i;
const OVER_A_LIMIT =
  /limit|budget|exceed|\bmax|too (?:big|large|many|much)|(?:less|greater|more|larger) than|\d\w* ?[<>]=? ?\d/i;
const OF_SIZE = /size|bytes?\b|\d ?[kKM]i?B\b|bundle|large|big/i;
// The commit that crossed the limit is spared if it added at most `straw` of the total, and an earlier commit added at
// least `earlier` of it and `times` as much.
const SHARES = { straw: 0.1, earlier: 0.2, times: 4 };
const LEAST_BYTES = 1000;
// How far back the load is looked for, where the range began after it came.
const STEPS_BACK = [16, 256];

/** A commit that crossed a limit of size or time is not to blame if an earlier one used most of it up. */
export async function findLastStraw(suspect: Suspect): Promise<Conclusion | Need | undefined> {
  const { scope, commit, parent } = suspect;
  const { inquiry } = scope;
  const failure = runsWith(scope, commit, 'bad')[0]!;
  const pass = runsWith(scope, parent, 'good').find(({ select }) => select?.key === failure.select?.key);
  const text = inquiry.judge.textOf(failure);
  const gauge = pass && gaugesFor(failure, text).find(({ read }) => isSmallStep(read(pass), read(failure)));
  const straw = gauge ? await byGauge(suspect, gauge, [pass, failure]) : await bySize(suspect, text);
  if (!straw || isNeed(straw)) return straw && about(suspect, straw);

  // Numbers may rise together by chance, so taking the earlier commit out must not leave the failure.
  const earlier = straw.shares[0].commit;
  const without = behaviourOf(inquiry, { ...recipeFor(scope, commit), revert: earlier }, { after: 1, before: 0 });
  if (isNeed(without)) return about(suspect, without);
  if (without === 'fails' || (without === 'untestable' && !gauge)) return undefined;
  const result = { status: 'ambiguous', cause: 'budget', confidence: 0.9, ...straw } as const;
  return conclude(scope, { ...result, candidates: [earlier, commit] }, { exposedBy: commit });
}

const isSmallStep = (before: number | undefined, after: number | undefined) =>
  before !== undefined && after !== undefined && before < after && after - before <= SHARES.straw * after;

const outweighs = (earlier: number, straw: number, total: number) =>
  earlier >= SHARES.times * straw && earlier >= SHARES.earlier * total;

const numbersIn = (text: string) => (text.replace(/(?<=\d),(?=\d{3})/g, '').match(/\d+(?:\.\d+)?/g) ?? []).map(Number);

function gaugesFor(failure: Run, text: string): Gauge[] {
  const isLate = failure.ending.kind === 'timeout' || OUT_OF_TIME.test(text);
  const quoted = isLate || OVER_A_LIMIT.test(text) ? numbersIn(text) : [];
  const printed = Object.entries(failure.figures ?? {}).filter(([, value]) => quoted.includes(value));
  const timeOf = failure.results?.milliseconds
    ? (run: Run) => run.results?.milliseconds
    : (run: Run) => run.testMilliseconds;
  return [
    ...(isLate ? [{ unit: 'ms', read: timeOf } as const] : []),
    ...printed.map(([word]) => ({ read: (run: Run) => run.figures?.[word] })),
  ];
}

/** Halves the history towards the greater rise. */
async function byGauge(
  { scope, commit, parent }: Suspect,
  { read, unit }: Gauge,
  [pass, failure]: [Run, Run],
): Promise<Straw | Need | undefined> {
  const { inquiry, graph, start } = scope;
  const { history } = inquiry.hunt;
  const valueAt = (id: string) => {
    const recipe = { ...recipeFor(scope, id), select: pass.select };
    const run = inquiry.sequence.find(
      (made) => contentKey(made) === contentKey(recipe) && made.select?.key === pass.select?.key,
    );
    return run ? read(run) : { ...need(inquiry, 'search', []), recipes: [{ ...recipe, clean: pass.clean }] };
  };
  const [before, total] = [read(pass)!, read(failure)!];
  const isGiven = !start.fromRecord && start.origin !== 'walk';
  for (const steps of [0, ...(isGiven ? [] : STEPS_BACK)]) {
    const oldest = steps === 0 ? (graph.range.bases[0] ?? parent) : await history.stepBack(parent, steps);
    let low = valueAt(oldest);
    if (low === undefined || isNeed(low)) return low;
    if (!outweighs(before - low, total - before, total)) continue;

    let [line, high] = [await history.lineOf(parent, oldest), before];
    while (line.length > 1) {
      const half = line.length >> 1;
      const middle = valueAt(line[half - 1]!);
      if (middle === undefined || isNeed(middle)) return middle;
      if (middle - low >= high - middle) [line, high] = [line.slice(0, half), middle];
      else [line, low] = [line.slice(half), middle];
    }
    if (!outweighs(high - low, total - before, total)) return undefined;
    return {
      unit,
      total,
      shares: [
        { commit: line[0]!, added: high - low },
        { commit, added: total - before },
      ],
    };
  }
  return undefined;
}

/** Where only a failing run prints its number, the bytes that the commits added stand in for it. */
async function bySize({ scope: { inquiry, graph }, commit }: Suspect, text: string): Promise<Straw | undefined> {
  const { history } = inquiry.hunt;
  const numbers = numbersIn(steadyText(text));
  const totals = numbers.filter((total) => numbers.some((limit) => isSmallStep(limit, total)));
  if (!OF_SIZE.test(`${text} ${inquiry.test?.title}`) || !OVER_A_LIMIT.test(text) || totals.length === 0)
    return undefined;
  const folderOf = ({ path }: FileChange) => path.slice(0, path.indexOf('/') + 1);
  const own = await history.filesChangedBy(commit);
  const folders = new Set(own.map(folderOf));
  const earlier = (await history.changesIn(graph))
    .filter(({ id }) => id !== commit && graph.includes(commit, id))
    .map(({ id, files }) => ({ id, files: files.filter((file) => folders.has(folderOf(file))) }));
  const all = [{ id: commit, files: own }, ...earlier];
  const sizes = await history.sizesOf(all.flatMap(({ files }) => files.flatMap(({ from, to }) => [from, to])));
  const [straw, ...others] = all.map(({ id, files }) => ({
    commit: id,
    added: files.reduce((sum, { from, to }) => sum + (sizes.get(to) ?? 0) - (sizes.get(from) ?? 0), 0),
  }));
  const [largest] = others.sort((a, b) => b.added - a.added);
  // The printed number must be roughly those bytes. It may be in kB or MB, or of compressed files.
  const fits = (bytes: number) =>
    totals.some((total) =>
      [1, 1e3, 1e6].some((unit) => bytes >= SHARES.earlier * total * unit && SHARES.earlier * bytes <= total * unit),
    );
  const isStraw =
    largest &&
    largest.added >= LEAST_BYTES &&
    fits(largest.added) &&
    straw!.added > 0 &&
    straw!.added <= SHARES.straw * largest.added;
  return isStraw ? { unit: 'bytes', shares: [largest, straw!] } : undefined;
}
