import { Arguments, type Syntax } from '../commands/arguments.ts';
import { afterNodeProgram } from '../commands/launchers.ts';
import { asOneWord, fullNamePattern, oneOf, scriptPatternOf } from '../selecting/patterns.ts';
import { filesOf, type Selector, type Target } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags:
    /^(?:-[bcCipAS]|--(?:bail|colors?|invert|recursive|exit|parallel|check-leaks|forbid-\w+|fail-zero|full-trace|sort|no-[\w-]+|async-only|inline-diffs))$/,
  valued:
    /^(?:-[gfRrtsuOjn]|--(?:grep|fgrep|reporter(?:-options?)?|require|timeout|slow|ui|config|file|ignore|exclude|extension|jobs|retries|import|loader))$/,
};
const FILTERS = /^(?:-[gfi]|--(?:grep|fgrep|invert))$/;
const SET_UP = /(?:setup|helper|bootstrap|hooks|init)[^/*]*$/i;

/** Where the files are not known, the outermost suites stand in for them. */
function grepFor({ level, tests, isJunit }: Target): string | undefined {
  if (level === 'tests' && !tests.some(({ wholeFile }) => wholeFile)) return fullNamePattern(tests, isJunit);
  const suites = tests.map(({ address = [] }) => (address.length > 1 && !isJunit ? address[0] : undefined));
  return suites.includes(undefined) ? undefined : `^${oneOf(suites.map((suite) => scriptPatternOf(suite!)))} `;
}

const reporterFor = ({ tests }: Target) => (tests.every(({ runner }) => runner === 'mocha') ? ['--reporter=spec'] : []);

export const mochaSelector: Selector = {
  runners: ['mocha', 'tap'],
  match: (words) => afterNodeProgram(words, /^(?:_|ts-)?mocha$/),

  // Any file may hold hooks for all the others, so files are left out only when names alone did not do.
  narrow(words, target) {
    const args = new Arguments(words, SYNTAX);
    const files =
      target.level === 'files' && !target.tests.some(({ twins }) => twins) ? filesOf(target.tests) : undefined;
    const grep = files || (target.level === 'files' && args.find(FILTERS)) ? undefined : grepFor(target);
    if (args.find(/^--$/) || (!files && !grep)) return undefined;
    const reporter = reporterFor(target);
    if (reporter.length > 0) args.remove(/^(?:-R|--reporter)$/);
    if (files) args.remove(({ name, value, isUnclear }) => !name && !isUnclear && !SET_UP.test(value!));
    else args.remove(FILTERS);
    return [...args.words, ...reporter, ...(files ?? [`--grep=${grep}`])];
  },

  variable: {
    name: 'MOCHA_OPTIONS',
    value(target, own) {
      const grep = grepFor(target);
      const isMocha = target.tests.every(({ runner }) => runner === 'mocha');
      if (!grep || !isMocha || own.split(/[\s=]/).some((word) => FILTERS.test(word))) return undefined;
      return [...reporterFor(target), `--grep=${asOneWord(grep)}`].join(' ');
    },
  },
};
