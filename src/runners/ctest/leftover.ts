import { testId } from '../results/ids.ts';
import type { Leftover } from '../selecting/leftover.ts';

export const ctestLeftover: Leftover = {
  pattern: '{,*/,*/*/,*/*/*/}Testing/Temporary/LastTestsFailed.log',
  accumulates: false,
  read: (text) =>
    [...text.matchAll(/^\d+:(.+?)\r?$/gm)].map(([, name = '']) => ({
      id: testId(name),
      name,
      title: name,
      address: [name],
      runner: 'ctest',
    })),
};
