import { Arguments, type Syntax } from '../commands/arguments.ts';
import { afterNodeProgram } from '../commands/launchers.ts';
import { fullNamePattern } from '../selecting/patterns.ts';
import { filesOf, type Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags:
    /^(?:-[iue]|--(?:ci|coverage|collectCoverage|verbose|silent|runInBand|forceExit|detectOpenHandles|passWithNoTests|colors?|no-[\w-]+|logHeapUsage|json|runTestsByPath|randomize|expand))$/,
  valued: /^(?:-[tcw]|--(?:config|testNamePattern|maxWorkers|env|rootDir|shard|testTimeout|outputFile|seed))$/,
  lists:
    /^--(?:reporters|projects|roots|selectProjects|ignoreProjects|testMatch|testPath\w+|coverageReporters|setupFiles\w*)$/,
};
/** With these, what runs depends on the repository's state, or paths mean something else. */
const UNSAFE = /^(?:--|-o|--(?:onlyChanged|changedSince|lastCommit|findRelatedTests|onlyFailures))$/;

export const jestSelector: Selector = {
  runners: ['jest'],

  match(words) {
    const wrapped = afterNodeProgram(words, /^(?:react-scripts|craco)$/);
    return wrapped && words[wrapped] === 'test' ? wrapped + 1 : afterNodeProgram(words, /^jest$/);
  },

  narrow(words, { level, tests, isJunit, isGuess }) {
    const args = new Arguments(words, SYNTAX);
    const files = filesOf(tests);
    const byName = !tests.some(({ wholeFile }) => wholeFile) && (level === 'tests' || !files);
    if (args.find(UNSAFE) || (!files && !byName)) return undefined;
    if (byName) args.remove(/^(?:-t|--testNamePattern|--test-name-pattern)$/);
    if (files) {
      args.removeOperands();
      args.remove(/^--(?:shard|testPathPatterns?)$/);
    }
    // Coverage can take longer than a few tests do. A guess stands for the night, so it runs as the night did.
    const noCoverage = isGuess ? [] : ['--coverage=false'];
    // An option that is given twice becomes a list, which counts as true.
    if (!isGuess) args.remove(/^--(?:coverage|collectCoverage)$/);
    const missing = ['--verbose', '--passWithNoTests'].filter((flag) => !args.find(new RegExp(`^${flag}$`)));
    return [
      ...args.words,
      ...missing,
      ...noCoverage,
      ...(byName ? [`--testNamePattern=${fullNamePattern(tests, isJunit)}`] : []),
      // A word that may be a pattern cannot stand among paths.
      ...(files && !args.isUnclear ? ['--runTestsByPath', ...files] : []),
      ...(files && args.isUnclear ? ['--', ...files.map((file) => file.replace(/[^\w/-]/g, '.'))] : []),
    ];
  },
};
