// The tests themselves are selected by PYTEST_ADDOPTS.
import { Arguments, splitAt, type Syntax } from '../commands/arguments.ts';
import { afterPythonModule, programOf } from '../commands/launchers.ts';
import type { Variable } from '../commands/variables.ts';
import type { TaskRunner } from './task-runner.ts';

/** Its `lists` are the options that choose environments. */
function environmentRunner(name: string, option: string, syntax: Syntax & { lists: RegExp }): TaskRunner {
  return {
    match: (words) => (programOf(words[0]!) === name ? 1 : afterPythonModule(words, name)),

    read(words, tests) {
      const [own, forTests] = splitAt(words, /^--$/);
      const args = new Arguments(own, syntax);
      // Other runners come with a package manager, whose banner hides the environment's.
      const arePython = tests.every(({ runner }) => runner === 'pytest' || runner === 'unittest');
      if (!arePython || args.find(/^--(?:notest|install-only)$/)) return undefined;
      args.remove(syntax.lists);
      return { only: (group) => [...args.words, option, group, ...forTests] };
    },
  };
}

export const tox = environmentRunner('tox', '-e', {
  flags: /^(?:-[vqr]+|--(?:recreate|notest|skip-pkg-install|develop|sitepackages))$/,
  valued: /^(?:-[cx]|--(?:conf|override|workdir|installpkg))$/,
  lists: /^-[efm]$/,
});

export const nox = environmentRunner('nox', '-s', {
  flags: /^(?:-[vrRx]|--(?:no-[\w-]+|reuse-existing-virtualenvs|install-only|error-on-[\w-]+))$/,
  valued: /^(?:-f|--(?:noxfile|envdir))$/,
  lists: /^(?:-[sekpt]|--(?:sessions?|keywords|pythons?|tags))$/,
});

/** tox hands on only the variables that it is told to. One of these tells tox 3, and the other tox 4. */
export function throughTox(name: string, env: Readonly<Record<string, string | undefined>>): Variable[] {
  const sections = ['testenv', 'env_run_base', 'tool.tox.env_run_base'];
  const override = sections.map((section) => `${section}.pass_env+=${name}`).join(';');
  return [
    { name: 'TOX_TESTENV_PASSENV', value: name, isAdded: Boolean(env.TOX_TESTENV_PASSENV) },
    { name: 'TOX_OVERRIDE', value: env.TOX_OVERRIDE ? `;${override}` : override, isAdded: Boolean(env.TOX_OVERRIDE) },
  ];
}
