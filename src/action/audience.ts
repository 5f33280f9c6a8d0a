import type { Contact } from '../github/authors.ts';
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

export async function chooseAudience(step: Step, contacts: readonly Contact[]): Promise<Audience> {
  const { options } = step;
  const channels = options.notify ?? ((await isFork(step)) ? [] : ['mention', 'email']);
  const never = new Set(options['never-notify'].map((entry) => bareAddress(entry).replace(/^@/, '')));
  const people = contacts.filter(
    ({ isBot, login, email }) => !isBot && ![login, email].some((known) => never.has(known?.toLowerCase() ?? '')),
  );
  const logins = people.flatMap(({ login }) => login ?? []);
  const mails = channels.includes('email') && options['smtp-url'] !== undefined;
  return {
    mention: channels.includes('mention') ? logins : [],
    assign: channels.includes('assign') ? logins.slice(0, MOST_ASSIGNEES) : [],
    mailTo: mails ? people.flatMap(({ name, email }) => (email && canReceiveMail(email) ? { name, email } : [])) : [],
    mailCc: mails
      ? options['email-cc'].filter(
          (address) => canReceiveMail(bareAddress(address)) && !never.has(bareAddress(address)),
        )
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
