import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'vitest';
import { newFolder, PROJECT, writeFiles } from '../support/folders.js';
import { checking, fees, LONG_AGO, manifest, release, Shop } from '../support/packages.js';
import { until } from '../support/process.js';

const RELEASES = [fees('1.0.0', 5), fees('1.1.0', 5), fees('2.0.0', 6)];
const BASE = { '.gitignore': 'node_modules\n.yarn\n.pnp.*\n', 'check.js': checking('fees') };
const BUMP = [{ name: 'fees', from: '1.0.0', to: '2.0.0' }];
const YARNS = { classic: 'yarn/bin/yarn.js', berry: '@yarnpkg/cli-dist/bin/yarn.js' };
const installsIn = (stderr) => stderr.match(/(?<=Installing this commit's \S+: ).*/g) ?? [];
const warningsIn = (stderr) => stderr.match(/.*could not be installed: .*/g) ?? [];

/** Both packages call their command yarn. */
function useYarn(shop, kind) {
  const bin = newFolder();
  writeFiles(bin, { yarn: `#!/bin/sh\nexec node '${join(PROJECT, 'node_modules', YARNS[kind])}' "$@"\n` });
  shop.env.PATH = `${bin}:${shop.env.PATH}`;
  if (kind === 'berry') {
    delete shop.env.YARN_REGISTRY;
    Object.assign(shop.env, {
      YARN_NPM_REGISTRY_SERVER: shop.registry.url,
      YARN_UNSAFE_HTTP_WHITELIST: '127.0.0.1',
      YARN_ENABLE_TELEMETRY: '0',
    });
  }
  return shop.sh(`chmod +x '${bin}/yarn'`);
}

/** Commit 0 has fees 1.0.0, and commit 5 bumps it. The job has installed the last commit. */
async function bumped(
  context,
  { files = (version) => ({ 'package.json': manifest({ fees: version }) }), ...how } = {},
) {
  const shop = await Shop.open(context, [...RELEASES, ...(how.more ?? [])]);
  if (how.yarn) await useYarn(shop, how.yarn);
  const at = (version) => shop.locked(files(version), how.lock, how.file);
  const [before, after] = [await at('1.0.0'), await at('2.0.0')];
  shop.repository.extend(8, { 0: { ...BASE, ...before }, 5: after, ...(await how.changes?.(at)) });
  await shop.sh(how.install ?? 'npm ci');
  return shop;
}

const workspaces = (more) => (version) => ({
  'package.json': manifest({ fees: '1.1.0' }, { private: true, workspaces: ['packages/*'] }),
  'packages/till/package.json': manifest({ fees: version }, { name: 'till', version: '1.0.0' }),
  'packages/till/check.js': checking('fees'),
  ...more,
});
const IN_WORKSPACE = 'node packages/till/check.js';
const PNPM = {
  lock: 'pnpm install --lockfile-only',
  file: 'pnpm-lock.yaml',
  install: 'pnpm install --frozen-lockfile',
};
const YARN = { lock: 'yarn install', file: 'yarn.lock', install: 'yarn install' };
const LINKED = { '.yarnrc.yml': 'nodeLinker: node-modules\n' };

describe("a bump is named, and the job's install is back", () => {
  test.for([
    ['npm with a lock file of version 1', { lock: 'npm install --package-lock-only --lockfile-version 1' }],
    ['npm with workspaces', { files: workspaces() }, IN_WORKSPACE],
    ['pnpm', PNPM],
    [
      'pnpm with workspaces',
      { ...PNPM, files: workspaces({ 'pnpm-workspace.yaml': 'packages: [packages/*]\n' }) },
      IN_WORKSPACE,
    ],
    ['yarn 1 with workspaces', { ...YARN, yarn: 'classic', files: workspaces() }, IN_WORKSPACE],
    ['yarn 4 with node_modules', { ...YARN, yarn: 'berry', files: workspaces(LINKED) }, IN_WORKSPACE],
    ["yarn 4 with Plug'n'Play", { ...YARN, yarn: 'berry' }, 'node -r ./.pnp.cjs check.js'],
  ])('%s', async ([, how, run = 'node check.js'], context) => {
    const shop = await bumped(context, how);
    const state = shop.repository.state();
    const { culprit, report, stderr } = await shop.hunt({ run });
    context.expect([culprit, report.bumped, installsIn(stderr).length], stderr).toEqual(['5', BUMP, 1]);
    context.expect(shop.repository.state()).toEqual(state);
  });
});

test('worktrees get their own installs', async (context) => {
  const shop = await bumped(context);
  context.expect((await shop.hunt({ isolate: true })).culprit).toBe('5');
});

test('an install without dev dependencies or scripts is repeated in kind', async (context) => {
  const files = (version) => ({
    'package.json': manifest(
      { fees: version },
      { devDependencies: { lint: '1.0.0' }, scripts: { postinstall: 'touch ~/ran' } },
    ),
  });
  const more = [release('lint', '1.0.0', LONG_AGO)];
  const shop = await bumped(context, {
    files,
    more,
    lock: 'npm install --package-lock-only --ignore-scripts',
    install: 'npm ci --omit=dev --ignore-scripts',
  });
  const { culprit, stderr } = await shop.hunt();
  context.expect([culprit, installsIn(stderr)]).toEqual(['5', ['npm ci --omit=dev --ignore-scripts']]);
  context.expect(existsSync(join(shop.env.HOME, 'ran'))).toBe(false);
});

test.for([
  [
    'the job went past its lock file',
    { install: 'npm ci; npm install --no-save ink', more: [release('ink', '1.0.0', LONG_AGO)] },
    {},
  ],
  ['there is a setup', {}, { setup: 'true' }],
])('nothing is installed where %s', async ([, how, options], context) => {
  const shop = await bumped(context, how);
  const { status, report, stderr } = await shop.hunt(options);
  context.expect([status, installsIn(stderr)]).toEqual(['good-fails', []]);
  context.expect(report.untestedBumps?.setup).toBe(options.setup ? undefined : 'npm ci');
});

test.for([
  ['is down', (registry) => (registry.trouble = 'down'), 'unreachable'],
  ['is silent', (registry) => (registry.trouble = 'silent'), 'slow'],
  ['wants another token', (registry) => (registry.token = 'another'), 'refused'],
  ['has withdrawn the release', (registry) => registry.withdraw('fees', '1.0.0'), 'withdrawn'],
])(
  'a registry that %s gives one line, and the hunt reports the bump as untested',
  async ([, spoil, cause], context) => {
    const { expect } = context;
    const shop = await bumped(context);
    await shop.forgetDownloads();
    const token = 'only-in-the-npmrc';
    writeFiles(shop.env.HOME, { '.npmrc': `${shop.registry.url.slice(5)}/:_authToken=${token}\n` });
    const state = shop.repository.state();
    spoil(shop.registry);
    const env = cause === 'slow' ? { npm_config_fetch_timeout: '500' } : {};
    const { status, report, stdout, stderr } = await shop.hunt({ env });
    expect([status, warningsIn(stderr).length], stderr).toEqual(['good-fails', 1]);
    expect(report.untestedBumps).toMatchObject({ commits: [shop.repository.ids[5]], problem: { cause } });
    expect(stdout + stderr).not.toContain(token);
    expect(shop.repository.state()).toEqual(state);
  },
);

test('the commit that damaged a lock file is not blamed for the bump that follows', async (context) => {
  const shop = await bumped(context, { changes: () => ({ 3: { 'package-lock.json': '<<<<<<< HEAD\n{' } }) });
  const { status, candidates, report, stderr } = await shop.hunt();
  context.expect([status, candidates, warningsIn(stderr).length]).toEqual(['ambiguous', ['3', '4', '5'], 1]);
  context.expect(report.untestedBumps.problem.cause).toBe('damaged-lock');
});

test("after a kill, the next start brings the job's install back", async (context) => {
  const shop = await bumped(context);
  const state = shop.repository.state();
  const waits = 'node check.js; touch "$SCRATCH/waiting"; sleep 600';
  const killed = shop.hunt({ run: waits });
  await until(() => existsSync(join(killed.scratch, 'waiting')));
  killed.child.kill('SIGKILL');
  await killed;
  context.expect(shop.repository.read('node_modules/fees/index.js')).toContain('fee = 5');

  const { stderr } = await shop.hunt({ good: 'no-such-commit' });
  context.expect(stderr).toContain('Your node_modules is back');
  context.expect(shop.repository.state().files).toEqual(state.files);
  context.expect(existsSync(join(shop.repository.path, '.git/firstbad/installs'))).toBe(false);
});
