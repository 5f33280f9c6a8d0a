import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { execa } from 'execa';
import type { Repository } from '../../git/repository.ts';
import { attempt } from '../files.ts';

/** A file or link through which an installed package is read from its source folder. */
export interface InstallPointer {
  file: string;
  isLink: boolean;
  /** The link's target, or the file's content. */
  text: string;
}

const PYTHON_POINTER = /\.(pth|egg-link)$|^_+editable_.*\.py$/;
const PRINT_SEARCH_PATH = 'import site, sys; print("\\n".join(sys.path + [site.getusersitepackages()]))';
const ANSWER_MS = 20_000;

const namesIn = (folder: string): string[] => attempt(() => readdirSync(folder)) ?? [];

/** Where the Python and the npm on the PATH install to, if the repository has anything for them to install. */
export async function packageFolders({ git }: Repository): Promise<string[]> {
  const manifests = await git
    .uncancellable()
    .fields(['ls-files', '-z', '*pyproject.toml', '*setup.py', '*package.json']);
  const has = (...names: string[]) => manifests.some((path) => names.includes(basename(path)));
  const pythons = has('pyproject.toml', 'setup.py') ? ['python3', 'python'] : [];
  const answers = await Promise.all([
    ...pythons.map((python) => ask(python, ['-E', '-c', PRINT_SEARCH_PATH], git.directory)),
    has('package.json') ? ask('npm', ['root', '--global'], tmpdir()) : [],
  ]);
  return [...new Set(answers.flat().filter((folder) => /(-packages|node_modules)$/.test(folder)))];
}

async function ask(program: string, args: string[], cwd: string): Promise<string[]> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(INPUT_|ACTIONS_)/.test(name)));
  const { stdout, failed } = await execa(program, args, {
    cwd,
    env: { ...env, npm_config_update_notifier: 'false', npm_config_logs_max: '0' },
    extendEnv: false,
    stdin: 'ignore',
    reject: false,
    timeout: ANSWER_MS,
  });
  return failed ? [] : stdout.split(/\r?\n/);
}

/** The package folders of a virtual environment, whether or not it is active. */
export function virtualEnvironmentFolders(prefix: string): string[] {
  const versions = namesIn(join(prefix, 'lib')).filter((name) => /^(python|pypy)/.test(name));
  return [join(prefix, 'Lib', 'site-packages'), ...versions.map((name) => join(prefix, 'lib', name, 'site-packages'))];
}

export function pointersIn(folder: string): InstallPointer[] {
  return namesIn(folder).flatMap((name): InstallPointer[] => {
    const path = join(folder, name);
    if (name.startsWith('@')) return pointersIn(path);
    const target = attempt(() => readlinkSync(path));
    if (target !== undefined) return [{ file: path, isLink: true, text: resolve(dirname(path), target) }];
    const file = name.endsWith('.dist-info') ? join(path, 'direct_url.json') : PYTHON_POINTER.test(name) && path;
    const text = file && attempt(() => readFileSync(file, 'utf8'));
    // A plain `pip install .` records its source too, but has copied the code.
    return file && text && (file === path || /"editable":\s*true/.test(text)) ? [{ file, isLink: false, text }] : [];
  });
}
