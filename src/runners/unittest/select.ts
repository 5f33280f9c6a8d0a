import { Arguments, type Syntax } from '../commands/arguments.ts';
import { afterPythonModule, programOf } from '../commands/launchers.ts';
import { baseName, isSameFile } from '../results/paths.ts';
import { unique, type Selected, type Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags: /^(?:-[vqfcb]+|--(?:verbose|quiet|failfast|catch|buffer|locals))$/,
  valued: /^(?:-[kspt]|--(?:start-directory|pattern|top-level-directory|durations))$/,
};
const DOTTED_NAME = /^[\p{L}\p{N}_.]+$/u;

/** For -k, which matches the whole dotted name if it holds a star. */
function patternOf({ address = [], wholeFile, runner, title }: Selected, level: string): string | undefined {
  const isWhole = level === 'files' || wholeFile;
  const parts = isWhole ? address.slice(0, 1) : runner === 'unittest' ? address : [...address.slice(0, 1), title];
  const name = parts.filter(Boolean).join('.');
  return DOTTED_NAME.test(name) ? `*${name}${isWhole ? '.*' : ''}` : undefined;
}

export const unittestSelector: Selector = {
  runners: ['unittest'],
  emptyCode: 5,

  match(words, tests) {
    const isMain = tests.some(
      ({ address, file }) => address?.[0] === '__main__' && file && isSameFile(file, words[1] ?? ''),
    );
    return isMain && /^python/.test(programOf(words[0]!)) ? 2 : afterPythonModule(words, 'unittest');
  },

  narrow(words, { level, tests }) {
    const args = new Arguments(words, SYNTAX);
    const patterns = tests.map((test) => patternOf(test, level));
    if (patterns.includes(undefined)) return undefined;
    // Several -k add up, so the user's either go or stand alone.
    const keepsFilter = level === 'files' && args.find(/^-k$/);
    args.remove(keepsFilter ? /^(?:-q|--quiet)$/ : /^(?:-k|-q|--quiet)$/);
    const filters = keepsFilter ? [] : unique(patterns).flatMap((pattern) => ['-k', pattern!]);

    // Discovery imports every file that its one pattern matches.
    const [name, ...others] = unique(tests.map(({ file }) => baseName(file ?? '')));
    const isMain = tests.some(({ address }) => address?.[0] === '__main__');
    const { operands } = args;
    const discovers = operands.length === 0 ? !args.isUnclear : operands[0] === 'discover' && operands.length <= 2;
    const isOneFile =
      discovers && !isMain && others.length === 0 && /^(?!__)\w+\.py$/.test(name!) && tests.every(({ found }) => found);
    if (!isOneFile) return keepsFilter ? undefined : [...args.words, '-v', ...filters];
    args.remove(/^(?:-p|--pattern)$/);
    return [...(operands.length === 0 ? ['discover'] : []), ...args.words, '-v', '-p', name!, ...filters];
  },
};
