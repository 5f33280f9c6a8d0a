// @module-tag slow
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { hunt, QUICK } from '../support/cli.js';
import { newFolder } from '../support/folders.js';
import { linesOf } from '../support/process.js';
import { BUG, line, TEST } from '../support/repository.js';

describe('jobs', () => {
  it('tests seven of 256 commits at once, in six rounds at most', async () => {
    // The first round can end only if all seven are running together.
    const gather = 'pwd >> "$SCRATCH/places"; until [ "$(wc -l < "$SCRATCH/places")" -ge 7 ]; do sleep 0.05; done';
    const started = hunt(line(256, { 170: BUG }), { jobs: 7, run: `${gather}; ${TEST}` });
    const { culprit, report } = await started;
    expect(culprit).toBe('170');
    expect(report.rounds).toBeLessThanOrEqual(6);
    expect(new Set(linesOf(join(started.scratch, 'places'))).size).toBe(7);
  });

  it('ends a run that no longer matters', async () => {
    const result = await hunt(line(32, { 2: { slow: '' }, 12: { slow: null }, 30: BUG }), {
      jobs: 5,
      run: `[ ! -e slow ] || sleep 600; ${TEST}`,
    });
    expect(result.culprit).toBe('30');
    expect(result.stderr).toContain('ended early');
  });

  it('ends all the others when one aborts', async () => {
    expect((await hunt(line(32, { 32: BUG }), { jobs: 4, run: '[ ! -e bug ] || exit 200; sleep 600' })).status).toBe(
      'aborted',
    );
  });
});

describe('state', () => {
  it('lets a hunt go on where it stopped, with no run repeated', { tags: ['tour'] }, async () => {
    const repository = line(8, { 3: BUG });
    const first = await hunt(repository, { state: 'hunt-state', 'max-runs': 4, ...QUICK });
    expect(first).toMatchObject({ status: 'incomplete', code: 4, calls: ['8', '0', '4', '2'] });
    const second = await hunt(repository, { state: 'hunt-state', ...QUICK });
    expect([second.culprit, second.calls[0]]).toEqual(['3', '3']);
    expect(readdirSync(join(repository.path, 'hunt-state'))).toHaveLength(4 + second.calls.length);
  });

  it('serves the same script again, and not once an untracked helper has changed', async () => {
    const repository = line(8, { 3: BUG, 6: { bug2: '' } }).write({ 'check.sh': TEST });
    const options = { state: newFolder(), run: '. ./check.sh', ...QUICK };
    await hunt(repository, options);
    expect(await hunt(repository, options)).toMatchObject({ culprit: '3', calls: [] });
    const result = await hunt(repository.write({ 'check.sh': '[ ! -e bug2 ]' }), options);
    expect(result).toMatchObject({ culprit: '6', stderr: expect.stringContaining('from a hunt with another script') });
  });

  it('carries runs from plan and probe on the command line into the hunt', async () => {
    const [repository, options] = [line(2, { 2: BUG }), { state: newFolder(), ...QUICK }];
    const { matrix } = (await hunt(repository, { ...options, mode: 'plan', jobs: 2 })).report;
    expect(matrix).toHaveLength(2);
    for (const commit of matrix)
      expect((await hunt(repository, { ...options, mode: 'probe', commit })).calls).toHaveLength(1);
    const { culprit, report } = await hunt(repository, options);
    expect(culprit).toBe('2');
    const reused = report.observations.filter(({ reused }) => reused).map(({ commit }) => commit);
    expect(reused.sort()).toEqual(matrix.sort());
  });
});
