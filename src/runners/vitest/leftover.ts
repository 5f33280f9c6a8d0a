import * as z from 'zod';
import { failingFile, type Leftover } from '../selecting/leftover.ts';

const outcome = z.object({ failed: z.boolean() });
const results = z.union([
  // Until Vitest 4, each file is "project:path".
  z
    .object({ results: z.array(z.tuple([z.string(), outcome])) })
    .transform((all) => all.results.map(([key, value]) => [key.slice(key.indexOf(':') + 1), value] as const)),
  z
    .object({ projects: z.record(z.string(), z.object({ files: z.record(z.string(), outcome) })) })
    .transform(({ projects }) => Object.values(projects).flatMap(({ files }) => Object.entries(files))),
]);

export const vitestLeftover: Leftover = {
  // Each version nests it to another depth, and deeper if the project has a name.
  pattern: 'node_modules/.vite/vitest/**/results.json',
  accumulates: true,
  read: (text) =>
    results.parse(JSON.parse(text)).flatMap(([file, { failed }]) => (failed ? failingFile('vitest', file) : [])),
};
