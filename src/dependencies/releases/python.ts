import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join, posix, relative, sep } from 'node:path';
import { statOf } from '../../workspace/files.ts';
import { INSTALLS } from '../install-commands.ts';
import { staysInside, type Install } from '../install.ts';
import { readText, trackedNamed } from '../node-folders.ts';
import { problem } from '../problems.ts';
import type { Env, Tools } from '../tools.ts';
import { tomlWithoutExemptions } from './exemptions.ts';
import { InstallFailure, type Installer } from './installer.ts';
import { constraints, heldInPyproject } from './pins.ts';
import { fetchReleases, indexesIn } from './python-index.ts';
import * as venvs from './venv.ts';

// An older pip ignores the date without a word.
const FIRST_PIP_WITH_DATES = 26;
const VENV_NAMES = ['.venv', 'venv', 'env'];
const MAKES_VENV = /(-m venv|\bvirtualenv|\buv (venv|sync))\b/;
// Older releases would overwrite what the job has there, and could not be taken back.
const INSTALLS_ELSEWHERE =
  /\bsudo\b|(^|\s)[/~$]\S*\/(pip|python)[\d.]*\s|\binstall\b[^\n;&|]* (-t|--target|--prefix|--root|-p|--python)[ =]/;
const OUTSIDE_THE_VENV = new RegExp(`(${INSTALLS.pip.source}[^\\n;&|]*?) --(?:system|user)(?=\\s|$)`, 'g');

/** Installs go into a fresh virtual environment, as pip keeps a newer version that is there and the job's must stay. */
export function pythonInstaller(tools: Tools, install: Install, setup: string): Installer {
  const { client, folder, before, hold } = install;
  const root = tools.git.directory;
  const scratch = join(
    tools.scratch,
    createHash('sha256')
      .update(JSON.stringify([before, hold]))
      .digest('hex')
      .slice(0, 12),
  );
  const active = relative(root, tools.env.VIRTUAL_ENV ?? root).replaceAll(sep, '/');
  const inProject = [
    ...(active !== '' && staysInside(active) ? [active] : []),
    ...[folder, ''].flatMap((above) => VENV_NAMES.map((name) => posix.join(above, name))),
  ];
  const existing = () => inProject.find((path) => venvs.isVenv(join(root, path)));
  const own = existing();
  const replaced = MAKES_VENV.test(setup) ? undefined : own;
  const venv = replaced === undefined ? scratch : join(root, replaced);
  const uvSettings = [folder, ''].flatMap((above) =>
    ['uv.toml', 'pyproject.toml'].map((name) => posix.join(above, name)),
  );
  let job: venvs.JobPython;
  let env: Env;
  let settings: Promise<string> | undefined;

  const readSettings = async () => {
    const variables = Object.entries(tools.env).filter(([name]) => /^(PIP|UV)_/.test(name));
    const userConfig = tools.env.XDG_CONFIG_HOME ?? join(tools.env.HOME ?? homedir(), '.config');
    const tracked = await trackedNamed(tools.git, ['*requirements*.txt']);
    const uvFiles = [
      ...uvSettings.map((path) => join(root, path)),
      ...[userConfig, '/etc'].map((place) => join(place, 'uv', 'uv.toml')),
      tools.env.UV_CONFIG_FILE ?? '',
    ];
    const pip =
      client === 'pip' ? await tools.ask([join(venv, 'bin', 'pip'), 'config', 'list'], folder, env) : undefined;
    if (pip?.problem) throw new InstallFailure(pip.problem);
    const files = [...tracked.map((path) => join(root, path)), ...(client === 'pip' ? [] : uvFiles)];
    return [...variables.map((pair) => pair.join('=')), pip?.output, ...files.map((file) => readText(file))].join('\n');
  };

  return {
    async places() {
      if (process.platform === 'win32' || INSTALLS_ELSEWHERE.test(setup))
        throw new InstallFailure(problem('foreign-python'));
      const programs = [...(replaced === undefined ? [] : [join(venv, 'bin', 'python')]), 'python', 'python3'];
      job = await venvs.describePython(tools, programs, folder);
      const lock = posix.join(folder, 'uv.lock');
      const isTracked = (await trackedNamed(tools.git, ['uv.lock'])).includes(lock);
      const vacant = inProject.filter((path) => !statOf(join(root, path)));
      return [...(own === undefined ? [] : [own]), ...vacant, ...(isTracked ? [] : [lock])];
    },
    async open(swap) {
      const moved = (path: string) =>
        own === undefined ? path : path.replace(join(root, own), () => swap.asideOf(own));
      job = { base: job.base, prefix: moved(job.prefix), scripts: moved(job.scripts), sites: job.sites.map(moved) };
      if (!swap.kept) await venvs.createVenv(tools, venv, job);
      venvs.borrowPip(venv, job);
      const path = [join(venv, 'bin'), tools.env.PATH].join(delimiter);
      // Where `setup` makes an environment of its own, uv must be left to find that one.
      const inUse = MAKES_VENV.test(setup) ? '' : venv;
      return (env = { PATH: path, VIRTUAL_ENV: inUse, PIP_USER: '0', UV_SYSTEM_PYTHON: '0' });
    },
    async cutOffs() {
      const text = await (settings ??= readSettings());
      return [...text.matchAll(/(?:uploaded.prior.to|exclude.newer) *= *["']?([^"'\n]*)/gi)].map((match) => match[1]!);
    },
    limit(script, time, holds) {
      const limits: Record<string, string> =
        time === undefined ? {} : { PIP_UPLOADED_PRIOR_TO: time, UV_EXCLUDE_NEWER: time };
      const pyproject = posix.join(folder, 'pyproject.toml');
      const inManifest = client === 'uv' && holds.length > 0;
      if (holds.length > 0) {
        writeFileSync(`${scratch}.txt`, `${constraints(holds).join('\n')}\n`);
        for (const name of ['PIP_CONSTRAINT', 'UV_CONSTRAINT'])
          limits[name] = `${tools.env[name] ?? ''} ${scratch}.txt`.trim();
      }
      const files: Record<string, string> = inManifest
        ? { [pyproject]: heldInPyproject(readText(root, pyproject) ?? '', holds) }
        : {};
      for (const path of uvSettings) {
        const text = files[path] ?? readText(root, path);
        const dated = text && time ? tomlWithoutExemptions(text, time, Date.now()) : text;
        if (dated && dated !== text) files[path] = dated;
      }
      return { script: script.replace(OUTSIDE_THE_VENV, '$1'), env: limits, files };
    },
    // An editable install builds extensions in the checkout.
    builds: () => / (-e|--editable)\b/.test(setup),
    inspect() {
      venvs.borrowTools(venv, job);
      const made = existing();
      const filled = made === undefined ? venv : join(root, made);
      const isOldPip = client === 'pip' && (venvs.pipMajorVersion(filled) ?? 0) < FIRST_PIP_WITH_DATES;
      const asInJob = { PATH: tools.env.PATH ?? '', VIRTUAL_ENV: tools.env.VIRTUAL_ENV ?? '' };
      return {
        packages: venvs.venvPackages(filled),
        ignoresDates: isOldPip || undefined,
        // `uv run` would otherwise bring the environment up to date first.
        runEnv: { UV_NO_SYNC: '1', ...(filled !== venv && asInJob) },
      };
    },
    async releasesOf(name) {
      return fetchReleases(name, indexesIn(`${setup}\n${await (settings ??= readSettings())}`), tools.signal);
    },
  };
}
