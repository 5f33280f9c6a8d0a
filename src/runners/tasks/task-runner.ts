import type { Argument } from '../commands/arguments.ts';
import type { Word } from '../commands/shell-words.ts';
import type { Test } from '../results/schema.ts';

/** A call of a task runner, taken apart. */
export interface TaskCall {
  /** The script that it runs in each package, if it is only one and can be handed arguments. */
  script?: string;
  /** The arguments that run only one package or environment. */
  only(group: string): Argument[];
}

/** A program that runs a test command in each of several packages or environments. */
export interface TaskRunner {
  /** Where its own arguments begin, if the command calls it. */
  match(words: readonly string[]): number | undefined;
  /** Gives nothing for a call that cannot be limited. */
  read(args: readonly Word[], tests: readonly Test[]): TaskCall | undefined;
}
