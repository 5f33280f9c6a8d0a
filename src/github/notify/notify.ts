import type { Report } from '../../formats/report.ts';
import { shortId } from '../../git/history.ts';
import { sendMail } from '../../mail/send.ts';
import type { PageContext } from '../../report/context.ts';
import { composePage } from '../../report/page.ts';
import { whereItFails } from '../../report/places/places.ts';
import { renderAnnouncement, writeMarkdown } from '../../report/writers/markdown.ts';
import { comment, notesIn } from '../api/conversation.ts';
import { isLocked } from '../api/faults.ts';
import type { OurIssue } from '../issues/tracker.ts';
import type { Journal } from '../journal.ts';
import type { Step } from '../step.ts';
import { isAnybody, type Audience } from './audience.ts';
import type { Authorship } from './authors.ts';

/** The news of one culprit, and who is to hear it. */
export interface News {
  step: Step;
  journal: Journal;
  /** Focused on the culprit's finding. */
  report: Report;
  context: PageContext;
  authorship: Authorship;
  audience: Audience;
}

/** Each tells whether it is done with. None does a thing twice, so that a later night can call it again. */
const CHANNELS = { mention, assign, pr: commentOnPull };

const hasMail = ({ audience: { mailTo, mailCc } }: News) => mailTo.length + mailCc.length > 0;

/** The channels that are to reach somebody, or may be once GitHub says who the author is. */
export const channelsOf = ({ audience, authorship }: News): string[] =>
  isAnybody(audience) || !authorship.isComplete ? [...Object.keys(CHANNELS), 'email'] : [];

/** Nothing shows whether a mail went, so it goes only once `record` has stored that it is no longer owed. */
export async function notify(
  news: News,
  issue: OurIssue,
  owed: readonly string[],
  record: (stillOwed: string[]) => Promise<unknown>,
): Promise<void> {
  const { isComplete } = news.authorship;
  const stillOwed: string[] = [];
  for (const [channel, reach] of Object.entries(CHANNELS)) {
    if (owed.includes(channel) && (!(await reach(news, issue)) || !isComplete)) stillOwed.push(channel);
  }
  const awaitsAuthor = !isComplete && news.audience.mailTo.length === 0;
  if (owed.includes('email') && awaitsAuthor) stillOwed.push('email');
  const mails = owed.includes('email') && !awaitsAuthor;
  await record(stillOwed).catch((error: unknown) => {
    if (mails) holdBackMail(news);
    throw error;
  });
  if (mails) await mail(news);
}

export function holdBackMail(news: News): void {
  if (!hasMail(news)) return;
  const message = `The mail about ${shortId(news.report.commit!)} was held back, as no issue could record it. The next run that finds this commit sends it.`;
  news.journal.done.push(message);
  news.step.observer.warn(message);
}

/** In a new comment, since a mention that an edit adds may notify nobody. */
async function mention({ step, journal, report, context, audience }: News, issue: OurIssue): Promise<boolean> {
  if (audience.mention.length === 0) return true;
  const post = async () => {
    const prefix = `mention ${report.commit} `;
    const notes = await notesIn(step.github, issue.number, issue.author);
    const told = notes.flatMap((note) => (note.startsWith(prefix) ? note.slice(prefix.length).split(',') : []));
    const logins = audience.mention.filter((login) => !told.includes(noted(login)));
    if (logins.length === 0) return true;
    const people = context.people?.map((person) => ({ ...person, mention: logins.includes(person.login ?? '') }));
    const text = announcement(report, { ...context, people, issueUrl: undefined });
    await comment(step.github, issue.number, text, prefix + logins.map(noted).join());
    journal.done.push(`Mentioned in #${issue.number}: ${logins.join(', ')}.`);
    return true;
  };
  return (await journal.attempt(`The author could not be mentioned in #${issue.number}`, post())) ?? false;
}

const announcement = (report: Report, context: PageContext) =>
  [renderAnnouncement(report, context), writeMarkdown(whereItFails(context.places ?? []))].filter(Boolean).join('\n');

// Two hyphens, which old logins may hold, do not belong in an HTML comment.
const noted = (login: string) => login.replaceAll('-', '.');

/** Not everybody can be assigned, and the issue stands without it, so this only warns. */
async function assign({ step: { tracker, observer }, audience }: News, issue: OurIssue): Promise<boolean> {
  if (audience.assign.length === 0) return true;
  const refused = await tracker.assign(issue, audience.assign).catch(() => audience.assign);
  if (refused.length > 0)
    observer.warn(`Could not assign ${refused.join(', ')}. GitHub assigns only people with access to the repository.`);
  return true;
}

async function commentOnPull({ step, journal, report, context, audience }: News, issue: OurIssue): Promise<boolean> {
  const { pullRequest } = audience;
  if (pullRequest === undefined) return true;
  let isPullLocked = false;
  const post = async () => {
    const note = `culprit ${report.commit}`;
    if ((await notesIn(step.github, pullRequest, issue.author)).includes(note)) return true;
    await comment(step.github, pullRequest, announcement(report, context), note).catch((error: unknown) => {
      isPullLocked = isLocked(error);
      throw error;
    });
    journal.done.push(`Commented on pull request #${pullRequest}.`);
    return true;
  };
  const what = `Pull request #${pullRequest} could not be commented on`;
  // A merged pull request that is locked stays locked.
  return (await journal.attempt(what, post(), 'pull-requests: write')) ?? isPullLocked;
}

export async function mail({ step: { options }, journal, report, context, audience }: News): Promise<void> {
  const server = options['smtp-url'];
  const { mailTo: to, mailCc: cc } = audience;
  if (!server || to.length + cc.length === 0) return;
  const sending = sendMail({ server, from: options['email-from'], to, cc }, composePage(report, context));
  const accepted = await journal.attempt('The mail could not be sent', sending);
  if (accepted) journal.done.push(`Mailed to ${accepted.length === 1 ? '1 address' : `${accepted.length} addresses`}.`);
}
