import { Arguments, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { fullNamePattern } from '../selecting/patterns.ts';
import { filesOf, type Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags: /^(?:-u|--(?:coverage|only|todo|bail|concurrent|randomize|dots|smol|pass-with-no-tests))$/,
  valued: /^(?:-t|--(?:test-name-pattern|timeout|preload|reporter[\w-]*|rerun-each|seed|coverage-\w+|env-file))$/,
};

export const bunSelector: Selector = {
  runners: ['bun'],
  match: (words) => (programOf(words[0]!) === 'bun' && words[1] === 'test' ? 2 : undefined),

  narrow(words, { level, tests, isJunit }) {
    const args = new Arguments(words, SYNTAX);
    const files = filesOf(tests);
    if (!files && level === 'files') return undefined;
    if (files) args.removeOperands();
    args.remove(level === 'tests' ? /^(?:-t|--test-name-pattern|--coverage)$/ : /^--coverage$/);
    // Older versions put a space before the name.
    const pattern = fullNamePattern(tests, isJunit, ' (> )?').replace(/^\^(?! \*)/, '^ *');
    // Without the dot, a path is only a filter.
    const paths = (files ?? []).map((file) => (file.startsWith('.') ? file : `./${file}`));
    return [...args.words, ...(level === 'tests' ? [`--test-name-pattern=${pattern}`] : []), ...paths];
  },
};
