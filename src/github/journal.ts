import { messageOf, UserError } from '../errors.ts';
import { explainFault, isLocked } from './api/faults.ts';
import { TurnMissed } from './api/lock.ts';

/** What a step did and failed to do. The failure of one thing is noted, and does not stop the next. */
export class Journal {
  /** Our own words, for the log and the summary. */
  readonly done: string[] = [];
  readonly failures: string[] = [];
  readonly #warn: (message: string) => void;

  constructor(warn: (message: string) => void) {
    this.#warn = warn;
  }

  /** A fault that hits every finding alike is told once. */
  fail(message: string): void {
    if (!this.failures.includes(message)) this.failures.push(message);
  }

  /** Gives nothing if the action fails. A lock is somebody's decision and no fault, so it only warns. */
  async attempt<T>(what: string, action: Promise<T>, permission = 'issues: write'): Promise<T | undefined> {
    try {
      return await action;
    } catch (error) {
      if (error instanceof TurnMissed) {
        this.done.push(`${what}, as the step was cancelled while other jobs were writing.`);
        return undefined;
      }
      const message = error instanceof UserError ? messageOf(error) : `${what}: ${explainFault(error, permission)}`;
      if (isLocked(error)) this.#warn(message);
      else this.fail(message);
      return undefined;
    }
  }
}
