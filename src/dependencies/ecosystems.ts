import { posix } from 'node:path';
import { quote } from 'shlex';
import { anyInstall, INSTALLS, type InstallClient } from './install-commands.ts';
import type { LockReader } from './locks/lock.ts';
import { readNpmLock, readPackageJson } from './locks/npm.ts';
import * as others from './locks/others.ts';
import { readPnpmLock } from './locks/pnpm.ts';
import { readYarnLock } from './locks/yarn.ts';

/** A kind of file that says which dependencies to install. */
export interface DependencyFile {
  /** Of the path's end. `*` stays within a folder. */
  globs: string[];
  /** Within a folder, the first kind that is there speaks for its family: a lock file before its manifest. */
  family: string;
  /** With {} for the file. */
  setup: string;
  /** Matches a `run` that brings the dependencies up to date by itself. */
  installedBy: RegExp;
  read?: LockReader;
}

const NODE = anyInstall('npm', 'pnpm', 'yarn', 'bun');
const PYTHON = new RegExp(`${anyInstall('pip', 'uv', 'poetry').source}|\\b(uv run|tox|nox|hatch)\\b`);

const kind = (family: string, installedBy: RegExp, ...files: [globs: string, setup: string, read?: LockReader][]) =>
  files.map(([globs, setup, read]): DependencyFile => ({ globs: globs.split(' '), family, setup, installedBy, read }));

const KINDS = [
  kind(
    'node',
    NODE,
    ['npm-shrinkwrap.json package-lock.json', 'npm ci', readNpmLock],
    ['pnpm-lock.yaml', 'pnpm install --frozen-lockfile', readPnpmLock],
    ['yarn.lock', 'yarn install --frozen-lockfile', readYarnLock],
    ['bun.lock bun.lockb', 'bun install --frozen-lockfile'],
    ['package.json', 'npm install', readPackageJson],
  ),
  kind(
    'python',
    PYTHON,
    ['uv.lock', 'uv sync --locked', others.readTomlLock],
    ['poetry.lock', 'poetry install', others.readTomlLock],
    ['pdm.lock', 'pdm sync', others.readTomlLock],
    ['Pipfile.lock', 'pipenv sync --dev', others.readPipfileLock],
    ['pyproject.toml setup.py setup.cfg', 'pip install -e .'],
  ),
  kind('requirements', PYTHON, ['*requirements*.txt requirements/*.txt', 'pip install -r {}', others.readRequirements]),
  kind('conda', /\b(conda|mamba) env\b/, ['environment.yml environment.yaml', 'conda env update --prune --file {}']),
  kind(
    'ruby',
    INSTALLS.bundler,
    ['Gemfile.lock', 'bundle install', others.readGemfileLock],
    ['Gemfile', 'bundle install'],
  ),
  kind(
    'php',
    INSTALLS.composer,
    ['composer.lock', 'composer install', others.readComposerLock],
    ['composer.json', 'composer update'],
  ),
  kind('rust', /\bcargo\b/, ['Cargo.lock', 'cargo build --locked', others.readTomlLock], ['Cargo.toml', 'cargo build']),
  kind('go', /\b(go (test|run|build|vet|mod)|gotestsum)\b/, ['go.mod', 'go mod download', others.readGoMod]),
  kind('maven', /\bmvnw?\b/, ['pom.xml', 'mvn --batch-mode -DskipTests package']),
  kind('gradle', /\bgradlew?\b/, [
    'gradle.lockfile gradle/libs.versions.toml build.gradle build.gradle.kts',
    './gradlew assemble',
  ]),
  kind('dotnet', /\bdotnet\b(?!.*--no-(restore|build))/, [
    'packages.lock.json Directory.Packages.props',
    'dotnet build',
  ]),
  kind('elixir', INSTALLS.mix, ['mix.lock', 'mix deps.get']),
  kind('dart', /\b(dart|flutter) (pub|test)\b/, ['pubspec.lock', 'dart pub get']),
  kind('swift', /\bswift (test|build)\b/, ['Package.resolved', 'swift package resolve']),
  kind('pods', INSTALLS.pod, ['Podfile.lock', 'pod install']),
].flat();

/** What a job reads before its first script, so that every commit is tested with tonight's. */
const TOOLCHAIN_GLOBS = [
  ...'.nvmrc .node-version .python-version .ruby-version .go-version .java-version .bun-version .sdkmanrc'.split(' '),
  ...'.tool-versions mise.toml .mise.toml rust-toolchain rust-toolchain.toml global.json flake.lock'.split(' '),
  ...'Dockerfile Dockerfile.* *.Dockerfile Containerfile compose.y*ml docker-compose*.y*ml'.split(' '),
  ...'.devcontainer/devcontainer.json .github/workflows/*.y*ml .github/actions/**/action.y*ml'.split(' '),
];

const anywhere = (glob: string) => `:(glob)**/${glob}`;

export const DEPENDENCY_PATHSPECS = KINDS.flatMap(({ globs }) => globs.map(anywhere));
export const TOOLCHAIN_PATHSPECS = TOOLCHAIN_GLOBS.map(anywhere);

/** For each client: the families of files that it installs from, and what else has a say in its install. */
const READ_BY: [clients: InstallClient[], families: string[], more: string][] = [
  [['npm', 'pnpm', 'yarn', 'bun'], ['node'], '.npmrc .yarnrc .yarnrc.yml pnpm-workspace.yaml patches/*.patch'],
  [
    ['pip', 'uv', 'poetry', 'conda'],
    ['python', 'requirements', 'conda'],
    '*constraints*.txt Pipfile pixi.toml pixi.lock',
  ],
  [['bundler'], ['ruby'], '*.gemspec *.gemfile *.gemfile.lock'],
  [['composer'], ['php'], ''],
  [['cargo'], ['rust'], ''],
  [['go'], ['go'], 'go.sum'],
  [['dotnet'], ['dotnet'], '*.*proj'],
  [['mix'], ['elixir'], 'mix.exs'],
  [['pub'], ['dart'], 'pubspec.yaml'],
  [['swift'], ['swift'], 'Package.swift'],
  [['pod'], ['pods'], 'Podfile'],
];

/** Pathspecs of the files that decide what a client installs. Clients of one ecosystem give the same. */
export function manifestsOf(client: InstallClient): string[] {
  const [, families, more] = READ_BY.find(([clients]) => clients.includes(client))!;
  const globs = KINDS.filter(({ family }) => families.includes(family)).flatMap(({ globs }) => globs);
  return [...globs, ...more.split(' ').filter(Boolean)].map(anywhere);
}

function matcher(globs: readonly string[]): RegExp {
  const source = (glob: string) =>
    glob.replaceAll('.', '\\.').replace(/\*\*\/|\*/g, (stars) => (stars === '*' ? '[^/]*' : '(?:.*/)?'));
  return new RegExp(`(?<=^|/)(?:${globs.map(source).join('|')})$`);
}

const MATCHERS = KINDS.map(({ globs }) => matcher(globs));
const TOOLCHAIN = matcher(TOOLCHAIN_GLOBS);
// Such files are a test's data or somebody else's, and no job installs from them.
const NOT_THE_PROJECTS = /(^|\/)(node_modules|vendor|third_party|_*fixtures?_*|testdata)\//;

export const isToolchainFile = (path: string): boolean => TOOLCHAIN.test(path) && !NOT_THE_PROJECTS.test(path);

export interface ProjectFile {
  path: string;
  /** Where its `setup` line is to be run. Empty for the root. */
  folder: string;
  kind: DependencyFile;
}

export function recognise(path: string): ProjectFile | undefined {
  const index = NOT_THE_PROJECTS.test(path) ? -1 : MATCHERS.findIndex((pattern) => pattern.test(path));
  if (index < 0) return undefined;
  return { path, folder: path.slice(0, Math.max(0, path.search(MATCHERS[index]!) - 1)), kind: KINDS[index]! };
}

export const isWithin = (path: string, folder: string): boolean =>
  folder === '' || path === folder || path.startsWith(`${folder}/`);

const isLock = ({ globs }: DependencyFile) => /lock|shrinkwrap/.test(globs[0]!);

/** Whether a lock file among `files` speaks for this one, as it does for the manifests in and below its folder. */
export const isOutranked = ({ kind, folder }: ProjectFile, files: readonly ProjectFile[]): boolean =>
  files.some(
    (other) =>
      other.kind.family === kind.family &&
      KINDS.indexOf(other.kind) < KINDS.indexOf(kind) &&
      !isLock(kind) &&
      isWithin(folder, other.folder),
  );

/** The lock files among `paths`, with their manifests. A program writes them together, so no part installs alone. */
export function lockedTogether(paths: readonly string[]): Set<string> {
  const files = paths.flatMap((path) => recognise(path) ?? []);
  const locks = files.filter(({ kind }) => isLock(kind));
  return new Set(files.filter((file) => isLock(file.kind) || isOutranked(file, locks)).map(({ path }) => path));
}

/** The `setup` that installs from these files, for scripts that start in `directory`. */
export function setupFor(files: readonly ProjectFile[], directory: string): string {
  const lines = files.map(({ path, folder, kind }) => {
    const command = kind.setup.replace('{}', () => quote(posix.relative(`/${folder}`, `/${path}`)));
    const way = posix.relative(`/${directory}`, `/${folder}`);
    return way === '' ? command : `(cd ${quote(way)} && ${command})`;
  });
  return [...new Set(lines)].join('\n');
}
