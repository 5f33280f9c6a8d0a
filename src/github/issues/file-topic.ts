import { focusOn } from '../../formats/report.ts';
import { alsoFailsComment, cameBackComment, rebisectComment } from '../../report/comments.ts';
import type { PageContext } from '../../report/context.ts';
import { hasExpired, isRefusal } from '../api/faults.ts';
import type { Hunted } from '../hunted.ts';
import type { Journal } from '../journal.ts';
import { chooseAudience, wishesOf } from '../notify/audience.ts';
import { findAuthors, type Authorship } from '../notify/authors.ts';
import { channelsOf, holdBackMail, mail, notify, type News } from '../notify/notify.ts';
import type { Visit } from '../places/record.ts';
import type { Step } from '../step.ts';
import { postComment } from './closing.ts';
import { file, type Filed } from './filing.ts';
import type { Placement } from './placement.ts';
import type { Topic } from './topics.ts';
import type { OurIssue } from './tracker.ts';

/** What the topics of one night share. */
export interface Round {
  step: Step;
  hunted: Hunted;
  journal: Journal;
  visit: Visit;
  /** The issues before tonight. Missing if they could not be listed, and then nothing is filed. */
  issues: OurIssue[] | undefined;
  /** Why they could not. */
  fault?: unknown;
  topics: Topic[];
  authorshipOf: (topic: Topic) => Promise<Authorship | undefined>;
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
  const { step, hunted, journal, visit, issues } = round;
  const { topic } = placement;
  const { tracker, options } = step;
  const authorship = await round.authorshipOf(topic);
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
  let { fault } = round;
  let hasNotified = false;

  const filing = () =>
    file(
      {
        ...{ tracker, visit, topic, isAsked },
        wishes: { ...wishes, reverts: options['revert-pr'] || undefined },
        report: hunted.report,
        saved: hunted.savedFor(topic.findings),
        earlierIssues: issues ?? [],
        labels: options.labels,
        channels: news ? channelsOf(news) : [],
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
        notify(issue, owed, record) {
          hasNotified = true;
          return notify({ ...news!, context: { ...context, places: issue.marker.places } }, issue, owed, record);
        },
      },
      placement,
    ).catch((error: Error) => Promise.reject((fault = error)));
  const filed = issues && (await journal.attempt('The issue could not be filed', filing()));
  const claims = tracker.known.filter(({ marker }) => marker.claims.includes(topic.lead.commit ?? ''));
  if (!filed && news && !hasNotified && claims.every(({ marker }) => marker.owed?.includes('email'))) {
    // A later night would know nothing of this mail and send it again. Where issues are refused, no night ever will.
    // A token that expired during the hunt lasted for a quicker leg, which may have mailed.
    const isForGood = isRefusal(fault) && !(hasExpired(fault) && step.runner.matrix);
    if (isForGood && claims.length === 0) await mail(news);
    else holdBackMail(news);
  }
  if (!filed) return outcome;

  journal.done.push(`Issue #${filed.issue.number} was ${filed.action}${filed.issue.isOpen ? '' : ' and is closed'}.`);
  const formerCulprit = placement.action === 'keep-answer' ? undefined : hunted.asked?.marker.culprit;
  const added = topic.findings.flatMap(({ tests, testIds }) =>
    tests.filter((_, index) => filed.newTests?.includes(testIds[index]!)),
  );
  const comment = isAsked
    ? rebisectComment(report, context, formerCulprit)
    : filed.action === 'reopened'
      ? cameBackComment(report, context, { isElsewhere: !filed.issue.marker.reopened })
      : added.length > 0 && alsoFailsComment(added, context);
  if (comment) await postComment(step, journal, filed.issue, comment);
  return { topic, context: { ...context, places: filed.issue.marker.places }, issue: filed.issue, filed };
}
