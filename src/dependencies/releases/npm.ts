import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import * as z from 'zod';
import { attempt, statOf } from '../../workspace/files.ts';
import type { InstalledPackage } from '../install.ts';
import { DEPENDENCY_FIELDS, dependenciesOf, manifestSchema, parseJson, readNpmLock } from '../locks/npm.ts';
import { moduleFolders, readText, trackedNamed } from '../node-folders.ts';
import { problem } from '../problems.ts';
import { npmDefaults, type Tools } from '../tools.ts';
import { NO_PACKAGE } from './exemptions.ts';
import { InstallFailure, type Installer } from './installer.ts';
import { heldInPackageJson, heldInScript } from './pins.ts';

const configSchema = z.object({
  before: z.union([z.string(), z.null()]).optional(),
  'min-release-age': z.union([z.number(), z.string(), z.null()]).optional(),
});

const viewSchema = z.object({
  time: z.record(z.string(), z.unknown()),
  versions: z.union([z.string(), z.array(z.string())]),
});

const readManifest = (folder: string) =>
  attempt(() => manifestSchema.parse(parseJson(readText(folder, 'package.json')!)));

export function npmInstaller(tools: Tools, folder: string): Installer {
  const root = tools.git.directory;
  const manifestFile = posix.join(folder, 'package.json');
  const defaults = npmDefaults(tools.env);
  const workspaces = () =>
    attempt(() => readNpmLock(readText(root, folder, 'node_modules', '.package-lock.json')!).workspaces) ?? [];

  return {
    async places() {
      // The lock file that the job's own install wrote would bring tonight's versions back.
      const lock = posix.join(folder, 'package-lock.json');
      const isTracked = (await trackedNamed(tools.git, ['package-lock.json'])).includes(lock);
      return [...(await moduleFolders(tools.git, folder, workspaces())), ...(isTracked ? [] : [lock])];
    },
    open: () => Promise.resolve({}),
    async cutOffs() {
      const { output, problem: trouble } = await tools.ask(['npm', 'config', 'list', '--json'], folder);
      const config = attempt(() => configSchema.parse(JSON.parse(output!)));
      if (!config) throw new InstallFailure(trouble ?? problem('unknown-cut-off'));
      return [config.before ?? '', config['min-release-age'] ? `${config['min-release-age']} days` : ''];
    },
    limit(setup, before, holds) {
      // npm reads its variables in any case, so one that the job spells differently must not remain.
      const setting = (name: string, value: string) =>
        [name, ...Object.keys(tools.env).filter((other) => other.toLowerCase() === name)].map(
          (key) => [key, value] as const,
        );
      const dated =
        before === undefined
          ? {}
          : Object.fromEntries([
              ...setting('npm_config_before', before),
              ...setting('npm_config_min_release_age_exclude', NO_PACKAGE),
            ]);
      const held =
        holds.length > 0 ? attempt(() => heldInPackageJson(readText(root, manifestFile)!, holds)) : undefined;
      return {
        script: heldInScript(setup, holds),
        env: { ...defaults, ...dated },
        files: held === undefined ? {} : { [manifestFile]: held },
      };
    },
    builds: () =>
      ['', ...workspaces()].some((inner) =>
        /"((pre|post)?install|prepare|prepublish)"\s*:/.test(readText(root, folder, inner, 'package.json') ?? ''),
      ),
    inspect: () => ({ packages: installedPackages(join(root, folder), workspaces()) }),
    async releasesOf(name) {
      const answer = await tools.ask(['npm', 'view', name, 'time', 'versions', '--json'], folder, defaults);
      if (answer.problem) throw new InstallFailure(answer.problem);
      const view = attempt(() => viewSchema.parse([JSON.parse(answer.output)].flat()[0]));
      // `time` still lists a release that was withdrawn.
      return [view?.versions ?? []]
        .flat()
        .map((version) => ({ name, version, published: String(view!.time[version]) }));
    },
  };
}

/** By the packages' own manifests, since those are what the test loads. */
function installedPackages(project: string, workspaces: readonly string[]): InstalledPackage[] {
  const found = new Map<string, InstalledPackage>();
  const rootManifest = readManifest(project) ?? {};
  const ofWorkspaces = workspaces.flatMap((inner) => dependenciesOf(readManifest(join(project, inner)) ?? {}));
  const directAs = (name: string, owner: string) =>
    (owner === project && DEPENDENCY_FIELDS.findLast((field) => rootManifest[field]?.[name] !== undefined)) ||
    ofWorkspaces.some(([asked]) => asked === name) ||
    undefined;

  const visit = (owner: string, isOwn: boolean) => {
    for (const entry of packageFolders(join(owner, 'node_modules'))) {
      const place = join(owner, 'node_modules', entry);
      const manifest = statOf(place)?.isDirectory() ? readManifest(place) : undefined;
      if (manifest?.version === undefined) continue;
      const { name = entry, version, dependencies, optionalDependencies, peerDependencies } = manifest;
      const needs = Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
      const key = `${name}@${version}`;
      found.set(key, {
        name,
        version,
        needs,
        direct: found.get(key)?.direct ?? (isOwn ? directAs(entry, owner) : undefined),
      });
      visit(place, false);
    }
  };
  for (const inner of ['', ...workspaces]) visit(join(project, inner), true);
  return [...found.values()];
}

function packageFolders(modules: string): string[] {
  const list = (folder: string) => (attempt(() => readdirSync(folder)) ?? []).filter((name) => !name.startsWith('.'));
  return list(modules).flatMap((name) =>
    name.startsWith('@') ? list(join(modules, name)).map((inner) => `${name}/${inner}`) : [name],
  );
}
