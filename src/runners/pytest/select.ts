import { quote } from 'shlex';
import { Arguments, type Syntax } from '../commands/arguments.ts';
import { afterPythonModule, programOf } from '../commands/launchers.ts';
import { splitScript } from '../commands/shell-words.ts';
import { maskVarying } from '../reading/names.ts';
import { baseName } from '../results/paths.ts';
import { filesOf, unique, type Selected, type Selector, type Target } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags:
    /^(?:-[qvxsl]+|--(?:verbose|quiet|exitfirst|showlocals|strict[\w-]*|no-[\w-]+|disable-[\w-]+|doctest-modules|cov-(?:branch|append)|continue-on-collection-errors|[lfn]f|full-trace|runxfail|cache-clear))$/,
  valued:
    /^(?:-[kmponcrW]|--(?:tb|maxfail|junit-?xml|cov(?:-report|-config|-fail-under)?|durations|timeout|ignore(?:-glob)?|deselect|rootdir|color|capture|dist|reruns|basetemp|import-mode|log-[\w-]+))$/,
};
const IDENTIFIER = /^[\p{L}_][\p{L}\p{N}_]*$/u;
// Set, and not raised, since the user's -q would count against -v.
const LIST_ALL = '--verbosity=1';

/** Its classes and its function, without parameters. */
function namesOf({ title, address = [], runner, found }: Selected): string[] {
  const module = baseName(found?.path ?? '').replace(/\.py$/, '');
  const dotted = (address[0] ?? '').split('.');
  const classes =
    runner === 'pytest' ? address.slice(0, -1) : found ? dotted.slice(dotted.lastIndexOf(module) + 1) : [];
  return [...classes, title.replace(/\[[^]*/, '')];
}

/** pytest runs nothing at all if one id is unknown, so an id is used only for a function that is plainly there. */
function nodeIdOf(test: Selected): string | undefined {
  const names = namesOf(test);
  if (!test.found || test.title.includes('[') || names.length > 2 || !names.every((name) => IDENTIFIER.test(name)))
    return undefined;
  const [outer, inner] = names;
  const inClass = String.raw`^class ${outer}\b.*\n(?:(?:[ \t#].*)?\r?\n)*? {1,4}(?:async )?def ${inner}\(`;
  const isThere = new RegExp(inner ? inClass : String.raw`^(?:async )?def ${outer}\(`, 'm').test(test.found.source);
  return isThere ? [filesOf([test])![0], ...names].join('::') : undefined;
}

/** -k has no way to quote, so a name that is not plain is left out, and more is selected. */
function keywordsOf(
  tests: readonly Selected[],
  { files, names }: { files: boolean; names: boolean },
): string | undefined {
  const terms = tests.map((test) => {
    const isPlain = /^\w+\[[\w.-]+\]$/.test(test.title) && maskVarying(test.title) === test.title;
    const own = names && !test.wholeFile ? [isPlain ? test.title : namesOf(test).at(-1)!] : [];
    const words = [...(files && test.file ? [baseName(test.file)] : []), ...own];
    const usable = words.filter(
      (word) => /^[\p{L}_][\p{L}\p{N}_.[\]-]*$/u.test(word) && !/^(?:and|or|not)$/.test(word),
    );
    return usable.length > 1 ? `(${usable.join(' and ')})` : usable[0];
  });
  return terms.includes(undefined) ? undefined : unique(terms).join(' or ');
}

const combined = (own: string | undefined, keywords: string) => (own?.trim() ? `(${own}) and (${keywords})` : keywords);

export const pytestSelector: Selector = {
  runners: ['pytest'],
  emptyCode: 5,
  match: (words) => (/^py\.?test(?:-3)?$/.test(programOf(words[0]!)) ? 1 : afterPythonModule(words, 'pytest')),
  paths: (words) => (words.some(({ text }) => text === '--pyargs') ? [] : new Arguments(words, SYNTAX).operands),

  guessFiles({ address = [], title }) {
    const parts = (address[0] || title).split('.').slice(0, 20);
    return parts.map((_, dropped) => `${parts.slice(0, parts.length - dropped).join('/')}.py`).slice(0, 3);
  },

  narrow(words, { level, tests, isGuess }) {
    const args = new Arguments(words, SYNTAX);
    const filter = args.find(/^-k$/);
    if (args.find(/^--$/) || filter?.words.some(({ isDynamic }) => isDynamic)) return undefined;
    const added = [LIST_ALL, ...(args.find(/^--cov/) ? ['--cov-fail-under=0'] : [])];
    // Ids of the user's own already leave tests out, which the whole file would bring back.
    const keepsPaths = args.find(/^--pyargs$/) ?? args.operands.some((operand) => operand.includes('::'));
    // A path also overrides testpaths and --ignore.
    const files = keepsPaths || isGuess ? undefined : filesOf(tests);
    if (files) args.removeOperands();
    const ids = tests.filter(({ found }) => found).map((test) => (test.wholeFile ? test.found!.path : nodeIdOf(test)));
    if (files && !args.isUnclear && level === 'files') return [...args.words, ...added, ...files];
    if (files && !args.isUnclear && !ids.includes(undefined))
      return [...args.words, ...added, ...unique(ids as string[])];

    const byFile = files ? files.length > 1 || args.isUnclear : level === 'files' || isGuess === true;
    const keywords = keywordsOf(tests, { files: byFile, names: level === 'tests' });
    if (!keywords) return files && [...args.words, ...added, ...files];
    args.remove(/^-k$/);
    return [...args.words, ...added, '-k', combined(filter?.value, keywords), ...(files ?? [])];
  },

  variable: {
    name: 'PYTEST_ADDOPTS',
    recognises: ({ file, title, address = [] }) =>
      file?.endsWith('.py') ?? (/^test_/.test(title) && /(?:^|\.)test_|_test\b/.test(address[0] ?? '')),
    value({ level, tests }: Target, own) {
      const keywords = keywordsOf(tests, { files: true, names: level === 'tests' });
      const [words] = splitScript(own.replaceAll('\n', ' ')) ?? [];
      const filter = Array.isArray(words) ? new Arguments(words, SYNTAX).find(/^-k$/)?.value : undefined;
      // A -q on the command line comes later and takes the list away, so the summary has to hold it too.
      return keywords && `${LIST_ALL} -rfEp -k ${quote(combined(filter, keywords))}`;
    },
  },
};
