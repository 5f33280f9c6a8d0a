// An action's inputs are always text, so a list written the YAML way arrives with its dashes, brackets and quotes.
import { LIMITS } from '../limits.ts';

const BRACKETED = /^\[((?:"[^"]*"|'[^']*'|\[bot\]|[^[\]"'])*)\]$/;
const UP_TO_A_COMMA = /(?:"[^"]*"|'[^']*')?[^,\n]*/y;

export const unquoted = (text: string): string =>
  /^(?:"[^"]*"|'[^']*')$/.test(text) ? text.slice(1, -1).trim() : text;

/** A comma within quotes is part of its entry. */
function splitAtCommas(text: string): string[] {
  const entries: string[] = [];
  for (let at = 0; at < text.length;) {
    if (/[\s,]/.test(text[at]!)) {
      at++;
      continue;
    }
    UP_TO_A_COMMA.lastIndex = at;
    entries.push(UP_TO_A_COMMA.exec(text)![0].trim());
    at = UP_TO_A_COMMA.lastIndex;
  }
  return entries;
}

function withoutComment(line: string): string {
  const quoteEnd = /^(?:- +)?(?:"[^"]*"|'[^']*')/.exec(line)?.[0].length ?? 0;
  const comment = line.slice(quoteEnd).search(/(?:^|\s)#(?:\s|$)/);
  return comment < 0 ? line : line.slice(0, quoteEnd + comment).trim();
}

function entriesOf(text: string, splitLine: (line: string) => string[]): string[] {
  const lines = text.split('\n').map((line) => withoutComment(line.trim()));
  const whole = lines.join('\n').trim();
  return (BRACKETED.test(whole) ? [whole] : lines).flatMap((line) => {
    const inBrackets = BRACKETED.exec(line)?.[1];
    if (inBrackets !== undefined) return splitAtCommas(inBrackets);
    if (!/^-(?:\s|$)/.test(line)) return splitLine(line);
    // With `>` in place of `|`, YAML folds the items into one line.
    const item = line.slice(1).trim();
    return (unquoted(item) === item ? item.split(' - ') : [item]).flatMap((part) => splitLine(part.trim()));
  });
}

function readEach<T>(entries: readonly string[], readEntry: (text: string) => T): T[] {
  const distinct = [...new Set(entries.map(unquoted))].filter(Boolean);
  if (distinct.length > LIMITS.listEntries) throw new Error(`has more than ${LIMITS.listEntries} entries. Shorten it.`);
  return distinct.map(readEntry);
}

/** For entries that may hold commas and spaces, as paths do. */
export const readLines =
  <T>(readEntry: (text: string) => T) =>
  (text: string): T[] =>
    readEach(
      entriesOf(text, (line) => [line]),
      readEntry,
    );

/** For entries that may hold spaces, as labels do. */
export const readList =
  <T>(readEntry: (text: string) => T) =>
  (text: string): T[] =>
    readEach(entriesOf(text, splitAtCommas), readEntry);

/** For entries that are one word, unless `isPhrase` says that the words belong together. */
export const readWords =
  <T>(readEntry: (text: string) => T, isPhrase: (text: string) => boolean = () => false) =>
  (text: string): T[] => {
    const entries = entriesOf(text, splitAtCommas).map(unquoted);
    return readEach(
      entries.flatMap((entry) => (isPhrase(entry) ? entry : entry.split(/[\s,;]+/))),
      readEntry,
    );
  };
