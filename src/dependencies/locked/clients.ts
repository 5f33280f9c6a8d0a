import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import * as z from 'zod';
import type { InstallClient } from '../install-commands.ts';
import type { LockReader } from '../locks/lock.ts';
import { nameAt, parseJson, readNpmEntries, readNpmLock, type NpmEntry } from '../locks/npm.ts';
import { parseYaml, readPnpmLock } from '../locks/pnpm.ts';
import { isBerryLock, readClassicEntries, readYarnLock } from '../locks/yarn.ts';
import { readText } from '../node-folders.ts';

/** How the job installed, as far as that can be told. */
export interface InstallStyle {
  omitsDev?: boolean;
  omitsOptional?: boolean;
  ignoresScripts?: boolean;
  /** Further flags of npm's. */
  flags?: string[];
}

export interface Client {
  program: InstallClient;
  read: LockReader;
  /** What it writes besides node_modules. */
  extras: string[];
  command(style: InstallStyle): (string | false | undefined)[];
  /** Gives nothing unless what is installed in the folder is what `lock` says. Throws where either is damaged. */
  inspect(folder: string, lock: string): (InstallStyle & { workspaces: string[] }) | undefined;
}

const npm: Client = {
  program: 'npm',
  read: readNpmLock,
  extras: [],
  command: ({ omitsDev, omitsOptional, ignoresScripts, flags = [] }) => [
    'ci',
    omitsDev ? '--omit=dev' : '--include=dev',
    omitsOptional && '--omit=optional',
    ignoresScripts && '--ignore-scripts',
    ...flags,
  ],
  inspect(folder, lock) {
    const state = readText(folder, 'node_modules', '.package-lock.json');
    if (state === undefined) return undefined;
    const [installed, locked] = [readNpmEntries(state), readNpmEntries(lock)];
    const isLocked = ([path, { version, link }]: [string, NpmEntry]) => {
      const wanted = locked.get(path);
      // Version 1 has an address in place of the version of what is not from the registry.
      return (
        link ||
        nameAt(path) === undefined ||
        (wanted && (wanted.version === version || !/^\d/.test(wanted.version ?? '')))
      );
    };
    if (![...installed].every(isLocked)) return undefined;
    const omits = (isOfKind: (entry: NpmEntry) => boolean | undefined) => {
      const paths = [...locked].flatMap(([path, entry]) => (nameAt(path) && isOfKind(entry) ? path : []));
      return paths.length > 0 && !paths.some((path) => installed.has(path));
    };
    return {
      omitsDev: omits(({ dev, optional }) => dev && !optional),
      workspaces: readNpmLock(lock).workspaces ?? [],
    };
  },
};

const pnpmStateSchema = z.object({
  included: z.record(z.string(), z.string()).default({}),
  pendingBuilds: z.array(z.string()).default([]),
});

const pnpm: Client = {
  program: 'pnpm',
  read: readPnpmLock,
  extras: [],
  command: ({ omitsDev, omitsOptional, ignoresScripts }) => [
    'install --frozen-lockfile',
    `--prod=${Boolean(omitsDev)}`,
    omitsOptional && '--no-optional',
    ignoresScripts && '--ignore-scripts',
  ],
  inspect(folder, lock) {
    const state = readText(folder, 'node_modules', '.modules.yaml');
    const current = readText(folder, 'node_modules', '.pnpm', 'lock.yaml');
    if (state === undefined || current === undefined) return undefined;
    const { included, pendingBuilds } = pnpmStateSchema.parse(parseYaml(state));
    const { packages, workspaces = [] } = readPnpmLock(lock);
    const locked = new Set(packages.map(({ name, version }) => `${name}@${version}`));
    if (!readPnpmLock(current).packages.every(({ name, version }) => locked.has(`${name}@${version}`)))
      return undefined;
    return {
      omitsDev: included.devDependencies === 'false',
      omitsOptional: included.optionalDependencies === 'false',
      ignoresScripts: pendingBuilds.length > 0,
      workspaces,
    };
  },
};

const integritySchema = z.object({
  flags: z.array(z.string()),
  modulesFolders: z.array(z.string()),
  lockfileEntries: z.record(z.string(), z.string()),
});

const classic: Client = {
  program: 'yarn',
  read: readYarnLock,
  extras: [],
  command: ({ omitsDev, omitsOptional, ignoresScripts }) => [
    'install --frozen-lockfile --non-interactive',
    `--production=${Boolean(omitsDev)}`,
    omitsOptional && '--ignore-optional',
    ignoresScripts && '--ignore-scripts',
  ],
  inspect(folder, lock) {
    const state = readText(folder, 'node_modules', '.yarn-integrity');
    if (state === undefined) return undefined;
    const { flags, modulesFolders, lockfileEntries } = integritySchema.parse(parseJson(state));
    const locked = new Map(
      readClassicEntries(lock).flatMap(({ patterns, resolved = '' }) => patterns.map((name) => [name, resolved])),
    );
    if (!Object.entries(lockfileEntries).every(([pattern, source]) => locked.get(pattern) === source)) return undefined;
    return {
      omitsDev: flags.includes('production'),
      ignoresScripts: flags.includes('ignoreScripts'),
      workspaces: modulesFolders.map((path) => posix.dirname(path.replaceAll('\\', '/'))),
    };
  },
};

const berry: Client = {
  program: 'yarn',
  read: readYarnLock,
  extras: ['.pnp.cjs', '.pnp.loader.mjs', '.pnp.data.json', '.yarn/install-state.gz', '.yarn/unplugged', '.yarn/cache'],
  command: ({ ignoresScripts }) => ['install --immutable', ignoresScripts && '--mode=skip-build'],
  inspect(folder, lock) {
    // It cannot install anything without writing that into the lock file.
    const isUnchanged = readText(folder, 'yarn.lock')?.replaceAll('\r', '') === lock.replaceAll('\r', '');
    const isInstalled = ['.pnp.cjs', 'node_modules/.yarn-state.yml'].some((path) => existsSync(join(folder, path)));
    return isUnchanged && isInstalled ? { workspaces: readYarnLock(lock).workspaces ?? [] } : undefined;
  },
};

export const LOCK_NAMES = ['npm-shrinkwrap.json', 'package-lock.json', 'pnpm-lock.yaml', 'yarn.lock'];

export function clientFor(file: string, lock: string): Client {
  if (file.endsWith('yarn.lock')) return isBerryLock(lock) ? berry : classic;
  return file.endsWith('.yaml') ? pnpm : npm;
}
