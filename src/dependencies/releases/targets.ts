import { posix } from 'node:path';
import { installClientOf, INSTALLS } from '../install-commands.ts';
import { staysInside, type Target } from '../install.ts';

// An install that is free to choose its versions, and not one for the machine.
const NPM_INSTALL = new RegExp(
  `(?!npm (?:ci|cit|clean-install)\\b)${INSTALLS.npm.source}(?![^\\n;&|]* (?:-g|--global)\\b)`,
);
const NPM_UNLOCKS =
  /\bnpm (up|update|upgrade)\b|--no-package-lock|package.lock[= ]false|\brm\b[^\n;&|]*(package-lock|shrinkwrap)|\bnpm (i|install|add)\b[^\n;&|]*\w@([a-z]|[\^~*]|\d+(\.x)?(\s|$))/i;
const UV_UNLOCKS = /\buv (sync|lock)\b[^\n;&|]* (-U|-P|--upgrade)|\brm\b[^\n;&|]*uv\.lock/;
const KNOWN_INSTALLERS = /\b(npm|pnpm|yarn|bun|pip[\d.]*|uv|poetry|pdm|pipenv|conda)\b/;
const LOCKS = /^(package-lock\.json|npm-shrinkwrap\.json|pnpm-lock\.yaml|yarn\.lock|bun\.lockb?)$/;

/** The files of one commit. */
export interface Tree {
  paths: ReadonlySet<string>;
  read(path: string): Promise<string | undefined>;
}

const parentOf = (folder: string) => folder.slice(0, Math.max(0, folder.lastIndexOf('/')));
const upFrom = (folder: string): string[] => (folder === '' ? [''] : [folder, ...upFrom(parentOf(folder))]);

/** Where a script that starts in `directory` is when it comes to `command`. */
function folderAt(setup: string, command: RegExp, directory: string): string {
  const start = Math.max(0, setup.search(command));
  const earlier = setup.slice(0, start).replace(/\([^()]*\)/g, '');
  const prefix = /^[^\n;&|]*--(?:prefix|project|directory)[= ]["']?([\w./-]+)/.exec(setup.slice(start))?.[1];
  const steps = [...earlier.matchAll(/\bcd ["']?([\w./-]+)/g)].map(([, step]) => step!);
  const folder = posix.join(directory, ...steps, prefix ?? '').replace(/^\.$|\/$/, '');
  return staysInside(folder) ? folder : directory;
}

/** The folder whose package.json rules an install in `start`: the nearest, or the root of the workspaces that it is in. */
async function npmRoot(start: string, tree: Tree): Promise<string | undefined> {
  const [nearest, ...above] = upFrom(start).filter((folder) => tree.paths.has(posix.join(folder, 'package.json')));
  for (const folder of above) {
    const manifest = (await tree.read(posix.join(folder, 'package.json'))) ?? '';
    const patterns = /"workspaces"\s*:[^[]*\[([^\]]*)/.exec(manifest)?.[1]?.match(/[^"\s,]+/g) ?? [];
    const inner = posix.relative(`/${folder}`, `/${nearest}`);
    if (patterns.some((pattern) => inner.startsWith(posix.normalize(pattern).replace(/\*.*|\/$/, '')))) return folder;
  }
  return nearest;
}

async function npmProject(start: string, tree: Tree): Promise<{ folder: string; isLocked: boolean } | undefined> {
  const folder = await npmRoot(start, tree);
  if (folder === undefined) return undefined;
  const isLocked = [...tree.paths].some((path) => parentOf(path) === folder && LOCKS.test(posix.basename(path)));
  return { folder, isLocked };
}

/** What `setup` installs without a lock. Of a script that only calls others, the project's files have to tell. */
export async function floatingTargets(setup: string, directory: string, tree: Tree): Promise<Target[]> {
  const targets: Target[] = [];
  const isOpaque = !KNOWN_INSTALLERS.test(setup);
  const has = (folder: string, ...names: string[]) => names.some((name) => tree.paths.has(posix.join(folder, name)));

  if (isOpaque || NPM_INSTALL.test(setup)) {
    const root = await npmProject(folderAt(setup, NPM_INSTALL, directory), tree);
    if (root && (!root.isLocked || NPM_UNLOCKS.test(setup))) targets.push({ client: 'npm', folder: root.folder });
  }
  if (INSTALLS.uv.test(setup)) {
    const folder = upFrom(folderAt(setup, INSTALLS.uv, directory)).find((above) => has(above, 'pyproject.toml'));
    if (folder !== undefined && (!upFrom(folder).some((above) => has(above, 'uv.lock')) || UV_UNLOCKS.test(setup)))
      targets.push({ client: 'uv', folder });
  } else if (INSTALLS.pip.test(setup)) {
    targets.push({
      client: /\buv pip\b/.test(setup) ? 'uv-pip' : 'pip',
      folder: folderAt(setup, INSTALLS.pip, directory),
    });
  } else if (
    isOpaque &&
    has(directory, 'requirements.txt', 'pyproject.toml', 'setup.py') &&
    !has(directory, 'uv.lock', 'poetry.lock', 'pdm.lock', 'Pipfile.lock')
  )
    targets.push({ client: 'pip', folder: directory });
  return targets;
}

export const namesInstaller = (setup: string): boolean => KNOWN_INSTALLERS.test(setup);

/** For a project with dependencies and no lock file: the `setup` under which releases would be searched. */
export async function setupToSuggest(directory: string, tree: Tree): Promise<string | undefined> {
  const root = await npmProject(directory, tree);
  const manifest = root && !root.isLocked ? await tree.read(posix.join(root.folder, 'package.json')) : undefined;
  if (/"(dev|optional)?[dD]ependencies"\s*:\s*\{\s*"/.test(manifest ?? '')) return 'npm install';
  const requirements = await tree.read(posix.join(directory, 'requirements.txt'));
  return /^\w(?!.*==).*$/m.test(requirements ?? '') ? 'pip install -r requirements.txt' : undefined;
}

const BESIDE_AN_INSTALL = /^(|#.*|[()]|(\w+=\S+ +)*((\S*python[\d.]* -m |uv )venv|cd|rm|echo|export|source|\.)( .*)?)$/;

const isOfInstall = (command: string) =>
  BESIDE_AN_INSTALL.test(command) || ['npm', 'pip', 'uv'].includes(installClientOf(command) ?? '');

/** Whether all that `setup` leaves is the install, so that a kept install can stand for running it again. */
export const onlyInstalls = (setup: string): boolean =>
  setup.split(/\n|;|&&/).every((command) => isOfInstall(command.trim()) && !/[|`]|\$\(|&\s*$/.test(command));
