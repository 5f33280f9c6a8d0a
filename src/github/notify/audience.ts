import type { Marker } from '../../formats/issue-body.ts';
import { fingerprint } from '../../hunt/prepare/fingerprint.ts';
import { canReceiveMail } from '../../mail/send.ts';
import type { Step } from '../step.ts';
import type { Authorship, Contact } from './authors.ts';

/** Who is told of a culprit, and how. */
export interface Audience {
  mention: string[];
  assign: string[];
  mailTo: { name: string; email: string }[];
  mailCc: string[];
  /** The culprit's pull request, if it is to get a comment. */
  pullRequest?: number;
}

const MOST_ASSIGNEES = 10;
const bareAddress = (address: string) => (/<(.*)>/.exec(address)?.[1] ?? address).toLowerCase();

export type Wishes = Pick<Marker, 'notify' | 'neverNotify'>;

const keyOf = (loginOrAddress: string) => fingerprint(bareAddress(loginOrAddress).replace(/^@/, ''));

/** A re-bisect runs in another workflow, which need not repeat whom the nightly leaves in peace. */
export function wishesOf({ options }: Step, nightly: Wishes = {}): Wishes {
  return {
    notify: options.notify ?? nightly.notify,
    neverNotify: [...new Set([...(nightly.neverNotify ?? []), ...options['never-notify'].map(keyOf)])],
  };
}

export async function chooseAudience(
  step: Step,
  { contacts, isComplete, pullRequest, pullAuthor }: Authorship,
  { notify, neverNotify = [] }: Wishes,
): Promise<Audience> {
  const { options } = step;
  const channels = notify ?? ((await isFork(step)) ? [] : ['mention', 'email']);
  const optedOut = (known: string | undefined) => known !== undefined && neverNotify.includes(keyOf(known));
  // Somebody whose login could not be asked for may be on the list under it.
  const mayBeListed = (login: string | undefined) => login === undefined && !isComplete && neverNotify.length > 0;
  const isSpared = ({ login, email }: Contact) => optedOut(login) || optedOut(email) || mayBeListed(login);
  const people = contacts.filter((contact) => !contact.isBot && !isSpared(contact));
  // GitHub tells a pull request's authors of every comment on it.
  const mayComment = channels.includes('pr') && !contacts.some(isSpared) && !optedOut(pullAuthor);
  const logins = people.flatMap(({ login }) => login ?? []);
  const mails = channels.includes('email') && options['smtp-url'] !== undefined;
  return {
    mention: channels.includes('mention') ? logins : [],
    assign: channels.includes('assign') ? logins.slice(0, MOST_ASSIGNEES) : [],
    mailTo: mails ? people.flatMap(({ name, email }) => (email && canReceiveMail(email) ? { name, email } : [])) : [],
    mailCc: mails
      ? options['email-cc'].filter((address) => canReceiveMail(bareAddress(address)) && !optedOut(address))
      : [],
    pullRequest: mayComment ? pullRequest : undefined,
  };
}

export const isAnybody = ({ mention, assign, mailTo, mailCc, pullRequest }: Audience): boolean =>
  mention.length + assign.length + mailTo.length + mailCc.length > 0 || pullRequest !== undefined;

/** A fork's nightly runs on other people's commits, and they did not ask to hear from it. */
export async function isFork({ runner, github: { api, repo } }: Step): Promise<boolean> {
  return (runner.isFork ??= await api.repos.get(repo).then(
    ({ data }) => data.fork,
    () => false,
  ));
}
