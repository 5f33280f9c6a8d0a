import { Arguments, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { unique, type Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = { flags: /^--(?:no-?\w+|blame[\w-]*)$/, valued: /^--filter$/ };

export const dotnetSelector: Selector = {
  runners: ['dotnet'],
  alsoBuilds: true,
  match: (words) => (programOf(words[0]!) === 'dotnet' && words[1] === 'test' ? 2 : undefined),

  narrow(words, { level, tests }) {
    const names = tests.map(({ title }) => title.replace(/ ?\(.*/, ''));
    if (level === 'files' || !names.every((name) => /^[\p{L}\p{N}_.+]+$/u.test(name))) return undefined;
    const args = new Arguments(words, SYNTAX);
    const own = args.find(/^--filter$/);
    if (own?.words.some(({ isDynamic }) => isDynamic)) return undefined;
    args.remove(/^--filter$/);
    const filter = unique(names.map((name) => `FullyQualifiedName~${name}`)).join('|');
    return ['--filter', own?.value ? `(${own.value})&(${filter})` : filter, ...args.words];
  },
};
