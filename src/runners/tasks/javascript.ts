import { Arguments, type Syntax } from '../commands/arguments.ts';
import { afterNodeProgram } from '../commands/launchers.ts';
import type { TaskRunner } from './task-runner.ts';

type Variables = Readonly<Record<string, string | undefined>>;

/** A log from a cache says nothing of this run. And Nx would print nothing of the packages that pass. */
export const againstCaches = (env: Variables): Variables => ({
  TURBO_FORCE: 'true',
  NX_SKIP_NX_CACHE: 'true',
  NX_DEFAULT_OUTPUT_STYLE: env.NX_DEFAULT_OUTPUT_STYLE ?? 'static',
});

const TURBO: Syntax = {
  flags: /^(?:-v+|--(?:continue|force|affected|only|parallel|summarize|(?:no-)?(?:color|daemon|cache)|remote-only))$/,
  valued: /^(?:-F|--(?:filter|concurrency|cache(?:-dir)?|env-mode|log-\w+|output-logs|ui|cwd|team|token|api))$/,
};

export const turborepo: TaskRunner = {
  match: (words) => afterNodeProgram(words, /^turbo$/),

  read(words) {
    const args = new Arguments(words, TURBO);
    const tasks = args.operands.filter((word, index) => index > 0 || word !== 'run');
    if (args.find(/^--$/) || tasks.some((task) => task.includes('#'))) return undefined;
    args.remove(/^(?:-F|--filter|--affected)$/);
    // It still builds what the package depends on.
    const only = (group: string) => [...args.words, `--filter=${group}`];
    return { script: tasks.length === 1 && !args.isUnclear ? tasks[0] : undefined, only };
  },
};

const NX: Syntax = {
  flags: /^--(?:all|verbose|nx-?[bB]ail|skip-?[nN]x-?[cC]ache|uncommitted|untracked)$/,
  valued: /^(?:-c|--(?:configuration|parallel|base|head|exclude|output-?[sS]tyle))$/,
  lists: /^(?:-[tp]|--(?:targets?|projects))$/,
};

export const nx: TaskRunner = {
  match: (words) => afterNodeProgram(words, /^nx$/),

  read([command, ...words]) {
    const args = new Arguments(words, NX);
    if (!/^(?:run-many|affected)$/.test(command?.text ?? '') || args.find(/^--$/)) return undefined;
    const targets = args.find(/^(?:-t|--targets?)$/);
    const isOne = targets !== undefined && targets.words.length <= 2 && !targets.value?.includes(',');
    args.remove(/^(?:-p|--(?:projects|all|base|head|uncommitted|untracked))$/);
    const only = (group: string) => ['run-many', ...args.words, `--projects=${group}`];
    return { script: isOne ? targets.value : undefined, only };
  },
};
