import parseDuration from 'parse-duration';
import * as z from 'zod';
import { messageOf, quoted } from '../errors.ts';
import { LIMITS } from '../limits.ts';

// The longest delay that a timer can hold is a little under 25 days.
const LONGEST_DURATION_MS = 24 * 86_400_000;
const DURATION = /^(?:\d+(?:\.\d+)?\s*(?:ms|s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|d|days?)\s*)+$/i;

/** A value read from text. `read` throws to refuse it; its message follows the input's name. */
export function textAs<T>(read: (text: string) => T) {
  return z.string().transform((text, context) => {
    try {
      return read(text);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
      return z.NEVER;
    }
  });
}

export function readDuration(text: string): number {
  if (/^\d+(\.\d+)?$/.test(text)) throw new Error(`${quoted(text)} has no unit. Write ${text}s, ${text}m or ${text}h.`);
  const ms = DURATION.test(text) ? parseDuration(text) : null;
  if (ms === null) throw new Error(`${quoted(text)} is not a duration. Write it like 90s, 10m or 1h30m.`);
  if (ms < 1 || ms > LONGEST_DURATION_MS) throw new Error(`${quoted(text)} must be between 1ms and 24d.`);
  return ms;
}

export const readWholeNumber = (least: number, most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new Error(`${quoted(text)} is not a whole number from ${least} to ${most}.`);
};

export const readKeyword =
  <const T extends string>(...keywords: T[]) =>
  (text: string): T => {
    const keyword = keywords.find((candidate) => candidate === text.toLowerCase());
    if (keyword === undefined) throw new Error(`${quoted(text)} is not known. Use one of: ${keywords.join(', ')}.`);
    return keyword;
  };

export const readBoolean = (text: string): boolean => readKeyword('true', 'false')(text) === 'true';

const readEntries =
  (separator: RegExp) =>
  <T>(readEntry: (text: string) => T) =>
  (text: string): T[] => {
    const entries = [...new Set(text.split(separator).map((entry) => entry.trim()))].filter(Boolean);
    if (entries.length > LIMITS.listEntries)
      throw new Error(`has more than ${LIMITS.listEntries} entries. Shorten it.`);
    return entries.map(readEntry);
  };
export const readList = readEntries(/[\n,]/);
export const readLines = readEntries(/\n/);

export function readRevision(text: string): string {
  if (text.startsWith('-') || text.startsWith('^') || /\p{Cc}/u.test(text)) {
    throw new Error(`${quoted(text)} is not a revision. Give a commit id, a tag or a branch.`);
  }
  return text;
}

export function readPattern(text: string): RegExp {
  try {
    return new RegExp(text, 'm');
  } catch (error) {
    const reason = messageOf(error).split(': ').at(-1);
    throw new Error(`${quoted(text)} is not a JavaScript regular expression (${reason}). Escape ( [ * + ? with \\.`, {
      cause: error,
    });
  }
}

export function readMetricPattern(text: string): RegExp {
  const pattern = readPattern(text);
  const groups = new RegExp(`${text}|`).exec('')!.length - 1;
  if (groups === 0)
    throw new Error(`${quoted(text)} captures nothing. Put the number in a group, as in took ([\\d.]+) ms.`);
  return pattern;
}

export function readConfidence(text: string): number {
  const confidence = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (confidence >= 0.5 && confidence <= 0.999999) return confidence;
  throw new Error(`${quoted(text)} is not a probability from 0.5 to 0.999999. Write it like 0.995.`);
}

export function readAddress(text: string): string {
  if (/^(?:[^<>\n]*<[^\s<>@]+@[^\s<>@]+>|[^\s<>@]+@[^\s<>@]+)$/.test(text)) return text;
  throw new Error(`${quoted(text)} is not a mail address. Write it like ci@example.com.`);
}

/** The URL holds a password, so no message repeats it. */
export function readSmtpUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  try {
    decodeURIComponent(`${url?.username}${url?.password}`);
    if (url?.hostname && ['smtp:', 'smtps:'].includes(url.protocol.toLowerCase())) return url;
  } catch {
    // A stray % in the credentials, which the message below covers.
  }
  throw new Error(
    'is not an SMTP address. Write smtp://user:password@host:587 or smtps://…, percent-encoding the credentials.',
  );
}
