import { setTimeout as sleep } from 'node:timers/promises';
import { unpackState } from '../../formats/issue-body.ts';
import { asEarlierHunt } from '../../formats/known-culprit.ts';
import type { EarlierHunt } from '../../formats/saved-hunt.ts';
import { ownPlace, placesOf, type Job } from '../places/job.ts';
import type { Step } from '../step.ts';
import type { OurIssue } from './tracker.ts';

// The good commit of each may have to be fetched.
const MOST_KNOWN_CULPRITS = 20;
// The workflow's token has 1,000 requests an hour for the whole repository. All legs of a job share these.
const LOOKS = { atOnce: 200, perHour: 200 };
const LONGEST_LOOK_MS = 3000;
const QUICK_RUN_MS = 30_000;
// A leg with a known culprit begins by checking that, and mostly needs no more.
const RUNS_OF_A_CHECK = 5;

/**
 * The culprits for a job to check before it searches: this leg's own, even where a person has closed the issue, and
 * then those of open issues, its own matrix first.
 */
export function knownCulprits(job: Job, issues: readonly OurIssue[]): EarlierHunt[] {
  const isOfThisJob = ({ marker }: OurIssue) => placesOf(marker).some((place) => place.job === job.id);
  const failsHere = ({ marker }: OurIssue) => ownPlace(job, marker)?.state === 'fails';
  const nearness = (issue: OurIssue) => Number(isOfThisJob(issue)) + 2 * Number(failsHere(issue));
  const sorted = issues
    .filter((issue) => issue.marker.culprit !== undefined && (issue.isOpen || failsHere(issue)))
    .sort((a, b) => Number(b.isOpen) - Number(a.isOpen) || nearness(b) - nearness(a));
  const distinct = sorted.filter(
    (issue) => sorted.find(({ marker }) => marker.culprit === issue.marker.culprit) === issue,
  );
  return distinct.slice(0, MOST_KNOWN_CULPRITS).map((issue) => {
    const { culprit, bad, good, tests = [] } = issue.marker;
    const saved = unpackState(issue.state);
    const adjusted = (saved?.runs ?? []).filter(({ repair, carry }) => repair ?? (saved!.carried && carry));
    return asEarlierHunt({
      culprit: culprit!,
      exposedBy: issue.marker.exposedBy,
      addedTest: issue.marker.addedTest === true,
      bad: saved?.bad ?? bad,
      revert: saved?.revert,
      goods: saved?.goods ?? (good === undefined ? [] : [good]),
      tests: [...new Set([...tests, ...(saved?.tests ?? [])])],
      isOfThisJob: isOfThisJob(issue),
      recipes: adjusted.map(({ commit, repair, carry }) => ({ commit, repair, carry })),
    });
  });
}

/** Gives a function that lists the issues again, as often as the rate limit allows, and tells whether a culprit is new. */
export function watchCulprits(
  { tracker }: Step,
  { legs = 1 }: Job,
  { hasCulprit }: { hasCulprit: boolean },
): () => Promise<boolean> {
  const culprits = () => tracker.known.flatMap(({ isOpen, marker }) => (isOpen && marker.culprit) || []);
  const seen = new Set(culprits());
  const began = Date.now();
  let looks = 0;
  let runs = hasCulprit ? -RUNS_OF_A_CHECK : 0;
  let lookedAt = began;
  let listing: Promise<unknown> | undefined;
  return async () => {
    runs++;
    // Outside a matrix, news is rare. There quick runs are followed by a look less and less often.
    const isDue = legs > 1 || Number.isInteger(Math.log2(runs)) || Date.now() - lookedAt > QUICK_RUN_MS;
    if (runs <= 0 || !isDue) return false;
    lookedAt = Date.now();
    const allowed = (LOOKS.atOnce + (LOOKS.perHour * (Date.now() - began)) / 3_600_000) / Math.max(legs, 10);
    if (!listing && looks < allowed) {
      looks++;
      // A listing that fails or hangs stays in place, and so ends the looking. The hunt does not depend on it.
      listing = tracker.list().then(
        () => (listing = undefined),
        () => {},
      );
      await Promise.race([listing, sleep(LONGEST_LOOK_MS, undefined, { ref: false })]);
    }
    const news = culprits().filter((culprit) => !seen.has(culprit));
    for (const culprit of news) seen.add(culprit);
    return news.length > 0;
  };
}
