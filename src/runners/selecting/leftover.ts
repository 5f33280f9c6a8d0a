import { testId } from '../results/ids.ts';
import type { Test } from '../results/schema.ts';

/** A file in which a runner notes its failures, without being asked. */
export interface Leftover {
  /** A glob, from the folder in which the script ran, or from the temporary folder. */
  pattern: string;
  isInTemp?: boolean;
  /** It keeps what earlier runs wrote of tests that did not run again. */
  accumulates: boolean;
  /** Throws if the text is not of that form. `root` is the checkout. */
  read(text: string, root: string): Test[];
}

/** Stands for the failures in a file, where the runner notes no more than that. */
export const failingFile = (runner: string, file: string): Test => ({
  id: testId(runner, file),
  name: file,
  title: file,
  file,
  wholeFile: true,
  runner,
});
