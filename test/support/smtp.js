import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { simpleParser } from 'mailparser';
import { SMTPServer } from 'smtp-server';
import { shared } from './folders.js';

export const SMTP_PASSWORD = 'p@ss/word-0005';

/** A real mail server on loopback that wants STARTTLS and a login, unless `options` says otherwise. */
export async function startSmtp({ refuse = [], ...options } = {}) {
  const smtp = { mails: [], logins: [] };
  const server = new SMTPServer({
    key: readFileSync(shared('key.pem')),
    cert: readFileSync(shared('certificate.pem')),
    disableReverseLookup: true,
    onAuth({ username, password }, { secure }, done) {
      smtp.logins.push({ username, secure });
      done(password === SMTP_PASSWORD ? null : new Error('Wrong password'), { user: username });
    },
    onRcptTo: ({ address }, _, done) => done(refuse.includes(address) ? new Error('No such mailbox') : null),
    async onData(stream, { envelope, secure }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      smtp.mails.push({ ...(await simpleParser(stream)), recipients, secure });
      done();
    },
    ...options,
  });
  server.on('error', () => {});
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  smtp.url = `${options.secure ? 'smtps' : 'smtp'}://ci%40example.com:${encodeURIComponent(SMTP_PASSWORD)}@127.0.0.1:${server.server.address().port}`;
  smtp.stop = () => new Promise((resolve) => server.close(resolve));
  return smtp;
}
