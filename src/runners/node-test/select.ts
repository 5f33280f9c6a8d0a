import { Arguments, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { isSameFile } from '../results/paths.ts';
import { asOneWord, oneOf, scriptPatternOf } from '../selecting/patterns.ts';
import { covers, filesOf, type Selected, type Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags:
    /^--(?:test|test-(?:only|force-exit|update-snapshots)|experimental-(?!loader)[\w-]+|no-[\w-]+|trace-[\w-]+|enable-source-maps|expose[-_]gc)$/,
  valued: /^(?:-[rC]|--(?:require|import|loader|experimental-loader|conditions|env-file|test-[\w-]+))$/,
};
/** What `node --test` runs when it is given no path. */
const FOUND_BY_DEFAULT = /(?:^|\/)test\/|(?:^|\/)test(?:-[^/]*)?\.\w+$|[._-]test\.\w+$/;

/** A subtest runs only if the test around it does, while a suite that matches runs all that it holds. */
function nameToMatch({ address = [], title, runner, found }: Selected): string {
  const outer = runner === 'node:test' ? address.slice(0, -1) : address.slice(1);
  const declarations = [...(found?.source.matchAll(/\b(?:describe|suite)(?:\.\w+)?\(\s*(['"`])(.{0,300}?)\1/g) ?? [])];
  return outer.filter(Boolean).find((name) => !declarations.some(([, , suite]) => suite === name)) ?? title;
}

const patternFor = (tests: readonly Selected[]) =>
  `^${oneOf(tests.map((test) => scriptPatternOf(nameToMatch(test))))}$`;

export const nodeTestSelector: Selector = {
  runners: ['node:test'],

  match(words, tests) {
    const runsTestFile = tests.some(
      ({ file, runner }) => runner === 'node:test' && file && isSameFile(file, words.at(-1)!),
    );
    return /^(?:node|tsx)$/.test(programOf(words[0]!)) && (words.includes('--test') || runsTestFile) ? 1 : undefined;
  },

  narrow(words, { level, tests, isJunit }) {
    const args = new Arguments(words, SYNTAX);
    // The dot reporter names no suites, so its tests would not be recognised in another's list.
    if (args.find(/^--$/) || (!isJunit && words.some(({ text }) => /^(?:--test-reporter=)?dot$/.test(text))))
      return undefined;
    const { operands } = args;
    // A test's place may be a helper, or the source of a compiled file. Its twins may be in any file.
    const isRun = (path: string) =>
      operands.length > 0 ? operands.some((operand) => covers(operand, path)) : FOUND_BY_DEFAULT.test(path);
    const isSure = args.find(/^--test$/) && tests.every(({ found, twins }) => !twins && (!found || isRun(found.path)));
    const files = isSure && !args.isUnclear ? filesOf(tests) : undefined;
    const byName = level === 'tests' && !tests.some(({ wholeFile }) => wholeFile);
    if (!files && !byName) return undefined;
    args.remove(/^--test-coverage-(?:lines|branches|functions)$/);
    if (byName) args.remove(/^--test-name-pattern$/);
    if (files) args.remove(({ name }) => !name || name === '--test-shard');
    const pattern = byName ? [`--test-name-pattern=${patternFor(tests)}`] : [];
    // Node takes whatever follows the first path for a path.
    return files ? [...args.words, ...pattern, ...files] : [...pattern, ...args.words];
  },

  // Node 20 refuses this and ends at once, and the hunt then runs the whole command.
  variable: {
    name: 'NODE_OPTIONS',
    value({ level, tests }, own) {
      if (level === 'files' || tests.some(({ wholeFile }) => wholeFile) || own.includes('--test-name-pattern'))
        return undefined;
      return `--test-name-pattern=${asOneWord(patternFor(tests))}`;
    },
  },
};
