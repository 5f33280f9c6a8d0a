import { quote } from 'shlex';
import { Arguments, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { longestKnownPart } from '../selecting/patterns.ts';
import { filesOf, unique, type Selector, type Target } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags: /^(?:-[bwp]|--(?:backtrace|warnings|(?:force-|no-)?colou?r|fail-fast|no-[\w-]+|profile))$/,
  valued: /^(?:-[eEfortIOP]|--(?:example[\w-]*|format|out|require|tag|order|seed|options|[\w-]*pattern))$/,
};

/** --example takes any part of a full description. An example without one of its own goes by its group's. */
const examplesOf = ({ tests }: Target) =>
  unique(
    tests.map(({ title, address = [] }) =>
      longestKnownPart(/^(?:it|its|specify|example)\b.*(?:\{|\bdo$)/.test(title) ? (address[0] ?? '') : title),
    ),
  ).map((text) => `--example=${text}`);

export const rspecSelector: Selector = {
  runners: ['rspec'],
  match: (words) => (programOf(words[0]!) === 'rspec' ? 1 : undefined),

  narrow(words, target) {
    const args = new Arguments(words, SYNTAX);
    const files = filesOf(target.tests);
    if (!files && target.level === 'files') return undefined;
    if (files) args.removeOperands();
    if (target.level === 'tests') args.remove(/^(?:-[eE]|--example(?:-matches)?)$/);
    return [...args.words, ...(target.level === 'tests' ? examplesOf(target) : []), ...(files ?? [])];
  },

  variable: {
    name: 'SPEC_OPTS',
    recognises: ({ file }) => file?.endsWith('_spec.rb') ?? false,
    value: (target) => (target.level === 'tests' ? examplesOf(target).map(quote).join(' ') : undefined),
  },
};
