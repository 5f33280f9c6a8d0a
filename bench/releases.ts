import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import type { Report } from '../src/formats/report.ts';
import { Registry, type Publication } from './registry.ts';

const CLI = join(import.meta.dirname, '..', 'dist', 'cli.js');
const [PACKAGES, DIRECT, RELEASED] = [200, 20, 30];
const COMMITTED = Date.UTC(2026, 0, 1);
const SETUPS = { 'only installs': 'npm install', 'also builds': 'npm install && node -e 0' };

export const RELEASES_HEADER = [
  '`setup`',
  'Broken release',
  'Named',
  'Sets installed',
  'Calls of `setup`',
  'Test runs',
];

/** Every sixth package has a release, so that the first few are direct dependencies and the rest are not. */
function publications(broken: number): Publication[] {
  const names = Array.from({ length: PACKAGES }, (_, index) => `part-${index}`);
  const publish = (index: number, version: string, time: number, isBroken = false): Publication => {
    const needs = index < DIRECT ? names.filter((_, other) => other >= DIRECT && other % DIRECT === index) : [];
    return {
      name: names[index]!,
      version,
      published: new Date(time).toISOString(),
      code: `module.exports = ${!isBroken}${needs.map((name) => ` && require('${name}')`).join('')};`,
      manifest: { dependencies: Object.fromEntries(needs.map((name) => [name, '^1.0.0'])) },
    };
  };
  return [
    ...names.map((_, index) => publish(index, '1.0.0', COMMITTED - 1e10)),
    ...Array.from({ length: RELEASED }, (_, nth) =>
      publish(6 * nth, '1.1.0', COMMITTED + (nth + 1) * 2e6, nth === broken),
    ),
  ];
}

async function huntOnce(setup: string, broken: number): Promise<string[]> {
  const registry = await Registry.start(publications(broken));
  const home = mkdtempSync(join(tmpdir(), 'firstbad-bench-'));
  try {
    const cwd = join(home, 'shop');
    const direct = Array.from({ length: DIRECT }, (_, index) => `part-${index}`);
    mkdirSync(cwd);
    writeFileSync(
      join(cwd, 'package.json'),
      JSON.stringify({ dependencies: Object.fromEntries(direct.map((name) => [name, '^1.0.0'])) }),
    );
    writeFileSync(
      join(cwd, 'check.js'),
      `require('assert').ok(${JSON.stringify(direct)}.every((name) => require(name)));`,
    );
    writeFileSync(join(cwd, '.gitignore'), 'node_modules\n');
    const env = {
      ...registry.env(home),
      PATH: process.env.PATH,
      GIT_COMMITTER_DATE: new Date(COMMITTED).toISOString(),
    };
    const run = execa({ cwd, env, extendEnv: false });
    const commit = [
      '-c',
      'user.name=Bench',
      '-c',
      'user.email=bench@example.com',
      'commit',
      '--allow-empty',
      '-m',
      'Work',
    ];
    await run`git init`;
    await run`git add .`;
    await run`git ${commit}`;
    await run`git ${commit}`;
    await run`npm install`;

    const counted = `echo >> ~/setups; ${setup}`;
    const { stdout } = await run({
      reject: false,
    })`${process.execPath} ${CLI} --json --good HEAD~ --setup ${counted} --run ${'node check.js'}`;
    const { dependency, observations, runs } = JSON.parse(stdout) as Report;
    const sets = new Set(observations.flatMap(({ installed }) => installed ?? [])).size;
    const isRight = dependency?.name === `part-${6 * broken}`;
    return [
      `${broken + 1} of ${RELEASED}`,
      isRight ? 'right' : 'wrong',
      sets,
      readFileSync(join(home, 'setups')).length,
      runs,
    ].map(String);
  } finally {
    registry.close();
    rmSync(home, { recursive: true, force: true });
  }
}

/** Whole hunts with the built command and the real npm, for 200 packages of which 30 have a new release. */
export async function measureReleases(): Promise<string[][]> {
  const rows: string[][] = [];
  for (const [label, setup] of Object.entries(SETUPS)) {
    for (const broken of [1, 14, 29]) rows.push([label, ...(await huntOnce(setup, broken))]);
  }
  return rows;
}
