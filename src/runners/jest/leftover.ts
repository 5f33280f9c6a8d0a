import * as z from 'zod';
import { projectPath } from '../results/paths.ts';
import { failingFile, type Leftover } from '../selecting/leftover.ts';

const FAILED = 0;
const cache = z.record(z.string(), z.tuple([z.number()], z.unknown()));

/** Every project on the machine has its file there, with absolute paths. */
export const jestLeftover: Leftover = {
  pattern: 'jest{,_*}/perf-cache-*',
  isInTemp: true,
  accumulates: true,
  read: (text, root) =>
    Object.entries(cache.parse(JSON.parse(text))).flatMap(([path, [status]]) => {
      const file = status === FAILED ? projectPath(path, root) : undefined;
      return file ? failingFile('jest', file) : [];
    }),
};
