import { lstatSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { openRepository } from '../../src/git/repository.ts';
import { Workspace } from '../../src/workspace/workspace.ts';
import { cleanEnv } from './folders.js';

export const open = (path, env) => openRepository(path, { env: { ...cleanEnv(), ...env } });

/** Holds the checkout while `use` works in it, as a hunt does. Gives the warnings. */
export async function inWorkspace(path, use = () => {}, { isolate = false, attended = true, env } = {}) {
  const warnings = [];
  const repository = await open(path, env);
  const workspace = await Workspace.claim(repository, (warning) => warnings.push(warning), { attended });
  try {
    let checkout;
    const visit = async (commit) => {
      checkout ??= await (isolate ? workspace.isolated(commit) : workspace.inPlace([]));
      await checkout.moveTo(commit);
      return Object.assign(checkout, { missingSubmodule: await checkout.settle(), root: checkout.git.directory });
    };
    await use(visit, workspace);
  } finally {
    await workspace.release();
  }
  return warnings;
}

/** Bytes, modes and links, nested repositories included. With `identity`, a folder must be the very same folder. */
export function filesOf(root, { identity = true } = {}) {
  const files = {};
  const visit = (folder) => {
    for (const name of readdirSync(join(root, folder)).filter((entry) => folder || entry !== '.git')) {
      const path = folder ? `${folder}/${name}` : name;
      const stat = lstatSync(join(root, path));
      const mode = stat.mode.toString(8);
      if (stat.isSymbolicLink()) files[path] = `-> ${readlinkSync(join(root, path))}`;
      else if (stat.isFile()) files[path] = `${mode} ${readFileSync(join(root, path), 'latin1')}`;
      else files[path] = identity && stat.isDirectory() ? `${mode} ${stat.ino} ${stat.birthtimeMs}` : mode;
      if (stat.isDirectory()) visit(path);
    }
  };
  visit('');
  return files;
}

/** All that a hunt must leave as it was. */
export const stateOf = (repository, options) => ({
  files: filesOf(repository.path, options),
  head: repository.read('.git/HEAD'),
  config: repository.read('.git/config'),
  index: repository.git('ls-files', '--stage', '-v'),
  status: repository.git('--no-optional-locks', 'status', '--porcelain=v2', '--branch'),
});

/** The contents of all files below a folder. */
export const contentsUnder = (folder) =>
  Object.values(filesOf(folder)).flatMap((file) => (file.startsWith('100') ? file.slice('100644 '.length) : []));
