import type { Judgement, Variant } from '../formats/report.ts';
import type { Purpose } from '../investigate/need.ts';
import type { Run } from '../probe/run.ts';

export interface RunStart {
  number: number;
  /** Runs of one round go at once. */
  round: number;
  concurrent: boolean;
  recipe: Variant;
  /** What the run is for. */
  purpose: Purpose;
  /** Unknown while the range is still being looked for. */
  commitsLeft: number | undefined;
  /** While confirming: the runs that are left if all goes as expected, with this one. */
  confirmationsLeft: number | undefined;
  /** How long those will take, where that can be told. */
  millisecondsLeft: number | undefined;
}

export interface RunLog {
  write: (text: string) => void;
  /** Without a result if the run was ended early. The judgement is on the failure that asked for the run. */
  end: (result?: { run: Run; judgement: Judgement | undefined }) => void;
}

/** How a hunt tells the world what it is doing. */
export interface Observer {
  info: (message: string) => void;
  warn: (message: string) => void;
  startRun: (start: RunStart) => RunLog;
}
