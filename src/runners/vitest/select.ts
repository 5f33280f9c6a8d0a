import { Arguments, type Syntax } from '../commands/arguments.ts';
import { afterNodeProgram } from '../commands/launchers.ts';
import { fullNamePattern } from '../selecting/patterns.ts';
import { filesOf, type Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags:
    /^(?:-u|--(?:run|coverage(?:\.enabled)?|globals|dom|passWithNoTests|no-[\w-]+|isolate|allowOnly|logHeapUsage|typecheck))$/,
  valued:
    /^(?:-[tcr]|--(?:config|root|dir|testNamePattern|reporter|outputFile\S*|project|environment|pool|shard|bail|retry|mode|maxWorkers|exclude))$/,
};

// A space before Vitest 5, and " > " since.
const BETWEEN_NAMES = ' (> )?';

export const vitestSelector: Selector = {
  runners: ['vitest'],

  match(words) {
    const at = afterNodeProgram(words, /^vitest$/);
    return at && /^(?:related|bench|list|typecheck)$/.test(words[at] ?? '') ? undefined : at;
  },

  // Its JUnit reporter gives the file as the class.
  guessFiles: ({ address = [] }) => address.slice(0, 1),

  narrow(words, { level, tests, isJunit, isGuess }) {
    const args = new Arguments(words, SYNTAX);
    const files = filesOf(tests);
    const byName = !tests.some(({ wholeFile }) => wholeFile) && (level === 'tests' || !files);
    if (args.find(/^--(?:changed)?$/) || (!files && !byName)) return undefined;
    if (byName) args.remove(/^(?:-t|--testNamePattern)$/);
    if (files)
      args.remove(({ name, value, isUnclear }) => name === '--shard' || (!name && !isUnclear && value !== 'run'));
    // A guess stands for the night, so it runs as the night did.
    const dropsCoverage = !isGuess && args.find(/^--coverage/);
    if (dropsCoverage) args.remove(/^--coverage/);
    // A reporter on the command line replaces those of the configuration, where the JUnit one may be.
    if (!isJunit)
      args.remove(
        ({ name, value = '' }) =>
          name === '--reporter' && /^(?:default|basic|dot|verbose|tree|agent|minimal)$/.test(value),
      );
    return [
      ...args.words,
      ...(args.find(/^--passWithNoTests$/) ? [] : ['--passWithNoTests']),
      ...(dropsCoverage ? ['--coverage.enabled=false'] : []),
      ...(isJunit ? [] : ['--reporter=verbose']),
      ...(byName ? [`--testNamePattern=${fullNamePattern(tests, isJunit, BETWEEN_NAMES)}`] : []),
      ...(files ?? []),
    ];
  },
};
