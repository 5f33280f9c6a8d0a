import parseDuration from 'parse-duration';
import * as z from 'zod';
import { messageOf, quoted } from '../errors.ts';
import { unquoted } from './lists.ts';

// The longest delay that a timer can hold is a little under 25 days.
const LONGEST_DURATION_MS = 24 * 86_400_000;
const LONGEST_DURATION_TEXT = 100;
const LONGEST_LABEL = 50;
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
  const ms = text.length <= LONGEST_DURATION_TEXT && DURATION.test(text) ? parseDuration(text) : null;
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

const BOOLEANS = new Map([
  ...['true', 'yes', 'y', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'n', 'off', '0'].map((word) => [word, false] as const),
]);

export const readBoolean = (text: string): boolean =>
  BOOLEANS.get(unquoted(text).toLowerCase()) ?? readKeyword('true', 'false')(text) === 'true';

export function readLabel(text: string): string {
  if ([...text].length <= LONGEST_LABEL) return text;
  throw new Error(
    `${quoted(text)} is longer than the ${LONGEST_LABEL} characters of a label. Put commas between labels.`,
  );
}

export function readConfidence(text: string): number {
  const confidence = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (confidence >= 0.5 && confidence <= 0.999999) return confidence;
  throw new Error(`${quoted(text)} is not a probability from 0.5 to 0.999999. Write it like 0.995.`);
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
