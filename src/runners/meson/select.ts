import { Arguments, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { unique, type Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = {
  flags: /^(?:-[vq]|--(?:verbose|quiet|print-errorlogs|no-rebuild|no-stdsplit))$/,
  valued:
    /^(?:-[Ctj]|--(?:suite|no-suite|setup|repeat|wrapper|num-processes|timeout-multiplier|logbase|maxfail|test-args))$/,
};

export const mesonSelector: Selector = {
  runners: ['meson'],
  alsoBuilds: true,
  match: (words) => (programOf(words[0]!) === 'meson' && words[1] === 'test' ? 2 : undefined),

  narrow(words, { level, tests }) {
    // The report has "project:suite / name", or in newer versions "suite - project:name".
    const names = unique(tests.map(({ title }) => title.replace(title.includes(' / ') ? /^.*? \/ / : /^.*?:/, '')));
    if (level === 'files' || names.some((name) => /^-|[:*?[]/.test(name))) return undefined;
    const args = new Arguments(words, SYNTAX);
    args.removeOperands();
    return [...args.words, ...names];
  },
};
