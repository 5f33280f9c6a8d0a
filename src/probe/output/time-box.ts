import { createContext, Script } from 'node:vm';

const context = createContext();
const callWork = new Script('work()');

/** Gives nothing if `work` had to be interrupted. No timer can do this, as a regular expression never yields. */
export function runWithin<T>(milliseconds: number, work: () => T): { value: T } | undefined {
  context.work = work;
  try {
    return { value: callWork.runInContext(context, { timeout: Math.ceil(milliseconds) }) as T };
  } catch (error) {
    // It is made in the other context, and so is no instance of our Error.
    if ((error as NodeJS.ErrnoException | undefined)?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') return undefined;
    throw error;
  } finally {
    context.work = undefined;
  }
}
