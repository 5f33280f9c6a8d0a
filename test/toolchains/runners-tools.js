import { execFileSync, spawn } from 'node:child_process';
import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { quote } from 'shlex';
import { memoize } from '../../src/memoize.ts';
import { readOutput } from '../runners/reading.js';
import { cleanEnv, newFolder, PROJECT, shared, writeFiles } from '../support/folders.js';
import { linesOf } from '../support/process.js';

const MODULES = process.env.FIRSTBAD_RUNNERS;

// A version manager's shim takes ten times as long to start as Python does.
export const PYTHON = execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim();

/** Node's own folder may be /usr/bin, and first on the PATH that would hide the Python that has pytest. */
const folderWith = memoize((node) => {
  const folder = newFolder();
  symlinkSync(process.env[`FIRSTBAD_NODE_${node}`], join(folder, 'node'));
  writeFileSync(join(folder, 'python3'), `#!/bin/sh\nexec ${quote(PYTHON)} "$@"\n`, { mode: 0o755 });
  return folder;
});

export const toolEnv = (ran, node = 20) => ({
  ...cleanEnv(),
  PATH: [folderWith(node), join(MODULES, '.bin'), join(PROJECT, 'node_modules', '.bin'), process.env.PATH].join(
    delimiter,
  ),
  RAN: ran,
  NODE_PATH: MODULES,
  PYTHONDONTWRITEBYTECODE: '1',
  PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1',
  GOCACHE: shared('go-cache'),
  GOPROXY: 'off',
  RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'),
  TERM: 'xterm',
  NO_COLOR: undefined,
  // Vitest sets this, and rake takes it for a file.
  TEST: undefined,
  npm_config_offline: 'true',
  npm_config_update_notifier: 'false',
});

/** A folder with a suite in it, in which scripts can be run. */
export class Project {
  path = newFolder();
  #ran = join(newFolder(), 'ran');

  constructor(files, node) {
    this.node = node;
    this.write(files);
  }

  write(files = {}) {
    writeFiles(this.path, files);
    return this;
  }

  readFile = async (path) =>
    existsSync(join(this.path, path)) ? readFileSync(join(this.path, path), 'utf8') : undefined;

  /** Gives the exit code, the output in the order in which it came, its results, and the tests that ran. */
  async run(script, env = {}) {
    rmSync(this.#ran, { force: true });
    const options = {
      cwd: this.path,
      env: { ...toolEnv(this.#ran, this.node), ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    };
    const child = spawn('bash', ['-ec', script], options);
    const output = [];
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        if (output.at(-1)?.[0] === stream) output.at(-1)[1] += text;
        else output.push([stream, text]);
      });
    }
    const code = await new Promise((resolve) => child.on('close', resolve));
    const text = output.map(([, piece]) => piece).join('');
    return {
      code,
      output,
      text,
      results: readOutput(output, { code, root: this.path }),
      ran: linesOf(this.#ran).sort(),
    };
  }
}
