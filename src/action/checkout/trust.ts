import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Git, type GitSettings } from '../../git/git.ts';

let settings: Promise<GitSettings> | undefined;

/** Lets git work in a folder of another user's, as a container's workspace is. */
export const trustAnyOwner = (): Promise<GitSettings> =>
  (settings ??= new Git('.').run(['version']).then((version) => ({
    config: [['safe.directory', '*']],
    env: / 2\.3[1-7]\./.test(version) ? trustingEnvironment(version) : undefined,
  })));

/** Git before 2.38 takes safe.directory only from a global file, so it gets one of ours that includes the user's. */
export function trustingEnvironment(gitVersion: string, env = process.env): Record<string, string> {
  const folder = mkdtempSync(join(env.RUNNER_TEMP || tmpdir(), 'firstbad-git-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const home = env.HOME || homedir();
  const usersFolder = join(env.XDG_CONFIG_HOME || join(home, '.config'), 'git');
  const config = join(folder, 'git', 'config');
  mkdirSync(join(folder, 'git'));

  // Git 2.31 lacks GIT_CONFIG_GLOBAL. It reads ~/.gitconfig and a folder that can be moved, with the files in it.
  if (/ 2\.31\./.test(gitVersion)) {
    for (const name of ['ignore', 'attributes'].filter((file) => existsSync(join(usersFolder, file))))
      cpSync(join(usersFolder, name), join(folder, 'git', name), { dereference: true });
    writeConfig(config, [join(usersFolder, 'config')]);
    return { XDG_CONFIG_HOME: folder };
  }
  const given = env.GIT_CONFIG_GLOBAL;
  writeConfig(config, given === undefined ? [join(usersFolder, 'config'), join(home, '.gitconfig')] : [given]);
  return { GIT_CONFIG_GLOBAL: config };
}

function writeConfig(path: string, included: readonly string[]): void {
  const lines = included.filter(Boolean).map((file) => `\tpath = "${resolve(file).replace(/["\\]/g, '\\$&')}"\n`);
  writeFileSync(path, `[include]\n${lines.join('')}[safe]\n\tdirectory = *\n`);
}
