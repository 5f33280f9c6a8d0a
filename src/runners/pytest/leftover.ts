import * as z from 'zod';
import { testId } from '../results/ids.ts';
import type { Leftover } from '../selecting/leftover.ts';
import { entryOf } from './tracebacks.ts';

const lastFailed = z.record(z.string(), z.boolean());

export const pytestLeftover: Leftover = {
  pattern: '.pytest_cache/v/cache/lastfailed',
  accumulates: true,
  read: (text, root) =>
    Object.keys(lastFailed.parse(JSON.parse(text))).map((nodeId) => {
      const { name = nodeId, path, file, wholeFile } = entryOf(nodeId, root);
      return { id: testId(name), name, title: path.at(-1) ?? name, file, wholeFile, address: path, runner: 'pytest' };
    }),
};
