import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { readOutput } from '../runners/reading.js';
import { cleanEnv, newFolder, PROJECT, shared, writeFiles } from '../support/folders.js';
import { linesOf } from '../support/process.js';

const PACKAGES = ['jest@30.5.2', 'jest-junit@17.0.0', 'mocha@12.0.3', 'tape@5.11.0', 'pnpm@9.15.9', 'yarn@1.22.22'];

/** These would add hundreds of packages to the project's own, and only these tests need them. */
function installRunners() {
  const folder = join(PROJECT, '.cache', `runners-${PACKAGES.join('-').replace(/[^\d.-]/g, '')}`);
  if (!existsSync(folder)) {
    mkdirSync(dirname(folder), { recursive: true });
    const draft = mkdtempSync(`${folder}.draft-`);
    execFileSync('npm', ['install', '--prefix', draft, '--no-audit', '--no-fund', '--ignore-scripts', ...PACKAGES]);
    try {
      renameSync(draft, folder);
    } catch (error) {
      // Another worker may have been quicker.
      if (!existsSync(folder)) throw error;
      rmSync(draft, { recursive: true });
    }
  }
  return join(folder, 'node_modules');
}

const MODULES = installRunners();

export const toolEnv = (ran, node = 20) => ({
  ...cleanEnv(),
  PATH: [
    dirname(process.env[`FIRSTBAD_NODE_${node}`]),
    join(MODULES, '.bin'),
    join(PROJECT, 'node_modules', '.bin'),
    process.env.PATH,
  ].join(delimiter),
  RAN: ran,
  NODE_PATH: MODULES,
  PYTHONDONTWRITEBYTECODE: '1',
  PYTEST_DISABLE_PLUGIN_AUTOLOAD: '1',
  GOCACHE: shared('go-cache'),
  GOPROXY: 'off',
  RUSTUP_HOME: process.env.RUSTUP_HOME ?? join(homedir(), '.rustup'),
  TERM: 'xterm',
  NO_COLOR: undefined,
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
