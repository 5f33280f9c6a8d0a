import { SELECTORS } from '../all.ts';
import { targetOf, withinRepository, type Job } from '../commands/locate.ts';
import type { Rewritten } from '../commands/rewritten.ts';
import { throughTox } from '../tasks/python.ts';
import { rewriteScript } from '../commands/rewrite.ts';
import { addToAssignments, isPosix, withVariables, type Variable } from '../commands/variables.ts';
import type { Test } from '../results/schema.ts';
import { orderingFlags, type Ordering } from './order.ts';
import { unique } from './selector.ts';

// Under what cmd takes on a line, and what a run can store.
const MOST_ADDED = 7000;
const LONGEST_DISPLAY = 10_000;
// Linux takes 128 KiB in one variable, and Windows 32,767 characters.
const MOST_VARIABLE_BYTES = { posix: 120_000, other: 30_000 };

/** Which part of the suite to run. */
export interface Selection extends Ordering {
  /** `tests` runs just these, and `files` everything in their files. */
  level: 'tests' | 'files';
  tests: readonly Test[];
  /** The `runner` of the results that the tests come from. */
  runner: string;
  /** The tests are known only from files that a runner left behind. Other tests may fail, and these may be stale. */
  isGuess?: boolean;
}

/** The user's command, and what it can be understood by. */
export interface Command {
  script: string;
  /** The name of the shell's program, such as "bash" or "pwsh". */
  shell: string;
  /** Where the script runs, from the repository's root. */
  directory: string;
  env: Readonly<Record<string, string | undefined>>;
  rerun: string | undefined;
  /** A file of the commit under test, by its path from the repository's root. */
  readFile: (path: string) => Promise<string | undefined>;
}

export interface NarrowCommand {
  script: string;
  /** To be added to the script's environment. */
  env: Record<string, string>;
  /** The same as a person would type it. */
  display: string;
}

/** Gives nothing where the command cannot be made to run that selection. */
export async function narrowCommand(command: Command, selection: Selection): Promise<NarrowCommand | undefined> {
  const { level, all, seed } = selection;
  const asItIs = all ? { script: command.script, env: {}, display: command.script } : undefined;
  if (selection.tests.length === 0) return undefined;
  // A pass in one environment wipes out what pytest noted of a failure in another.
  if (selection.isGuess && /\b[tn]ox\b/.test(command.script)) return undefined;
  if (command.rerun !== undefined)
    return level === 'tests' && !selection.isGuess ? rerunCommand(command, selection.tests) : asItIs;

  const { shell, directory } = command;
  const tests = selection.tests.map((test) => ({ ...test, runner: test.runner ?? selection.runner }));
  const job = {
    level,
    all,
    seed,
    tests,
    readFile: withinRepository(command.readFile),
    folder: directory,
    depth: 0,
    isOneOfMany: false,
    isGuess: selection.isGuess === true,
  };
  const rewritten: Rewritten = isPosix(shell)
    ? await rewriteScript(command.script, job)
    : { text: command.script, selected: [] };
  const variables = await variablesFor(command, job, new Set(rewritten.selected));
  if (rewritten.selected.length === 0 && !rewritten.isLimited && variables.length === 0) return asItIs;

  const script = isPosix(shell) ? variables.reduce(addToAssignments, rewritten.text) : rewritten.text;
  const display = withVariables(script, variables, shell);
  const added = script.length - command.script.length + variables.map(({ value }) => value).join().length;
  if (added > MOST_ADDED) return undefined;
  const env = variables.map(({ name, value, isAdded }) => [name, isAdded ? `${command.env[name]} ${value}` : value]);
  return { script, env: Object.fromEntries(env) as Record<string, string>, display: display.slice(0, LONGEST_DISPLAY) };
}

/** For the tests whose runner is not called in plain sight. */
async function variablesFor({ env, script }: Command, job: Job, selected: ReadonlySet<string>): Promise<Variable[]> {
  const variables: Variable[] = [];
  for (const selector of SELECTORS) {
    const { runners, variable } = selector;
    const own = job.tests.filter((test) =>
      test.writer
        ? runners.includes(test.writer)
        : test.runner === 'junit'
          ? variable?.recognises?.(test)
          : runners[0] === test.runner,
    );
    if (!variable || own.every(({ id }) => selected.has(id))) continue;
    const users = env[variable.name] ?? '';
    const target = await targetOf(own, selector, job);
    const chosen = job.all ? '' : variable.value(target, users, script);
    if (chosen === undefined) continue;
    const value = [chosen, ...orderingFlags(runners[0]!, job, target.isJunit)].join(' ').trim();
    if (!value) continue;
    variables.push({ name: variable.name, value, isAdded: users !== '' });
    const mayUseTox = own.some(({ group }) => group !== undefined);
    if (variable.name === 'PYTEST_ADDOPTS' && mayUseTox) variables.push(...throughTox(variable.name, env));
  }
  return variables;
}

function rerunCommand({ rerun = '', shell }: Command, tests: readonly Test[]): NarrowCommand | undefined {
  const lines = (texts: string[]) => unique(texts.map((text) => text.replace(/[\0\r\n]+/g, ' '))).join('\n');
  const env = {
    FIRSTBAD_TESTS: lines(tests.map(({ name }) => name)),
    FIRSTBAD_TEST_FILES: lines(tests.flatMap(({ file }) => file ?? [])),
  };
  const most = MOST_VARIABLE_BYTES[isPosix(shell) ? 'posix' : 'other'];
  if (Object.values(env).some((value) => Buffer.byteLength(value) > most)) return undefined;
  const variables = Object.entries(env).map(([name, value]) => ({ name, value }));
  const display = withVariables(rerun, variables, shell);
  return { script: rerun, env, display: display.length > LONGEST_DISPLAY ? rerun.slice(0, LONGEST_DISPLAY) : display };
}
