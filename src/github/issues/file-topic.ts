import { MOST_TEST_IDS } from '../../formats/issue-body.ts';
import { focusOn } from '../../formats/report.ts';
import { alsoFailsComment, cameBackComment, rebisectComment } from '../../report/comments.ts';
import type { PageContext } from '../../report/context.ts';
import type { Hunted } from '../hunted.ts';
import type { Journal } from '../journal.ts';
import { chooseAudience, isAnybody, wishesOf } from '../notify/audience.ts';
import { findAuthors, type Authorship } from '../notify/authors.ts';
import { mail, notify, type News } from '../notify/notify.ts';
import type { Step } from '../step.ts';
import { postComment } from './closing.ts';
import { file, type Filed } from './filing.ts';
import type { Job } from './job.ts';
import type { Placement } from './placement.ts';
import type { Topic } from './topics.ts';
import type { OurIssue } from './tracker.ts';

/** What the topics of one night share. */
export interface Round {
  step: Step;
  hunted: Hunted;
  journal: Journal;
  job: Job;
  /** This job's issues before tonight. Missing if they could not be listed, and then nothing is filed. */
  issues: OurIssue[] | undefined;
  topics: Topic[];
  claimWaitMs: number;
}

/** What became of one topic. */
export interface Outcome {
  topic: Topic;
  context: PageContext;
  issue?: OurIssue;
  filed?: Filed;
}

export async function authorshipOf({ github, observer }: Step, { report }: Hunted, { lead }: Topic) {
  const culprit = report.commits[lead.commit ?? ''];
  return culprit && findAuthors(github, culprit, report.commits[lead.culprit?.mergedBy ?? ''], observer.warn);
}

export const contextWith = ({ links }: Hunted, authorship: Authorship | undefined): PageContext => ({
  ...links,
  pullRequest: authorship?.pullRequest,
  people: authorship?.contacts ?? [],
});

/** Files a topic where it was placed, and reaches its author. */
export async function fileTopic(round: Round, placement: Placement): Promise<Outcome> {
  const { step, hunted, journal, job, issues } = round;
  const { topic } = placement;
  const { tracker, options } = step;
  const authorship = await authorshipOf(step, hunted, topic);
  const wishes = wishesOf(step, hunted.asked?.marker);
  const context = contextWith(hunted, authorship);
  const report = focusOn(hunted.report, topic.lead);
  const news: News | undefined = authorship && {
    ...{ step, journal, report, context, authorship },
    audience: await chooseAudience(step, authorship, wishes),
  };
  const outcome: Outcome = { topic, context };
  const isAsked = hunted.asked !== undefined && placement.issue?.number === hunted.asked.number;
  const elsewhere = new Set(round.topics.flatMap((other) => (other === topic ? [] : other.testIds)));
  const wasTold = tracker.known.some(({ marker }) => marker.claims.includes(topic.lead.commit ?? ''));
  let hasNotified = false;

  const filing = () =>
    file(
      {
        ...{ tracker, job, topic, isAsked, wishes },
        report: hunted.report,
        saved: hunted.savedFor(topic.findings),
        earlierIssues: issues ?? [],
        labels: options.labels,
        claimWaitMs: round.claimWaitMs,
        wantsToNotify: news !== undefined && (isAnybody(news.audience) || !news.authorship.isComplete),
        hasLeft: (id) => elsewhere.has(id) || hunted.passesNow(id),
        contextFor: (number) => ({
          ...context,
          issueUrl: undefined,
          rebisect: number === undefined ? undefined : hunted.rebisect?.(number),
        }),
        onIssue(issue) {
          outcome.issue = issue;
          context.issueUrl = issue.url;
        },
        notify(issue, state) {
          hasNotified = true;
          return notify(news!, issue, state);
        },
      },
      placement,
    );
  const filed = issues && (await journal.attempt('The issue could not be filed', filing()));
  // The mail does not depend on the issue, unless an earlier one is known to have gone out.
  if (!filed && news && !wasTold && !hasNotified) await mail(news);
  if (!filed) return outcome;

  journal.done.push(`Issue #${filed.issue.number} was ${filed.action}${filed.issue.isOpen ? '' : ' and is closed'}.`);
  const formerCulprit = placement.action === 'keep-answer' ? undefined : hunted.asked?.marker.culprit;
  const added = filed.action === 'updated' ? newTests(placement) : [];
  const comment = isAsked
    ? rebisectComment(report, context, formerCulprit)
    : filed.action === 'reopened'
      ? cameBackComment(report, context)
      : added.length > 0 && alsoFailsComment(added, context);
  if (comment) await postComment(step, journal, filed.issue, comment);
  return { ...outcome, issue: filed.issue, filed };
}

/** The names of the tests that join a shared issue tonight. */
function newTests({ topic, issue }: Placement): string[] {
  const known = issue?.marker.tests;
  if (topic.kind !== 'shared' || !known || known.length >= MOST_TEST_IDS) return [];
  const counted = new Set(topic.testIds);
  return topic.findings.flatMap(({ tests, testIds }) =>
    tests.filter((_, index) => counted.has(testIds[index]!) && !known.includes(testIds[index]!)),
  );
}
