import { messageOf } from '../errors.ts';
import { readBoolean } from '../options/values.ts';

/** How to reach the mail server, under nodemailer's names. */
export interface ServerSettings {
  host: string;
  port: number;
  auth?: { user: string; pass: string };
  /** TLS from the first byte, as opposed to STARTTLS. */
  secure: boolean;
  requireTLS: boolean;
  ignoreTLS: boolean;
  opportunisticTLS: boolean;
  tls: { rejectUnauthorized: boolean; servername?: string };
  name?: string;
  authMethod?: string;
  connectionTimeout: number;
  greetingTimeout: number;
  socketTimeout: number;
}

const PATIENCE_MS = 20_000;
const TLS_PORT = 465;
const SUBMISSION_PORT = 587;

export const credentialsOf = (server: URL) => ({
  user: decodeURIComponent(server.username),
  pass: decodeURIComponent(server.password),
});

/** Reads `smtp-url`. An option that cannot be followed is a warning, since the mail may well go out without it. */
export function readServer(url: URL): { settings: ServerSettings; warnings: string[] } {
  const warnings: string[] = [];
  const known: string[] = [];
  const given = new Map([...url.searchParams].map(([name, value]) => [name.toLowerCase(), { name, value }]));
  function option<T>(name: string, read: (text: string) => T): T | undefined {
    known.push(name);
    const text = given.get(name.toLowerCase())?.value;
    given.delete(name.toLowerCase());
    try {
      return text === undefined ? undefined : read(text);
    } catch (error) {
      warnings.push(`smtp-url: the option ${name} is ignored: ${messageOf(error)}`);
      return undefined;
    }
  }

  const auth = url.username ? credentialsOf(url) : undefined;
  const secure = option('secure', readBoolean) ?? (url.protocol === 'smtps:' || Number(url.port) === TLS_PORT);
  const switchThatWeakens = (weak: boolean) => (text: string) => {
    if (auth && readBoolean(text) === weak) throw new Error('credentials go only over TLS.');
    return readBoolean(text);
  };
  const requireTLS = option('requireTLS', switchThatWeakens(false)) ?? auth !== undefined;
  // A relay that is trusted with plain text is no worse for a certificate that nobody has signed.
  const isOpportunistic = !secure && !requireTLS;
  const rejectUnauthorized = option('tls.rejectUnauthorized', readBoolean) ?? !isOpportunistic;
  const servername = option('tls.servername', readHostName);
  const settings = {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || (secure ? TLS_PORT : SUBMISSION_PORT),
    auth,
    secure,
    requireTLS,
    ignoreTLS: option('ignoreTLS', switchThatWeakens(true)) ?? false,
    opportunisticTLS: isOpportunistic,
    tls: { rejectUnauthorized, ...(servername && { servername }) },
    name: option('name', readHostName),
    authMethod: option('authMethod', readAuthMethod),
    connectionTimeout: option('connectionTimeout', readMilliseconds) ?? PATIENCE_MS,
    greetingTimeout: option('greetingTimeout', readMilliseconds) ?? PATIENCE_MS,
    socketTimeout: option('socketTimeout', readMilliseconds) ?? PATIENCE_MS,
  };

  // What follows a question mark in a password is no option, and must not be shown.
  if (`${url.search}${url.hash}`.includes('@') && !auth)
    warnings.push('smtp-url: has no credentials as it is written. In a password, write ? as %3F and # as %23.');
  else if (given.size > 0) {
    const names = [...given.values()].map(({ name }) => name).join(', ');
    warnings.push(`smtp-url: ignoring ${names}. The options are ${known.join(', ')}.`);
  }
  return { settings, warnings };
}

function readHostName(text: string): string {
  if (/^[\w.:[\]-]+$/.test(text)) return text;
  throw new Error('it is not a host name.');
}

function readAuthMethod(text: string): string {
  if (/^(PLAIN|LOGIN|CRAM-MD5)$/i.test(text)) return text.toUpperCase();
  throw new Error('it is not PLAIN, LOGIN or CRAM-MD5.');
}

function readMilliseconds(text: string): number {
  if (/^[1-9]\d{0,5}$/.test(text)) return Number(text);
  throw new Error('it is not a number of milliseconds from 1 to 999999.');
}
