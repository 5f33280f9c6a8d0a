import type { Recipe, Run } from '../probe/run.ts';
import type { Judgement } from './verdicts.ts';

export interface RunStart {
  number: number;
  /** Runs of one round go at once. */
  round: number;
  concurrent: boolean;
  recipe: Recipe;
  /** Unknown while the range is still being looked for. */
  commitsLeft: number | undefined;
  millisecondsLeft: number | undefined;
}

export interface RunLog {
  write: (text: string) => void;
  /** Without a result if the run was ended early. */
  end: (result?: { run: Run; judgement: Judgement | undefined }) => void;
}

/** How a hunt tells the world what it is doing. */
export interface Observer {
  info: (message: string) => void;
  warn: (message: string) => void;
  startRun: (start: RunStart) => RunLog;
}
