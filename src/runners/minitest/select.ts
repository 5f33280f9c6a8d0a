import { quote } from 'shlex';
import { Arguments, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { asOneWord, oneOf, patternOf } from '../selecting/patterns.ts';
import type { Selector, Target } from '../selecting/selector.ts';

const SYNTAX: Syntax = { flags: /^(?:-[vpwbdf]|--(?:verbose|pride|backtrace|fail-fast))$/, valued: /^(?:-n|--name)$/ };

/** Minitest matches it against "Class#method". */
function nameOption({ level, tests }: Target): string {
  const names = tests.map(
    ({ title, address = [] }) =>
      `${patternOf(address[0] ?? '')}#${level === 'tests' ? `(test_[0-9]+_)?${patternOf(title)}$` : ''}`,
  );
  return `--name=/^${asOneWord(oneOf(names))}/`;
}

export const minitestSelector: Selector = {
  runners: ['minitest'],

  match(words, tests) {
    const program = programOf(words[0]!);
    const isCall =
      (program === 'rails' && words[1] === 'test') ||
      (program === 'ruby' && words.some((word) => /test.*\.rb$/.test(word)));
    return isCall && tests.some(({ writer }) => writer === 'minitest') ? 1 : undefined;
  },

  narrow(words, target) {
    const args = new Arguments(words, SYNTAX);
    args.remove(/^(?:-n|--name)$/);
    return [...args.words, nameOption(target)];
  },

  // Rake hands this to a shell.
  variable: { name: 'TESTOPTS', value: (target) => quote(nameOption(target)) },
};
