import { programOf, withoutKeywords, withoutLaunchers } from '../../runners/commands/launchers.ts';
import { splitScript, type Word } from '../../runners/commands/shell-words.ts';
import { EXPRESSION } from '../expressions.ts';

/** One simple command of a script. */
export interface Command {
  /** Without the variables and launchers in front, such as sudo or npx. */
  words: string[];
  /** The same in one line, with the program's bare name. */
  line: string;
  /** Where those words stand, with all that is in front of them. Absent for a command inside another. */
  span?: { start: number; end: number };
  /** The files that its output goes to. */
  writes: { path: string; appends: boolean }[];
  isInBackground: boolean;
  isPiped: boolean;
}

const HERE_DOCUMENT = /<<-?[ \t]*(['"]?)(\w+)\1(.*\n)([^]*?^[ \t]*\2[ \t]*$)/gm;
const ARRAY = /(?<=\w\+?=)\((?:"[^"]*"|'[^'\n]*'|#.*|\([^()]*\)|[^()"#])*\)/g;
const CASE_PATTERN = /(?<=(?:\bin|;;)\s+)[^\s()]+(?: ?\| ?[^\s()]+)*\)/g;
// As cmd and PowerShell write them.
const WINDOWS_CONTINUATION = /(?<= )[`^](?=\n)/g;
const WINDOWS_PATH = /(?<=^|[\s'"])(?:\.{1,2}|[A-Z]:)\\\S+/g;
const SUBSTITUTION = /\$\(([^()]*(?:\([^()]*\)[^()]*)*)\)|`([^`]*)`/g;
const MORE_LAUNCHERS =
  /^(?:sudo|doas|retry|travis_retry|stdbuf|setsid|dbus-run-session|xargs|call|uvx)$|^(?:bundle|conda|mamba|micromamba|mise|opam|pipx|pnpm|yarn) (?:exec|dlx|(?<!(?:pnpm|yarn) )run)$/;
const VALUED = /^(?:-[unI]|--(?:name|spec|from|with|python))$/;

const blank = (text: string) => ' '.repeat(text.length);

/** The script with what is data, or too fine for the splitter, blanked out. Every character keeps its place. */
const simplified = (script: string): string =>
  script
    .replace(EXPRESSION, (whole) => '$'.padEnd(whole.length, '_'))
    .replace(HERE_DOCUMENT, (whole, _quote, _end, rest: string, body: string) =>
      (rest + blank(body)).padStart(whole.length),
    )
    .replace(WINDOWS_CONTINUATION, '\\')
    .replace(WINDOWS_PATH, (path) => path.replaceAll('\\', '/'))
    .replace(ARRAY, (whole) => '_'.repeat(whole.length))
    .replace(CASE_PATTERN, (whole) => ';'.padEnd(whole.length))
    .replace(/;;|<<<|[<>](?=\()/g, (whole) => (whole === '<<<' ? '<' : ';').padEnd(whole.length));

function withoutWrappers(given: readonly Word[]): Word[] {
  const words = withoutLaunchers(given);
  const [first = '', second = ''] = words.map(({ text }) => text);
  const isLauncher = MORE_LAUNCHERS.test(first) || (first === 'corepack' && /^(?:npm|pnpm|yarn)$/.test(second));
  let at = isLauncher ? 1 : MORE_LAUNCHERS.test(`${first} ${second}`) ? 2 : 0;
  if (at === 0) return words;
  while (words[at]?.text.startsWith('-')) at += VALUED.test(words[at]!.text) ? 2 : 1;
  return withoutWrappers(words.slice(at));
}

function commandOf(words: string[], more: Partial<Command> = {}): Command {
  const line = [programOf(words[0] ?? '').replace(/(?<=\w)(?:@|==).*/, ''), ...words.slice(1)].join(' ');
  return { words, line, writes: [], isInBackground: false, isPiped: false, ...more };
}

/** The here-documents of a script, each with the line that it is handed to. */
export const hereDocumentsOf = (script: string): { opener: string; body: string }[] =>
  [...script.matchAll(HERE_DOCUMENT)].map(({ index, 3: rest = '', 4: body = '' }) => ({
    opener: script.slice(script.lastIndexOf('\n', index) + 1, index) + rest,
    body: body.replace(/.*$/, ''),
  }));

/** The commands of a script, good enough to tell what it does. A script that cannot be split is read line by line. */
export function commandsOf(script: string): Command[] {
  const source = simplified(script);
  const pieces = splitScript(source)?.filter((piece) => Array.isArray(piece));
  if (!pieces) {
    const lines = source.replaceAll('\\\n', ' ').split(/\n|;|&&|\|+/);
    return lines.flatMap((line) =>
      /^\s*(#|$)/.test(line) ? [] : commandOf(line.trim().split(/\s+/), { isInBackground: /&\s*$/.test(line) }),
    );
  }
  return pieces.flatMap((piece, index) => {
    const own = withoutKeywords(piece);
    const [start, end] = [own[0]?.start ?? 0, piece.at(-1)!.end];
    const after = source
      .slice(end, pieces[index + 1]?.[0]!.start)
      .replace(/\\\n/g, '')
      .split(/\n|#/)[0]!;
    const inner = piece
      .filter(({ isDynamic }) => isDynamic)
      .flatMap(({ raw }) => [...raw.matchAll(SUBSTITUTION)])
      .flatMap(([, modern, old]) => (modern?.startsWith('(') ? [] : commandsOf(modern ?? old!)))
      .map((command) => ({ ...command, span: undefined, isPiped: true }));
    const words = withoutWrappers(own).map(({ text }) => text);
    if (words.length === 0 || /^command -v/.test(source.slice(start, end))) return inner;
    const writes = [...after.matchAll(/(?<![2&>])(>>?)\s*["']?([^\s"'&;|)]+)/g)].map(([, sign, path]) => ({
      path: path!,
      appends: sign === '>>',
    }));
    const isInBackground = /(?<![&>|])&(?![&>])/.test(after);
    return [
      ...inner,
      commandOf(words, { span: { start, end }, writes, isInBackground, isPiped: /(?<!\|)\|(?!\|)/.test(after) }),
    ];
  });
}
