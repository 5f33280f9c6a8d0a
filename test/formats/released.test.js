import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { StateFolder } from '../../src/formats/state-folder.ts';
import { hunt } from '../support/cli.js';
import { newFolder, PROJECT } from '../support/folders.js';
import { BUG, line, TEST } from '../support/repository.js';

// The samples were written by the bundle of version 1.0.0, in this repository and with this script.
const SAMPLES = join(PROJECT, 'test/formats');
const history = () => line(16, { 2: { broken: '' }, 4: BUG, 7: { broken: null }, 11: { bug: null }, 13: BUG });
const run = `[ ! -e broken ] || exit 125; ${TEST}`;
const readJson = (...path) => JSON.parse(readFileSync(join(SAMPLES, ...path), 'utf8'));

describe('what version 1 wrote', () => {
  it('as state files opens whole, under the names that two fields have now', () => {
    const files = readdirSync(join(SAMPLES, 'state-v1')).map((name) => readJson('state-v1', name));
    const stored = files.sort((a, b) => a.time - b.time).map(({ run }) => run);
    const folder = newFolder();
    cpSync(join(SAMPLES, 'state-v1'), folder, { recursive: true });
    expect([stored.some(({ mend }) => mend), stored.some(({ floor }) => floor)]).toEqual([true, true]);
    expect(new StateFolder(folder, files[0].hunt).read(expect.unreachable)).toEqual(
      stored.map(({ mend, floor, ...rest }) => ({ ...rest, repair: mend, restart: floor })),
    );
  });

  it('serves a hunt without a run, whose report has every field that it had, with the same values', async () => {
    const state = newFolder();
    cpSync(join(SAMPLES, 'state-v1'), state, { recursive: true });
    const { code, calls, report } = await hunt(history(), { run, state, confidence: 0.8 });
    const { runs, rounds, milliseconds, observations, ...released } = readJson('report-v1.json');
    expect([code, calls]).toEqual([0, []]);
    // The failure is now quoted from the culprit's own run.
    expect(report).toMatchObject({ ...released, failure: { ...released.failure, commit: released.commit } });
    expect([report.runs, report.rounds, report.milliseconds].map((value) => typeof value)).toEqual(
      [runs, rounds, milliseconds].map((value) => typeof value),
    );
    expect(report.observations).toMatchObject(observations.map((line) => ({ ...line, reused: true })));
  });
});
