import { Arguments, type Syntax } from '../commands/arguments.ts';
import { afterNodeProgram } from '../commands/launchers.ts';
import { oneOf, patternOf, scriptPatternOf } from '../selecting/patterns.ts';
import { unique, type Selector } from '../selecting/selector.ts';
import { LAST_FAILED } from './leftover.ts';

const SYNTAX: Syntax = {
  flags:
    /^(?:-x|--(?:headed|quiet|forbid-only|fully-parallel|no-deps|pass-with-no-tests|fail-on-flaky-tests|last-failed))$/,
  valued: /^(?:-[cgj]|--(?:config|grep|grep-invert|workers|reporter|retries|shard|timeout|output|trace|max-failures))$/,
  lists: /^--project$/,
};

export const playwrightSelector: Selector = {
  runners: ['playwright'],

  match(words) {
    const at = afterNodeProgram(words, /^playwright$/);
    return at && words[at] === 'test' ? at + 1 : undefined;
  },

  narrow(words, { level, tests }) {
    // Its report gives the file as the class, and its operands are patterns for paths.
    const files = unique(tests.map(({ address = [] }) => address[0] ?? ''));
    if (files.includes(LAST_FAILED)) return [...words, LAST_FAILED];
    const args = new Arguments(words, SYNTAX);
    if (!files.every((file) => /^\w.*\.[cm]?[jt]sx?$/.test(file)) || args.find(/^--(?:only-changed)?$/))
      return undefined;
    args.removeOperands();
    args.remove(level === 'tests' ? /^(?:-g|--grep|--shard)$/ : /^--shard$/);
    const names = oneOf(tests.map(({ title }) => title.split(' › ').map(scriptPatternOf).join('( @\\S+)* ')));
    const grep = level === 'tests' ? [`--grep=/ ${names}( @|$)/`] : [];
    return [...files.map((file) => patternOf(file)), ...args.words, ...grep];
  },
};
