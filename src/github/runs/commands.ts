import { installClientOf, MACHINE_INSTALL } from '../../dependencies/install-commands.ts';

/** How much a step's script has of the `run` input. More is better. */
export const Likeness = {
  none: 0,
  /** One of its commands is the test's with more or fewer arguments. */
  similar: 1,
  /** It has the test's command, among others that may have failed instead. */
  contains: 2,
  same: 3,
} as const;

// These prepare or report, and are never the test.
const GLUE = /^(#|(cd|echo|printf|set|export|source|exit|true|\.|if|then|else|fi|for|while|do|done|read)( |$))/;

/** The commands of a script, roughly: good enough to compare two scripts, and never to run. */
function commandsOf(script: string): string[] {
  return script
    .replace(/\\\r?\n/g, ' ')
    .split(/\n|&&|;/)
    .map((command) => command.trim().replace(/\s+/g, ' '))
    .map((command) => command.replace(/^(npm|pnpm|yarn) run test(?= |$)/, '$1 test'))
    .filter((command) => command !== '' && !GLUE.test(command));
}

const isInstall = (command: string) => installClientOf(command) !== undefined || MACHINE_INSTALL.test(command);

export function likenessOf(script: string, run: string): number {
  const [theirs, ours] = [commandsOf(script), commandsOf(run)];
  const test = ours.at(-1);
  if (test === undefined) return script.trim() === run.trim() && run !== '' ? Likeness.same : Likeness.none;
  if (theirs.includes(test))
    return theirs.every((command) => ours.includes(command)) ? Likeness.same : Likeness.contains;
  const extendsOther = (long: string, short: string) => long.startsWith(`${short} `);
  const isSimilar = (command: string) =>
    isInstall(command) === isInstall(test) && (extendsOther(command, test) || extendsOther(test, command));
  return theirs.some(isSimilar) ? Likeness.similar : Likeness.none;
}

/** Whether `run` repeats a command of the script, as "npm ci && npm test" does with "npm ci". */
export function sharesCommand(script: string, run: string): boolean {
  const ours = commandsOf(run);
  return commandsOf(script).some((command) => ours.includes(command));
}

export function onlyInstalls(script: string): boolean {
  const commands = commandsOf(script);
  return commands.length > 0 && commands.every(isInstall);
}
