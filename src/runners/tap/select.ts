import { Arguments, type Syntax } from '../commands/arguments.ts';
import { afterNodeProgram } from '../commands/launchers.ts';
import { oneOf, scriptPatternOf } from '../selecting/patterns.ts';
import { unique, type Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags: /^(?:-[bBcC]|--(?:no-[\w-]+|bail|(?:disable|allow|check|show)-[\w-]+|coverage|100|ts|color))$/,
  valued: /^(?:-[gjtR]|--(?:grep|jobs|timeout|reporter|node-arg|before|after))$/,
};

/** For node-tap's own command, in whose output each file is a test around the others. */
export const nodeTapSelector: Selector = {
  runners: ['tap'],
  match: (words) => afterNodeProgram(words, /^tap$/),

  narrow(words, { level, tests, isJunit }) {
    const paths = tests.map(({ address = [], file }) => (address.length > 0 ? address : [file ?? '']));
    const files = unique(paths.map(([file]) => file!));
    if (isJunit || !files.every((file) => /^\w.*\.[cm]?[jt]sx?$/.test(file))) return undefined;
    const args = new Arguments(words, SYNTAX);
    args.remove(({ name, value, isUnclear }) => !name && !isUnclear && value !== 'run');
    // An assertion at the top of a file is no test that --grep could select.
    const byName = level === 'tests' && !args.find(/^(?:-g|--grep)$/) && paths.every(({ length }) => length > 2);
    const grep = byName ? [`--grep=/^${oneOf(paths.map((path) => scriptPatternOf(path[1]!)))}$/`] : [];
    return [...args.words, ...grep, ...files];
  },
};
