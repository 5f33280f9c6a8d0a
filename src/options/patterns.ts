import { messageOf, quoted } from '../errors.ts';

/** The expression as written. Where that has the form /text/i, `withFlags` is the other thing that it may mean. */
export type UserPattern = RegExp & { withFlags?: RegExp };

export function readPattern(text: string): UserPattern {
  let asWritten: RegExp;
  try {
    asWritten = new RegExp(text, 'm');
  } catch (error) {
    const reason = messageOf(error).split(': ').at(-1);
    const remedy = text.startsWith('(?i)') ? 'To ignore case, write /text/i.' : 'Escape ( [ * + ? with \\.';
    throw new Error(`${quoted(text)} is not a JavaScript regular expression (${reason}). ${remedy}`, { cause: error });
  }
  const withFlags = readDelimited(text);
  return withFlags ? Object.assign(asWritten, { withFlags }) : asWritten;
}

function readDelimited(text: string): RegExp | undefined {
  const [, source, flags = ''] = /^\/(.+)\/([gimsu]{0,5})$/s.exec(text) ?? [];
  try {
    return source === undefined ? undefined : new RegExp(source, `${flags.replace(/[gm]/g, '')}m`);
  } catch {
    // A path that only looks like one, such as /usr/miss.
    return undefined;
  }
}

export function readMetricPattern(text: string): UserPattern {
  const pattern = readPattern(text);
  // The empty alternative comes first, so that the user's own is never run here.
  const groups = new RegExp(`|${text}`).exec('')!.length - 1;
  if (groups === 0)
    throw new Error(`${quoted(text)} captures nothing. Put the number in a group, as in took ([\\d.]+) ms.`);
  return pattern;
}
