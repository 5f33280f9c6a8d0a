import { Arguments, type Syntax } from '../commands/arguments.ts';
import { afterNodeProgram } from '../commands/launchers.ts';
import { maskVarying, VARIES } from '../reading/names.ts';
import { unique, type Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags: /^(?:-[stuv]|--(?:serial|tap|verbose|fail-fast|no-[\w-]+|color))$/,
  valued: /^(?:-[mcT]|--(?:match|concurrency|timeout|config))$/,
};

export const avaSelector: Selector = {
  runners: ['ava'],
  match: (words) => afterNodeProgram(words, /^ava$/),

  // The files stay as they are, since AVA names a test by how its file differs from the others.
  narrow(words, { level, tests }) {
    if (level === 'files') return undefined;
    const args = new Arguments(words, SYNTAX);
    args.remove(/^(?:-m|--match)$/);
    const patterns = tests.map(({ title }) => `*${maskVarying(title).replaceAll(VARIES, '*')}`);
    return [...args.words, ...unique(patterns).map((pattern) => `--match=${pattern}`)];
  },
};
