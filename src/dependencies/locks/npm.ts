import * as z from 'zod';
import type { Versioned } from '../moves.ts';
import type { Lock } from './lock.ts';

export const DEPENDENCY_FIELDS = ['dependencies', 'devDependencies', 'optionalDependencies'] as const;

const ranges = z.record(z.string(), z.string()).optional().catch(undefined);

export const manifestSchema = z.object({
  name: z.string().optional().catch(undefined),
  version: z.string().optional().catch(undefined),
  dependencies: ranges,
  devDependencies: ranges,
  optionalDependencies: ranges,
  peerDependencies: ranges,
});

export type Manifest = z.infer<typeof manifestSchema>;

const entrySchema = manifestSchema.extend({
  link: z.boolean().optional(),
  dev: z.boolean().optional(),
  optional: z.boolean().optional(),
  os: z.unknown().optional(),
  cpu: z.unknown().optional(),
});

const nestedSchema = z.object({
  version: z.string().optional(),
  dev: z.boolean().optional(),
  optional: z.boolean().optional(),
  get dependencies() {
    return z.record(z.string(), nestedSchema).optional();
  },
});

const lockSchema = z.object({
  lockfileVersion: z.number(),
  packages: z.record(z.string(), entrySchema).optional(),
  dependencies: z.record(z.string(), nestedSchema).optional(),
});

export type NpmEntry = z.infer<typeof entrySchema>;

const FOLDER = 'node_modules/';

export const parseJson = (text: string): unknown => JSON.parse(text.replace(/^\ufeff/, ''));

export const dependenciesOf = (manifest: Manifest): [name: string, range: string][] =>
  DEPENDENCY_FIELDS.flatMap((field) => Object.entries(manifest[field] ?? {}));

/** The name under which a package is installed at this path. Nothing for the project's own folders. */
export const nameAt = (path: string): string | undefined =>
  path.includes(FOLDER) ? path.slice(path.lastIndexOf(FOLDER) + FOLDER.length) : undefined;

/** The entries by their path. Version 1 nests them, and later versions list them. */
export function readNpmEntries(text: string): Map<string, NpmEntry> {
  const { packages, dependencies } = lockSchema.parse(parseJson(text));
  const flatten = (nested: typeof dependencies, folder: string): [string, NpmEntry][] =>
    Object.entries(nested ?? {}).flatMap(([name, { dependencies: inner, ...entry }]) => [
      [folder + FOLDER + name, entry] as [string, NpmEntry],
      ...flatten(inner, `${folder}${FOLDER}${name}/`),
    ]);
  return new Map(packages ? Object.entries(packages) : flatten(dependencies, ''));
}

export function readNpmLock(text: string): Lock {
  const entries = [...readNpmEntries(text)];
  const own = entries.filter(([path]) => nameAt(path) === undefined);
  return {
    packages: entries.flatMap(([path, { version, link }]): Versioned[] => {
      const name = nameAt(path);
      return name !== undefined && version !== undefined && !link ? [{ name, version }] : [];
    }),
    direct: own.flatMap(([, manifest]) => dependenciesOf(manifest).map(([name]) => name)),
    workspaces: own.flatMap(([path]) => path || []),
  };
}

/** Ranges stand for versions here. */
export function readPackageJson(text: string): Lock {
  const packages = dependenciesOf(manifestSchema.parse(parseJson(text))).map(([name, version]) => ({ name, version }));
  return { packages, direct: packages.map(({ name }) => name) };
}
