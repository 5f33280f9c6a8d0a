import { listsLegsOf, ownPlace } from '../places/job.ts';
import type { Round } from './file-topic.ts';
import { place, type Placement } from './placement.ts';
import { learnOfClosedIssues } from './situation.ts';
import { isAbout } from './topics.ts';
import type { OurIssue } from './tracker.ts';

export type Outset = Omit<Round, 'issues'>;
type Plan = Pick<Round, 'issues' | 'fault'> & { placements: Placement[] };

export const mustFile = ({ hunted, topics }: Outset) =>
  hunted.asked !== undefined || topics.some(({ isWorthAnIssue }) => isWorthAnIssue);

/** Decides where each topic goes. If the issues cannot be read, it is as if there were none. */
export async function plan(outset: Outset): Promise<Plan> {
  const { hunted, journal, visit, topics } = outset;
  let fault: unknown;
  const looking = placeAmongIssues(outset).catch((error: Error) => Promise.reject((fault = error)));
  const seen = await (mustFile(outset)
    ? journal.attempt('The issue could not be filed', looking)
    : looking.catch(() => {}));
  const none = { issues: [], closedByUs: new Set<number>(), fixedLater: new Set<number>() };
  return seen ?? { issues: undefined, fault, placements: place(topics, { ...visit, ...none, asked: hunted.asked }) };
}

/** The list lags, so what a decision rests on is read by number, and then the decision is made again. */
async function placeAmongIssues({ step, hunted, visit: { job, now }, topics }: Outset): Promise<Plan> {
  const { tracker } = step;
  if (!tracker.hasListed) await tracker.list();
  for (let isCaughtUp = false; ;) {
    const issues = tracker.known;
    const asked = issues.find(({ number }) => number === hunted.asked?.number) ?? hunted.asked;
    const closed = await learnOfClosedIssues(step, issues, topics, job);
    const placements = place(topics, { job, now, issues, asked, ...closed });
    const isNews = placements.some(({ action, topic, issue }) =>
      issue ? action === 'reopen' || !isAbout(issue.marker, topic) : action === 'create',
    );
    if (isNews && !isCaughtUp) {
      await tracker.catchUp();
      isCaughtUp = true;
      continue;
    }
    const mayBear = ({ number, isOpen, marker }: OurIssue) => {
      if (placements.some(({ issue }) => issue?.number === number)) return true;
      const mayHaveOurAnswer = isNews && ['incomplete', 'ambiguous'].includes(marker.status);
      const listsUs = marker.places?.some((one) => one.job === job.id) && listsLegsOf(job, marker);
      return isOpen && (mayHaveOurAnswer || listsUs || ownPlace(job, marker) !== undefined);
    };
    if (!(await tracker.refresh(issues.filter(mayBear)))) return { issues, placements };
  }
}
