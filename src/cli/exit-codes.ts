import type { Status } from '../formats/report.ts';

export const EXIT = { done: 0, noCulprit: 1, error: 2, aborted: 3, incomplete: 4, cancelled: 130 } as const;

export const EXIT_CODE_HELP = `Exit codes:
  0    found, or a plan or probe is done
  1    no commit named: ambiguous, good-fails, bad-merge-base, not-reproduced or flaky
  2    wrong input, or an error
  3    aborted: a script ended with 128-255 or a signal
  4    incomplete: out of time or runs
  130  interrupted`;

export function exitCodeFor(status: Status): number {
  if (status === 'found') return EXIT.done;
  return status === 'aborted' || status === 'incomplete' ? EXIT[status] : EXIT.noCulprit;
}
