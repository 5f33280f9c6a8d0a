// @module-tag slow
import { join } from 'node:path';
import { build as bundle } from 'esbuild';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { cleanEnv, newFolder } from '../support/folders.js';
import { start } from '../support/process.js';
import { inWorkspace, stateOf } from '../support/workspace.js';
import { build, scenario } from './random-checkout.js';
import { tour } from './tour.js';

// For a longer search: SEED=7 CASES=500 npx vitest run test/workspace/property
const settings = (cases) => ({
  seed: Number(process.env.SEED ?? 1),
  numRuns: Number(process.env.CASES ?? cases),
  endOnFailure: true,
  unbiased: true,
  includeErrorInReport: true,
});

it('leaves the bytes, modes, folders and index of any checkout as they were', async () => {
  const property = fc.asyncProperty(scenario, async (chosen) => {
    const { repository, plan } = build(chosen);
    const before = stateOf(repository);
    await tour(plan);
    expect(stateOf(repository)).toEqual(before);
  });
  await fc.assert(property, settings(15));
});

it('brings any checkout back after a kill at any moment', async () => {
  const program = join(newFolder(), 'killed-tour.mjs');
  await bundle({
    entryPoints: [join(import.meta.dirname, 'killed-tour.js')],
    outfile: program,
    bundle: true,
    platform: 'node',
    format: 'esm',
    banner: { js: "const require = (await import('node:module')).createRequire(import.meta.url);" },
  });
  const env = { ...cleanEnv(), FIRSTBAD_TESTS: process.env.FIRSTBAD_TESTS };
  let recovered = 0;
  const property = fc.asyncProperty(scenario, fc.integer({ min: 30, max: 220 }), async (chosen, dieAt) => {
    const { repository, plan } = build(chosen);
    const before = stateOf(repository);
    const { stderr } = await start(process.execPath, [program, JSON.stringify({ ...plan, dieAt })], {
      env,
      detached: true,
    });
    expect(stderr).toBe('');
    const warnings = await inWorkspace(repository.path);
    recovered += warnings.filter((warning) => warning.includes('back as they were')).length;
    expect(stateOf(repository)).toEqual(before);
  });
  const { numRuns } = settings(10);
  await fc.assert(property, settings(10));
  expect(recovered).toBeGreaterThan(numRuns / 3);
});
