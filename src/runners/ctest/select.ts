import { Arguments, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { oneOf, patternOf } from '../selecting/patterns.ts';
import type { Selector, Target } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags: /^(?:-V+|-[QUN]|--(?:verbose|quiet|output-on-failure|stop-on-failure|progress|schedule-random|union))$/,
  valued: /^(?:-[RELICj]|-LE|--(?:tests-regex|exclude-regex|test-dir|preset|timeout|parallel|output-junit|repeat))$/,
};

const patternFor = ({ level, tests }: Target) =>
  level === 'tests' ? `^${oneOf(tests.map(({ title }) => patternOf(title)))}$` : undefined;

export const ctestSelector: Selector = {
  runners: ['ctest'],
  match: (words) => (programOf(words[0]!) === 'ctest' ? 1 : undefined),

  narrow(words, target) {
    const args = new Arguments(words, SYNTAX);
    const pattern = patternFor(target);
    if (!pattern || args.find(/^(?:-S|--(?:script|rerun-failed|build-and-test))$/)) return undefined;
    // Numbers would count within the selection.
    args.remove(/^(?:-[RIU]|--(?:tests-regex|tests-information|union))$/);
    // The output holds the assertion. But a crash or a timeout is known by that word, and has to read as it did.
    const wantsOutput =
      target.tests.every(({ address }) => address?.length === 1) && !args.find(/^--output-on-failure$/);
    return [...args.words, ...(wantsOutput ? ['--output-on-failure'] : []), '-R', pattern];
  },

  // The `test` target of a makefile from CMake hands this to a shell, so only plain names go there.
  variable: {
    name: 'ARGS',
    value(target, _own, script) {
      const isPlain = target.tests.every(({ title }) => /^[\w./ -]+$/.test(title));
      const pattern = isPlain && /\bmake\b.* test\b|--target[ =]test\b/.test(script) ? patternFor(target) : undefined;
      return pattern && !/\bARGS=/.test(script) ? `-R '${pattern}$'` : undefined;
    },
  },
};
