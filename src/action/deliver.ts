import { messageOf, UserError } from '../errors.ts';
import { findAuthors } from '../github/authors.ts';
import { explainFault } from '../github/faults.ts';
import { fileReport, type Filed } from '../github/filing.ts';
import { close, isOursToClose } from '../github/resolve.ts';
import type { Report, Status } from '../formats/report.ts';
import type { SavedHunt } from '../formats/saved-hunt.ts';
import { sendMail } from '../mail/send.ts';
import { finishedComment } from '../report/comments.ts';
import type { PageContext } from '../report/context.ts';
import { composePage } from '../report/page.ts';
import { chooseAudience, wishesOf, type Audience } from './audience.ts';
import { setOutputs } from './outputs.ts';
import { rebisectCommand } from './rebisect-command.ts';
import type { Step } from './step.ts';

export interface Delivery {
  context: PageContext;
  /** What was done, for the log and the summary. */
  done: string[];
  failures: string[];
}

const WORTH_AN_ISSUE: Status[] = ['found', 'ambiguous', 'good-fails', 'bad-merge-base', 'incomplete'];

/** Files the issue and reaches the author. The failure of one channel is noted, and does not stop the next. */
export async function deliver(step: Step, report: Report, saved: SavedHunt, links: PageContext): Promise<Delivery> {
  const { options, tracker, redact } = step;
  const culprit = report.commits[report.commit ?? ''];
  const merge = report.commits[report.culprit?.mergedBy ?? ''];
  const authorship = culprit && (await findAuthors(step.github, culprit, merge, step.observer.warn));
  const { contacts = [], pullRequest } = authorship ?? {};
  setOutputs({ author: contacts[0]?.login ?? '' });
  const wishes = wishesOf(step, tracker.known.find(({ number }) => number === options.issue)?.marker);
  const audience = authorship && (await chooseAudience(step, authorship, wishes));
  const contextFor = (issue: number | undefined, { mention }: { mention: boolean }): PageContext => ({
    ...links,
    pullRequest,
    people: contacts.map((contact) => ({
      ...contact,
      mention: mention && audience?.mention.includes(contact.login ?? ''),
    })),
    rebisect: issue === undefined ? undefined : rebisectCommand(step.runner, issue, redact),
  });
  const delivery: Delivery = { context: contextFor(undefined, { mention: false }), done: [], failures: [] };
  if (options['dry-run']) return { ...delivery, done: ['This was a dry run: nothing was posted or sent.'] };

  const attempt = <T>(what: string, action: Promise<T>) =>
    action.catch(
      (error: unknown) =>
        void delivery.failures.push(
          error instanceof UserError ? messageOf(error) : `${what}: ${explainFault(error, 'issues: write')}`,
        ),
    );
  const onFiled = ({ number, url }: Filed['issue']) => {
    setOutputs({ 'issue-number': number, 'issue-url': url });
    delivery.context.issueUrl = url;
  };

  // Should filing fail, the mail still goes out unless an earlier one is known to have.
  const toldBefore = tracker.known.some(({ marker }) => marker.claims.includes(report.commit ?? ''));
  let filed: Filed | undefined;
  const { test, runner } = step;
  const { branch } = runner.tested;
  const unfinished = () =>
    tracker.known.filter(
      ({ isOpen, marker }) =>
        isOpen && marker.test === test && marker.branch === branch && marker.status === 'incomplete',
    );
  const finishesAHunt = report.status !== 'aborted' && unfinished().length > 0;
  if (options.issue !== undefined || finishesAHunt || WORTH_AN_ISSUE.includes(report.status)) {
    const wantsToNotify = Object.values(audience ?? {}).some((recipients: unknown[]) => recipients.length > 0);
    const people = { wantsToNotify, knowsAuthor: authorship?.isComplete ?? true, wishes };
    const filing = {
      tracker,
      report,
      saved,
      contextFor,
      test,
      branch,
      labels: options.labels,
      requested: options.issue,
      ...people,
    };
    filed = await attempt('The issue could not be filed', fileReport(filing, onFiled));
  }
  if (filed)
    delivery.done.push(
      `Issue #${filed.issue.number} was ${filed.action}${filed.issue.isOpen ? '' : ' and is closed'}.`,
    );
  if (filed?.comment) await attempt('The comment could not be posted', tracker.comment(filed.issue, filed.comment));
  if (filed && culprit && options.issue === undefined) {
    const comment = finishedComment(filed.issue.number);
    for (const stale of unfinished().filter(isOursToClose))
      await attempt('An earlier issue could not be closed', close(tracker, stale, comment));
  }

  if (audience && (filed ? filed.notifies : !toldBefore)) {
    if (filed) await assign(step, filed, audience, delivery);
    if (!filed?.catchesUp) await attempt('The mail could not be sent', mail(step, report, audience, delivery));
  }
  return delivery;
}

/** Not everybody can be assigned, and the issue stands without it, so this only warns. */
async function assign(
  { tracker, observer }: Step,
  { issue }: Filed,
  audience: Audience,
  { done }: Delivery,
): Promise<void> {
  if (audience.mention.length > 0) done.push(`Mentioned: ${audience.mention.join(', ')}.`);
  if (audience.assign.length === 0) return;
  const refused = await tracker.assign(issue, audience.assign).catch(() => audience.assign);
  if (refused.length > 0)
    observer.warn(`Could not assign ${refused.join(', ')}. GitHub assigns only people with access to the repository.`);
}

async function mail(
  { options }: Step,
  report: Report,
  { mailTo, mailCc }: Audience,
  { context, done }: Delivery,
): Promise<void> {
  const server = options['smtp-url'];
  if (!server || mailTo.length + mailCc.length === 0) return;
  const accepted = await sendMail(
    { server, from: options['email-from'], to: mailTo, cc: mailCc },
    composePage(report, context),
  );
  done.push(`Mailed to ${accepted.length === 1 ? '1 address' : `${accepted.length} addresses`}.`);
}
