import type { BlockContent, PhrasingContent } from 'mdast';
import { isFailing, type Place } from '../../formats/places.ts';
import { counted } from '../phrases.ts';
import { code, labelled, link, list, paragraph, say, table, text, type Fold, type Inline } from '../writers/nodes.ts';
import { countLegs, inMatrixWords, legName } from './matrix-words.ts';

// In the order in which an author asks.
const WORDS: Record<Place['state'], string> = {
  fails: 'fails',
  passes: 'passes',
  unchecked: 'is red but not yet checked',
  other: 'fails for another reason',
  running: 'had not finished',
  cancelled: 'was cancelled',
  unknown: 'has no result',
};
const STATES = Object.keys(WORDS) as Place['state'][];
const MOST_JOBS = 6;
const MOST_LINKED_ROWS = 50;

const isWorthShowing = (places: readonly Place[]) => places.length > 1 || (places[0]?.legs ?? 1) > 1;
const jobKey = ({ job, branch }: Place) => `${job} ${branch}`;
const byJob = (places: readonly Place[]) =>
  [...new Set(places.map(jobKey))].map((key) => places.filter((place) => jobKey(place) === key));

/** Where it fails and where it passes, in a line for each job and branch. Empty where there is only one place. */
export function whereItFails(places: readonly Place[]): BlockContent[] {
  if (!isWorthShowing(places)) return [];
  const jobs = byJob(places).sort((a, b) => Number(b.some(isFailing)) - Number(a.some(isFailing)));
  if (jobs.length === 1) return [paragraph(labelled('Where', say`${sentenceOn(places)}.`))];
  const lines = jobs
    .slice(0, MOST_JOBS)
    .map((legs) => say`${legs[0]!.jobName} on ${legs[0]!.branch} ${sentenceOn(legs)}.`);
  const rest = jobs.length - MOST_JOBS;
  return [paragraph(labelled('Where', [])[0]!), ...list([...lines, rest > 0 && say`The table has ${rest} more.`])];
}

function sentenceOn(legs: readonly Place[]): PhrasingContent[] {
  if (legs.length === 1 && legs[0]!.listedAs === undefined) return [text(WORDS[legs[0]!.state])];
  const latest = legs.filter((leg) => leg.legs).sort((a, b) => b.lastSeen.localeCompare(a.lastSeen))[0];
  const missing = (latest?.legs ?? 0) - countLegs(legs);
  const all = latest && missing <= 0 ? legs : [];
  const clauses = STATES.flatMap((state) => {
    const some = legs.filter((leg) => leg.state === state);
    if (some.length === 0) return [];
    return [say`${text(WORDS[state])} ${inMatrixWords(some, all, { saysEvery: state === 'fails' })}`];
  });
  if (missing > 0) clauses.push([text(`nothing is known of ${counted(missing, 'more leg')}`)]);
  return clauses.flatMap((clause, index) => (index === 0 ? clause : [text('; '), ...clause]));
}

/** One row for each place, the failing ones first. */
export function placesFold(
  places: readonly Place[],
  { rows, repositoryUrl }: { rows: number; repositoryUrl?: string },
) {
  if (!isWorthShowing(places)) return [];
  const sorted = byJob(places)
    .flat()
    .sort((a, b) => Number(isFailing(b)) - Number(isFailing(a)) || STATES.indexOf(a.state) - STATES.indexOf(b.state));
  const differIn = (some: readonly Place[], key: (place: Place) => unknown) => new Set(some.map(key)).size > 1;
  const confirmed = places.filter(({ state }) => state === 'fails');
  const runUrl = ({ run }: Place) =>
    run && repositoryUrl && places.length <= MOST_LINKED_ROWS ? `${repositoryUrl}/actions/runs/${run}` : undefined;
  const columns: [heading: string, isShown: boolean, cell: (place: Place) => Inline][] = [
    ['Job', differIn(places, ({ job }) => job), ({ jobName }) => code(jobName, 100)],
    ['Branch', differIn(places, ({ branch }) => branch), ({ branch }) => code(branch, 100)],
    ['Leg', places.some(({ listedAs }) => listedAs), (place) => (place.listedAs ? code(legName(place), 100) : [])],
    ['Result', true, ({ state }) => text(WORDS[state])],
    ['Tests', differIn(confirmed, ({ tests }) => tests?.join()), testsOf],
    ['As of', true, (place) => link(runUrl(place), text(place.lastSeen.slice(0, 10)))],
  ];
  const shown = columns.filter(([, isShown]) => isShown);
  const content: BlockContent[] = [
    table(
      shown.map(([heading]) => heading),
      sorted.slice(0, rows).map((place) => shown.map(([, , cell]) => cell(place))),
    ),
    ...(sorted.length > rows ? [paragraph(say`There is no room for ${sorted.length - rows} more.`)] : []),
  ];
  return [{ summary: `Jobs and legs (${places.length})`, content }] satisfies Fold[];
}

function testsOf({ state, firstTest, tests = [] }: Place): Inline {
  if (state !== 'fails' || firstTest === undefined) return [];
  return say`${code(firstTest, 80)}${tests.length > 1 && say` and ${tests.length - 1} more`}`;
}
