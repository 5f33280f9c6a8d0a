import { FAILSAFE_SCHEMA, load } from 'js-yaml';
import * as z from 'zod';
import { splitSpecifier, type Lock } from './lock.ts';
import { DEPENDENCY_FIELDS } from './npm.ts';

const names = z.record(z.string(), z.unknown()).optional();
const importerSchema = z.object({ dependencies: names, devDependencies: names, optionalDependencies: names });
const entrySchema = z.object({ name: z.string().optional(), version: z.string().optional() });

const lockSchema = importerSchema.extend({
  lockfileVersion: z.string(),
  importers: z.record(z.string(), importerSchema).optional(),
  packages: z.record(z.string(), entrySchema).optional(),
});

/** Every value is read as text, so that version 1.10 stays 1.10. js-yaml is small to load and quick on long files. */
export const parseYaml = (text: string): unknown => load(text, { schema: FAILSAFE_SCHEMA });

export function readPnpmLock(text: string): Lock {
  // A first document, where there are two, locks pnpm itself.
  const lock = lockSchema.parse(parseYaml(text.split(/^---\r?$/m).at(-1)!));
  const importers = lock.importers ?? { '.': lock };
  const isVersion5 = parseFloat(lock.lockfileVersion) < 6;
  return {
    packages: Object.entries(lock.packages ?? {}).map(([key, entry]) => {
      // "/name/1.0.0_peer@2" in version 5, "/name@1.0.0(peer@2)" in 6, and the same without the slash in 9.
      const [name = key, version = ''] = isVersion5
        ? (/^\/((?:@[^/]+\/)?[^/]+)\/([^_]+)/.exec(key)?.slice(1) ?? [])
        : splitSpecifier(key.replace(/^\/|\(.*/g, ''));
      return { name: entry.name ?? name, version: entry.version ?? version };
    }),
    direct: Object.values(importers).flatMap((importer) =>
      DEPENDENCY_FIELDS.flatMap((field) => Object.keys(importer[field] ?? {})),
    ),
    workspaces: Object.keys(importers).filter((folder) => folder !== '.'),
  };
}
