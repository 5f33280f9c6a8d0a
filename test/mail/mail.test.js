import { describe, expect, it } from 'vitest';
import { sendMail } from '../../src/mail/send.ts';
import { readServer } from '../../src/mail/server.ts';
import { paragraph, text } from '../../src/report/writers/nodes.ts';
import { startSmtp } from '../support/smtp.js';

describe('smtp-url', () => {
  it.each([
    ['smtp://a:b@host', { port: 587, secure: false, requireTLS: true, tls: { rejectUnauthorized: true } }],
    ['smtp://a:b@host:465', { port: 465, secure: true }],
    ['smtps://host', { port: 465, secure: true, tls: { rejectUnauthorized: true } }],
    ['smtp://a:b@host:465?secure=false', { secure: false, requireTLS: true }],
    ['smtp://a:b@host?secure=true', { port: 465, secure: true }],
    ['smtp://[::1]:25', { host: '::1', requireTLS: false, tls: { rejectUnauthorized: false } }],
    ['smtp://host?requiretls=yes', { requireTLS: true, tls: { rejectUnauthorized: true } }],
    [
      'smtp://a:b@host?tls.servername=mail&name=ci&authMethod=login&socketTimeout=60000',
      { tls: { servername: 'mail' }, name: 'ci', authMethod: 'LOGIN', socketTimeout: 60_000 },
    ],
    ['smtp://host?pool=true&sendmail=true', {}, 'ignoring pool, sendmail. The options are secure, '],
    ['smtp://host?secure=perhaps', { secure: false }, 'the option secure is ignored'],
    ['smtp://host?socketTimeout=1m', { socketTimeout: 20_000 }, 'not a number of milliseconds'],
    ['smtp://a:b@host?ignoreTLS=true', { ignoreTLS: false, requireTLS: true }, 'credentials go only over TLS'],
    ['smtp://a:b@host?requireTLS=false', { requireTLS: true }, 'credentials go only over TLS'],
    ['smtp://user:12?secret@host', { auth: undefined }, /^(?!.*secret).*write \? as %3F/],
  ])('%s', (url, settings, warning) => {
    expect(readServer(new URL(url))).toMatchObject({
      settings,
      warnings: warning ? [expect.stringMatching(warning)] : [],
    });
  });
});

describe('a server whose certificate nobody has signed', () => {
  const RELAY = { authOptional: true };
  const withoutLogin = (url) => url.replace(/\/\/.*@/, '//');

  async function send(options, address) {
    const smtp = await startSmtp(options);
    const envelope = { server: new URL(address(smtp.url)), from: 'ci@example.com', to: [], cc: ['team@example.com'] };
    const page = { title: 'Broken', lead: [paragraph(text('It broke.'))], folds: [] };
    const error = await sendMail(envelope, page).then(
      () => undefined,
      ({ message }) => message,
    );
    return { error, logins: smtp.logins, overTls: smtp.mails.map(({ secure }) => secure) };
  }

  it.each([
    ['as a relay, over STARTTLS', RELAY, withoutLogin, true],
    ['as a relay without TLS', { ...RELAY, disabledCommands: ['STARTTLS'] }, withoutLogin, false],
    ['as a relay, with ignoreTLS', RELAY, (url) => `${withoutLogin(url)}?ignoreTLS=true`, false],
    ['with a login, where the URL accepts that', {}, (url) => `${url}?tls.rejectUnauthorized=false`, true],
    [
      'with TLS from the start, where the URL asks for that',
      { secure: true },
      (url) => `${url.replace('smtps', 'smtp')}?secure=true&tls.rejectUnauthorized=false`,
      true,
    ],
  ])('gets the mail %s', async (_, options, address, overTls) => {
    expect(await send(options, address)).toMatchObject({ error: undefined, overTls: [overTls] });
  });

  it.each([
    ['a password', {}, (url) => url, 'NODE_EXTRA_CA_CERTS'],
    ['mail that requires TLS', RELAY, (url) => `${withoutLogin(url)}?requireTLS=true`, 'NODE_EXTRA_CA_CERTS'],
    ['TLS on its plain port', {}, (url) => url.replace('smtp', 'smtps'), 'write smtp:// in place of smtps://'],
  ])('does not get %s', async (_, options, address, advice) => {
    expect(await send(options, address)).toEqual({ error: expect.stringContaining(advice), logins: [], overTls: [] });
  });
});
