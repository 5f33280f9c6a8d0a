import { setTimeout as sleep } from 'node:timers/promises';
import { createTransport } from 'nodemailer';
import { codeOf, messageOf, UserError } from '../errors.ts';
import type { Identity } from '../git/commits.ts';
import { writeHtml } from '../report/writers/html.ts';
import type { Page } from '../report/writers/nodes.ts';
import { writeText } from '../report/writers/text.ts';
import { readServer } from './server.ts';

export interface Envelope {
  server: URL;
  from: string | undefined;
  to: readonly Identity[];
  cc: readonly string[];
}

const PAUSES_MS = [1000, 3000];

/** One plain address that somebody reads. An author's comes from the commit, and may be anything. */
export const canReceiveMail = (address: string): boolean =>
  /^[\p{L}\p{N}.!#$%&'*+/=?^_`{|}~-]+@[\p{L}\p{N}.-]+$/u.test(address) &&
  !/(^|[@.+_-])(no-?reply|do-?not-?reply)([@.+_-]|$)/i.test(address);

/** Gives the addresses that the server took. Throws if it refused any, after sending to the rest. */
export async function sendMail({ server, from, to, cc }: Envelope, { title, lead }: Page): Promise<string[]> {
  const { settings } = readServer(server);
  const { auth, host } = settings;
  const transport = createTransport({ ...settings, disableFileAccess: true, disableUrlAccess: true });
  const message = {
    from: from ?? { name: 'firstbad', address: auth?.user.includes('@') ? auth.user : `firstbad@${host}` },
    to: to.map(({ name, email }) => ({ name: name.replace(/\p{Cc}/gu, ' '), address: email })),
    cc: [...cc],
    subject: title.replaceAll('\u200b', ''),
    text: writeText(lead, { links: true }),
    html: writeHtml(lead),
    headers: { 'Auto-Submitted': 'auto-generated' },
  };

  for (let attempt = 0; ; attempt++) {
    let sent;
    try {
      sent = await transport.sendMail(message);
    } catch (error) {
      const pause = PAUSES_MS[attempt];
      if (pause === undefined || !isWorthRetrying(error))
        throw new UserError(
          `The mail could not be sent through ${server.host} (${messageOf(error).trim()}). ${remedyFor(error)}`,
        );
      await sleep(pause);
      continue;
    }
    if (sent.rejected.length > 0) {
      throw new UserError(
        `${server.host} refused the mail to ${sent.rejected.join(', ')}; the others got it. Correct the address, or add it to never-notify.`,
      );
    }
    return sent.accepted;
  }
}

/** Only where the mail has surely not gone out: the server put us off, or was never reached. */
function isWorthRetrying(error: unknown): boolean {
  const responseCode = error instanceof Error && 'responseCode' in error ? Number(error.responseCode) : 0;
  return (
    (responseCode >= 400 && responseCode < 500) ||
    /ECONNREFUSED|EAI_AGAIN|Greeting never received/.test(messageOf(error))
  );
}

function remedyFor(error: unknown): string {
  const message = messageOf(error);
  if (codeOf(error) === 'EAUTH') return 'Check the user and password in smtp-url.';
  if (codeOf(error) === 'EENVELOPE') return 'Check email-from and the recipients.';
  if (/certificate/i.test(message)) return 'To trust your own authority, set NODE_EXTRA_CA_CERTS to its certificate.';
  if (/wrong version number|packet length too long/i.test(message))
    return 'This port does not begin with TLS: write smtp:// in place of smtps://, or use port 465.';
  if (codeOf(error) === 'ETLS') return 'Credentials go only over TLS: use a server with STARTTLS, or smtps://.';
  if (/Greeting never received|^Timeout$/.test(message))
    return 'If this port begins with TLS, write smtps:// in place of smtp://.';
  return 'Check the host and port in smtp-url.';
}
