/** A word of a POSIX shell script. */
export interface Word {
  /** As it is written. */
  raw: string;
  /** Without its quotes. */
  text: string;
  /** The shell will put something else in its place: it holds a variable or a command. */
  isDynamic: boolean;
  start: number;
  end: number;
}

/** A simple command without its redirections, or the start or end of a subshell. */
export type Piece = Word[] | '(' | ')';

const REDIRECTION = /\d*(?:&>>?|[<>]&|>>|>\||[<>])[ \t]*/y;
const CLOSING: Record<string, string> = { '(': ')', '{': '}' };

/** Where the quote, variable or command that begins at `at` ends. Gives -1 if it never does. */
function endOfQuoted(script: string, at: number): number {
  const first = script[at]!;
  if (first === "'") return script.indexOf("'", at + 1) + 1 || -1;
  const isExpansion = first === '$';
  const [opening, closing] = isExpansion ? [script[at + 1], CLOSING[script[at + 1]!]] : [undefined, first];
  for (let next = at + (isExpansion ? 2 : 1), depth = 0; next > 0 && next < script.length;) {
    const character = script[next]!;
    if (character === closing && depth-- === 0) return next + 1;
    if (character === opening) depth++;
    const nests = startsExpansion(script, next) || (isExpansion && /['"`]/.test(character));
    next = character === '\\' ? next + 2 : nests ? endOfQuoted(script, next) : next + 1;
  }
  return -1;
}

const startsExpansion = (script: string, at: number) => script[at] === '$' && /[({]/.test(script[at + 1] ?? '');

function readWord(script: string, start: number): Word | undefined {
  let [end, text, isDynamic] = [start, '', false];
  while (end < script.length && !/[\s;&|()<>]/.test(script[end]!)) {
    const character = script[end]!;
    const isQuoted = /['"`]/.test(character) || startsExpansion(script, end);
    const next = character === '\\' ? end + 2 : isQuoted ? endOfQuoted(script, end) : end + 1;
    if (next < 0) return undefined;
    const part = script.slice(end, next);
    if (character === "'") text += part.slice(1, -1);
    else if (character === '"') text += part.slice(1, -1).replace(/\\([$`"\\])/g, '$1');
    else text += character === '\\' ? part.slice(1).replace('\n', '') : part;
    isDynamic ||= character !== "'" && /[$`]/.test(part.replace(/\\./g, ''));
    end = next;
  }
  return { raw: script.slice(start, end), text, isDynamic, start, end };
}

/**
 * Finds the commands of a script, with their places, so that one can be changed and the rest left as written. Gives
 * nothing for what it cannot be sure of, such as a here-document.
 */
export function splitScript(script: string): Piece[] | undefined {
  const pieces: Piece[] = [];
  let words: Word[] = [];
  const endCommand = () => {
    if (words.length > 0) pieces.push(words);
    words = [];
  };
  for (let at = 0; at < script.length;) {
    const character = script[at]!;
    REDIRECTION.lastIndex = at;
    const redirection = REDIRECTION.exec(script)?.[0];
    if (/^(?:<<|[<>=]\(|;;)/.test(script.slice(at, at + 2)) || (character === '(' && words.at(-1)?.raw.endsWith('=')))
      return undefined;
    if (script.startsWith('\\\n', at)) at += 2;
    else if (character === '#') at = script.includes('\n', at) ? script.indexOf('\n', at) : script.length;
    else if (!redirection && /[\s;&|()]/.test(character)) {
      if (character === '\n' || /\S/.test(character)) endCommand();
      if (character === '(' || character === ')') pieces.push(character);
      at++;
    } else {
      const word = readWord(script, at + (redirection?.length ?? 0));
      if (!word) return undefined;
      if (!redirection) words.push(word);
      at = word.end;
    }
  }
  endCommand();
  return pieces;
}
