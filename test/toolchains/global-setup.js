import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { cached, hash } from '../support/cache.js';

// These would add hundreds of packages to the project's own, and only these tests need them.
const PACKAGES = [
  'jest@30.5.2',
  'jest-junit@17.0.0',
  'mocha@12.0.3',
  'tape@5.11.0',
  'pnpm@9.15.9',
  'yarn@1.22.22',
  'ava@6.4.1',
  '@playwright/test@1.66.1',
  'turbo@2.11.14',
  'nx@24.1.1',
  'tap@21.8.0',
];

export default async function setup() {
  const prefix = await cached(`runners-${hash(PACKAGES.join())}`, (folder) =>
    execFileSync('npm', ['install', '--prefix', folder, '--no-audit', '--no-fund', '--ignore-scripts', ...PACKAGES]),
  );
  process.env.FIRSTBAD_RUNNERS = join(prefix, 'node_modules');
}
