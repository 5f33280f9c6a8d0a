import type { Run } from '../../probe/run.ts';

/** Why no more runs are made. */
export type Stop =
  | { kind: 'out-of'; budget: 'time-limit' | 'max-runs' }
  | { kind: 'cancelled' }
  | { kind: 'aborted'; run: Run }
  | { kind: 'error'; message: string };
