import type { Run } from '../probe/run.ts';

export type Stop =
  | { kind: 'out-of'; budget: 'time-limit' | 'max-runs' }
  | { kind: 'cancelled' }
  | { kind: 'aborted'; run: Run }
  | { kind: 'planned'; commits: string[] };

/** Unwinds the hunt from whichever step wanted the next run. */
export class Stopped extends Error {
  readonly stop: Stop;

  constructor(stop: Stop) {
    super(`The hunt stopped: ${stop.kind}`);
    this.stop = stop;
  }
}

/** Runs a step that the result can do without, should the time or the runs be used up. */
export async function ifBudgetAllows<T>(step: () => Promise<T>): Promise<T | undefined> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof Stopped && error.stop.kind === 'out-of') return undefined;
    throw error;
  }
}
