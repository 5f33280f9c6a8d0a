import * as z from 'zod';

const MOST_PACKAGES = 20_000;

// These reach manifests and command lines, and may come from an issue that anybody with write access can edit.
export const PACKAGE_NAME = /^(@\w[\w.~-]{0,100}\/)?\w[\w.~-]{0,213}$/;
export const VERSION = /^\d[\w.+!-]{0,127}$/;

export const staysInside = (path: string): boolean => !/^([\\/]|\w:)|(^|[\\/])\.\.($|[\\/])/.test(path);

const name = z.string().regex(PACKAGE_NAME);
const version = z.string().regex(VERSION);
const time = z.iso.datetime();

const dependencyField = z.enum(['dependencies', 'devDependencies', 'optionalDependencies']);

const holdSchema = z.object({
  name,
  /** The version to install. */
  at: version,
  /** Only in place of this version, where the set has several. */
  insteadOf: version.optional(),
  /** For npm: where the project itself asks for the package. Otherwise it is held by an override. */
  askedIn: z.union([dependencyField, z.literal('setup')]).optional(),
});

/** Which releases `setup` may install for a run. It starts with nothing installed. */
export const installSchema = z.object({
  /** `uv` is for a project that uv manages, and `uv-pip` for its imitation of pip. */
  client: z.enum(['npm', 'pip', 'uv-pip', 'uv']),
  /** The project's, from the root. */
  folder: z.string().max(5000).refine(staysInside),
  /** Only those published up to this time. */
  before: time.optional(),
  hold: z.array(holdSchema).max(MOST_PACKAGES).optional(),
  /** The registry is also asked when these packages were released. */
  lookUp: z.array(name).max(MOST_PACKAGES).optional(),
});

const problemSchema = z.object({
  cause: z.enum([
    'unreachable',
    'slow',
    'refused',
    'withdrawn',
    'damaged-lock',
    'no-lock',
    'no-client',
    'cannot-move',
    'unknown-cut-off',
    'foreign-python',
    'date-ignored',
    'no-verdict',
    'out-of-budget',
    'failed',
  ]),
  /** What the client said, without credentials. */
  line: z.string().max(300).optional(),
});

const lockSchema = z.object({
  file: z.string().max(5000),
  /** Git's id for its content. */
  blob: z.string().max(64),
  /** It differs from tonight's, and was installed. */
  swapped: z.boolean().optional(),
  /** It could not be installed, so tonight's install stood in. */
  problem: problemSchema.optional(),
});

const packageSchema = z.object({
  name: z.string().max(300),
  version: z.string().max(300),
  /** The names of the packages that it depends on. */
  needs: z.array(z.string().max(300)).max(MOST_PACKAGES),
  /** Set for the project's own dependencies, with the field of the root's package.json where it is in one. */
  direct: z.union([dependencyField, z.literal(true)]).optional(),
});

/** What a run had installed, or why that failed. */
export const installedSchema = z.object({
  /** With no `setup`: the lock files that the job installs from. */
  locks: z.array(lockSchema).max(100).optional(),
  /** The rest is for a recipe with `install`. */
  packages: z.array(packageSchema).max(MOST_PACKAGES).optional(),
  /** The user's own: releases younger than this are never installed. */
  minimumAgeMs: z.number().min(0).optional(),
  /** Set where the client is known to ignore `before`. */
  ignoresDates: z.boolean().optional(),
  /** The answer to `lookUp`. */
  releases: z.array(z.object({ name, version, published: time })).optional(),
  problem: problemSchema.optional(),
});

export type Install = z.infer<typeof installSchema>;
export type Hold = z.infer<typeof holdSchema>;
export type Target = Pick<Install, 'client' | 'folder'>;
export type Installed = z.infer<typeof installedSchema>;
export type InstalledLock = z.infer<typeof lockSchema>;
export type InstalledPackage = z.infer<typeof packageSchema>;
export type InstallProblem = z.infer<typeof problemSchema>;
export type Release = NonNullable<Installed['releases']>[number];

/** To the minute, as 2026-01-31 04:05 UTC. */
export const describeTime = (iso: string): string => `${iso.slice(0, 16).replace('T', ' ')} UTC`;

/** In a few words, for the list of runs. */
export function describeInstall({ before, hold = [] }: Install): string {
  const releases = before ? `releases up to ${describeTime(before)}` : "today's releases";
  const held = new Set(hold.map(({ name }) => name)).size;
  if (held === 0) return releases;
  return `${releases}, ${held === 1 ? `${hold[0]!.name} held at ${hold[0]!.at}` : `${held} held back`}`;
}
