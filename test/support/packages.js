import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Registry } from '../../bench/registry.ts';
import { quickHunt } from './cli.js';
import { cleanEnv, newFolder, PROJECT } from './folders.js';
import { start } from './process.js';
import { repositoryOf } from './repository.js';

/** The tests' commits are from the first hour of 2026. */
export const day = (number) => new Date(Date.UTC(2026, 0, number, 12)).toISOString();
export const LONG_AGO = day(-400);

export const release = (name, version, published, code, dependencies) => ({
  name,
  version,
  published,
  code,
  manifest: { dependencies },
});
export const fees = (version, fee, published = LONG_AGO) =>
  release('fees', version, published, `exports.fee = ${fee};`);

export const manifest = (dependencies, more) => `${JSON.stringify({ name: 'shop', dependencies, ...more }, null, 2)}\n`;
export const checking = (name) => `require('assert').equal(require('${name}').fee, 5, 'the fee is wrong');\n`;

// Many tests start from the same lock files, but for the registry's address.
const LOCKS = new Map();

/** A repository, and a registry on loopback that all of its installs go to. */
export class Shop {
  repository = repositoryOf([]);
  #publications;

  static async open({ onTestFinished }, publications) {
    const shop = new Shop();
    shop.#publications = publications;
    shop.registry = await Registry.start(publications);
    onTestFinished(shop.registry.close);
    const path = [join(PROJECT, 'node_modules', '.bin'), process.env.PATH].join(delimiter);
    shop.env = { ...shop.registry.env(newFolder()), PATH: path };
    return shop;
  }

  async sh(script, cwd = this.repository.path) {
    const result = await start('bash', ['-ec', script], { cwd, env: { ...cleanEnv(), ...this.env } });
    if (result.code !== 0) throw new Error(`${script}: ${result.stdout}${result.stderr}`);
    return result.stdout;
  }

  /** Gives `files` with the lock file that the real client writes for them. */
  async locked(files, command = 'npm install --package-lock-only', lock = 'package-lock.json') {
    const key = JSON.stringify([files, command, this.env.PATH, this.#publications]);
    if (!LOCKS.has(key)) {
      const folder = repositoryOf([]).write(files).path;
      await this.sh(command, folder);
      LOCKS.set(key, { text: readFileSync(join(folder, lock), 'utf8'), url: this.registry.url });
    }
    const { text, url } = LOCKS.get(key);
    return { ...files, [lock]: text.replaceAll(url, this.registry.url) };
  }

  /** So that what was installed before has to be downloaded again. */
  forgetDownloads() {
    this.registry.downloads.length = 0;
    return this.sh('rm -rf ~/.npm/_cacache');
  }

  hunt({ env, ...options } = {}) {
    return quickHunt(this.repository, { run: 'node check.js', env: { ...this.env, ...env }, ...options });
  }
}
