import { baseName } from '../results/paths.ts';
import type { Word } from './shell-words.ts';

export const ASSIGNMENT = /^[A-Za-z_]\w*=/;
const KEYWORD = /^(?:if|then|else|elif|do|while|until|!|\{)$/;

/** Programs that run the command after them: their words, and their options that take a value. */
const LAUNCHERS: [words: RegExp, valued?: RegExp][] = [
  [/^(?:time|exec|command|nohup|cross-env) /],
  [/^(?:env|nice) /, /^-[un]$/],
  [/^timeout (?:-\S+ )*\d\S* /],
  [/^(?:bundle|composer) exec /],
  [/^xvfb-run /, /^-[snfe]$/],
  [/^(?:npx|npm exec|pnpm exec|yarn exec|pnpx|bunx) /, /^(?:-p|--package)$/],
  [/^(?:uv|poetry|pipenv|pdm|hatch|pixi|rye) run /, /^(?:-p|--(?:python|with|group|extra|package|env-file))$/],
  [/^(?:c8|nyc) /, /^(?:-[rxno]|--(?:reporter|lines|branches|functions|statements|include|exclude|require))$/],
  [/^(?:pnpm|yarn)(?: run)? (?=(?:jest|vitest|mocha|ava|tap|playwright|turbo|nx|c8|nyc|tsx|cross-env) )/],
];

export const programOf = (word: string): string => baseName(word).replace(/\.(?:exe|cmd)$/, '');

export const withoutKeywords = (words: readonly Word[]): Word[] => {
  const first = words.findIndex(({ raw }) => !KEYWORD.test(raw));
  return first < 0 ? [] : words.slice(first);
};

/** The command that does the work, without the variables and the programs that are put in front of it. */
export function withoutLaunchers(words: readonly Word[]): Word[] {
  const first = words.findIndex(({ raw }) => !ASSIGNMENT.test(raw));
  const rest = first < 0 ? [] : words.slice(first);
  const line = `${rest.map(({ text }, index) => (index === 0 ? programOf(text) : text.replaceAll(' ', '_'))).join(' ')} `;
  for (const [launcher, valued] of LAUNCHERS) {
    let at = (launcher.exec(line)?.[0].split(' ').length ?? 1) - 1;
    if (at === 0) continue;
    while (rest[at]?.text.startsWith('-')) at += valued?.test(rest[at]!.text) ? 2 : 1;
    return withoutLaunchers(rest.slice(at));
  }
  return rest;
}

/** Where a Python module's own arguments begin, as in `python -X dev -m pytest` or `coverage run -m pytest`. */
export function afterPythonModule(words: readonly string[], module: string): number | undefined {
  if (!/^(?:python[\d.]*|pypy[\d.]*|py|coverage|\$\{?\w*PYTHON\w*\}?)$/.test(programOf(words[0] ?? '')))
    return undefined;
  const at = words.findIndex((word, index) => (word === module && words[index - 1] === '-m') || word === `-m${module}`);
  return at < 0 ? undefined : at + 1;
}

/** Where the arguments of a package's program begin, whether it is called by its name or through `node`. */
export function afterNodeProgram(words: readonly string[], name: RegExp): number | undefined {
  const isIt = (word = '') => name.test(programOf(word).replace(/\.[cm]?js$|@.*/, ''));
  if (isIt(words[0])) return 1;
  const at =
    programOf(words[0] ?? '') === 'node' ? words.findIndex((word) => /node_modules|\$\(/.test(word) && isIt(word)) : -1;
  return at < 0 ? undefined : at + 1;
}
