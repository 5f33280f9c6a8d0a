import { copyFileSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { attempt, remove, statOf } from '../../workspace/files.ts';
import type { InstalledPackage } from '../install.ts';
import { readText } from '../node-folders.ts';
import { problem } from '../problems.ts';
import type { Tools } from '../tools.ts';
import { InstallFailure } from './installer.ts';

const DESCRIBE = `import json, os, sys, sysconfig
print(json.dumps({'base': os.path.realpath(getattr(sys, '_base_executable', sys.executable)), 'prefix': sys.prefix,
  'scripts': sysconfig.get_path('scripts'), 'sites': [p for p in sys.path if p.endswith('-packages')]}))`;
const LARGEST_SCRIPT = 8192;

const pythonSchema = z.object({
  base: z.string(),
  prefix: z.string(),
  scripts: z.string(),
  sites: z.array(z.string()),
});

/** The Python in which the job runs its tests. */
export type JobPython = z.infer<typeof pythonSchema>;

const list = (folder: string) => attempt(() => readdirSync(folder)) ?? [];
const siteOf = (venv: string) =>
  list(join(venv, 'lib'))
    .map((python) => join(venv, 'lib', python, 'site-packages'))
    .find(existsSync);

export const isVenv = (folder: string): boolean => existsSync(join(folder, 'pyvenv.cfg'));

export async function describePython(tools: Tools, programs: readonly string[], folder: string): Promise<JobPython> {
  for (const program of programs) {
    const { output } = await tools.ask([program, '-c', DESCRIBE], folder);
    const python = attempt(() => pythonSchema.parse(JSON.parse(output!)));
    if (python) return python;
  }
  throw new InstallFailure(problem('no-client', 'python'));
}

/** An empty environment with the job's own pip, which may be newer than the one that comes with Python. */
export async function createVenv(tools: Tools, venv: string, job: JobPython): Promise<void> {
  remove(venv);
  const made = await tools.ask([job.base, '-m', 'venv', '--without-pip', venv], '');
  if (made.problem) throw new InstallFailure(made.problem);
  const borrowed = join(venv, 'borrowed');
  mkdirSync(borrowed);
  writeFileSync(join(siteOf(venv)!, 'firstbad-pip.pth'), `${borrowed}\n`);
  if (existsSync(join(job.prefix, 'pip.conf'))) copyFileSync(join(job.prefix, 'pip.conf'), join(venv, 'pip.conf'));
  for (const name of ['pip', 'pip3', ...list(job.scripts).filter((script) => /^pip3\.\d+$/.test(script))])
    writeFileSync(join(venv, 'bin', name), `#!/bin/sh\nexec "\${0%/*}/python" -m pip "$@"\n`, { mode: 0o755 });
}

/** The job's environment is at another place in each swap, so this is done anew each time. */
export function borrowPip(venv: string, job: JobPython): void {
  const borrowed = join(venv, 'borrowed');
  const site = job.sites.find((folder) => existsSync(join(folder, 'pip')));
  if (!existsSync(borrowed) || site === undefined) return;
  remove(join(siteOf(venv)!, 'firstbad-tools.pth'));
  for (const name of list(site).filter((entry) => /^pip(-\d.*-info)?$/.test(entry))) {
    remove(join(borrowed, name));
    symlinkSync(join(site, name), join(borrowed, name));
  }
}

/** What an earlier step of the job installed, such as the test runner, is found after what `setup` installed. */
export function borrowTools(venv: string, job: JobPython): void {
  if (!existsSync(join(venv, 'borrowed'))) return;
  writeFileSync(join(siteOf(venv)!, 'firstbad-tools.pth'), job.sites.map((site) => `${site}\n`).join(''));
  for (const name of list(job.scripts)) {
    const [source, copy] = [join(job.scripts, name), join(venv, 'bin', name)];
    const script = (statOf(source)?.size ?? Infinity) < LARGEST_SCRIPT && !statOf(copy) ? readText(source) : undefined;
    // Otherwise it would start the job's Python, and see tonight's packages.
    const start = /^#!(.*python.*|\/bin\/sh\n'''exec'.*python.*\n' ''')\n/;
    if (script !== undefined && start.test(script))
      writeFileSync(copy, script.replace(start, `#!/bin/sh\n'''exec' "\${0%/*}/python" "$0" "$@"\n' '''\n`), {
        mode: 0o755,
      });
  }
}

export function pipMajorVersion(venv: string): number | undefined {
  const names = [siteOf(venv) ?? venv, join(venv, 'borrowed')].flatMap(list);
  return names.map((name) => Number(/^pip-(\d+)/.exec(name)?.[1])).find((major) => major > 0);
}

const normalise = (name: string) => name.toLowerCase().replace(/[-_.]+/g, '-');

export function venvPackages(venv: string): InstalledPackage[] {
  const site = siteOf(venv) ?? venv;
  const all = list(site).flatMap((entry) => {
    const headers = entry.endsWith('.dist-info')
      ? readText(site, entry, 'METADATA')?.split(/\r?\n\r?\n/)[0]
      : undefined;
    const values = (field: string) =>
      [...(headers ?? '').matchAll(new RegExp(`^${field}: *(.*\\S)`, 'gm'))].map((match) => match[1]!);
    const [[name], [version]] = [values('Name'), values('Version')];
    if (name === undefined || version === undefined || name === 'pip') return [];
    const has = (file: string) => existsSync(join(site, entry, file));
    return {
      name: normalise(name),
      version,
      requires: values('Requires-Dist').map((line) => ({
        name: normalise(/^[\w.-]*/.exec(line)![0]),
        isExtra: /\bextra\s*==/.test(line),
      })),
      isProject: readText(site, entry, 'direct_url.json')?.includes('"dir_info"') ?? false,
      // uv marks every package as requested.
      isRequested: has('REQUESTED') && readText(site, entry, 'INSTALLER')?.trim() === 'pip',
    };
  });
  const required = (by: typeof all, extras: boolean) =>
    new Set(by.flatMap(({ requires }) => requires.flatMap(({ name, isExtra }) => (extras || !isExtra ? name : []))));
  const others = all.filter(({ isProject }) => !isProject);
  const byProject = required(
    all.filter(({ isProject }) => isProject),
    true,
  );
  const [always, atAll] = [required(others, false), required(others, true)];
  return others.map(({ name, version, requires, isRequested }) => ({
    name,
    version,
    // Which extras were asked for is not recorded. One counts where nothing else explains the package.
    needs: [...new Set(requires.flatMap((need) => (need.isExtra && always.has(need.name) ? [] : need.name)))],
    direct: isRequested || byProject.has(name) || !atAll.has(name) || undefined,
  }));
}
