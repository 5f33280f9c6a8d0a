import type { Authorship } from '../github/authors.ts';
import type { Marker } from '../formats/issue-body.ts';
import { fingerprint } from '../hunt/fingerprint.ts';
import { canReceiveMail } from '../mail/send.ts';
import type { Step } from './step.ts';

/** Who is told of a culprit, and how. */
export interface Audience {
  mention: string[];
  assign: string[];
  mailTo: { name: string; email: string }[];
  mailCc: string[];
}

const MOST_ASSIGNEES = 10;
const bareAddress = (address: string) => (/<(.*)>/.exec(address)?.[1] ?? address).toLowerCase();

export type Wishes = Pick<Marker, 'notify' | 'neverNotify'>;

const keyOf = (loginOrAddress: string) => fingerprint(bareAddress(loginOrAddress).replace(/^@/, ''));

/** A re-bisect runs in another workflow, which need not repeat whom the nightly leaves in peace. */
export function wishesOf({ options }: Step, nightly: Wishes = {}): Wishes {
  return {
    notify: options.notify ?? nightly.notify,
    neverNotify: [...(nightly.neverNotify ?? []), ...options['never-notify'].map(keyOf)],
  };
}

export async function chooseAudience(
  step: Step,
  { contacts, isComplete }: Authorship,
  { notify, neverNotify = [] }: Wishes,
): Promise<Audience> {
  const { options } = step;
  const channels = notify ?? ((await isFork(step)) ? [] : ['mention', 'email']);
  const optedOut = (known: string | undefined) => known !== undefined && neverNotify.includes(keyOf(known));
  // Somebody whose login could not be asked for may be on the list under it.
  const mayBeListed = (login: string | undefined) => login === undefined && !isComplete && neverNotify.length > 0;
  const people = contacts.filter(
    ({ isBot, login, email }) => !isBot && !optedOut(login) && !optedOut(email) && !mayBeListed(login),
  );
  const logins = people.flatMap(({ login }) => login ?? []);
  const mails = channels.includes('email') && options['smtp-url'] !== undefined;
  return {
    mention: channels.includes('mention') ? logins : [],
    assign: channels.includes('assign') ? logins.slice(0, MOST_ASSIGNEES) : [],
    mailTo: mails ? people.flatMap(({ name, email }) => (email && canReceiveMail(email) ? { name, email } : [])) : [],
    mailCc: mails
      ? options['email-cc'].filter((address) => canReceiveMail(bareAddress(address)) && !optedOut(address))
      : [],
  };
}

/** A fork's nightly runs on other people's commits, and they did not ask to hear from it. */
async function isFork({ runner, github: { api, repo }, observer }: Step): Promise<boolean> {
  const fork =
    runner.isFork ??
    (await api.repos.get(repo).then(
      ({ data }) => data.fork,
      () => false,
    ));
  if (fork) observer.info('This repository is a fork, so nobody is notified unless notify is set.');
  return fork;
}
