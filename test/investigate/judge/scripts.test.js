import { describe, expect, it } from 'vitest';
import { readable } from '../../support/pages.js';
import { BUG, hunt, line, quickHunt, TEST } from '../../support/simulated.js';

describe('exit codes', () => {
  it('from 1 to 127, but for 125, are bad', async () => {
    const codes = { 1: { code: '126' }, 2: { code: '124' }, 4: { code: '127' }, 8: { code: '2' } };
    const result = await quickHunt(line(8, { 0: { code: '0' }, ...codes }), {
      run: ({ read }) => Number(read('code')),
    });
    expect([result.culprit, result.calls.slice(0, 5)]).toEqual(['1', ['8', '0', '4', '2', '1']]);
  });

  it.each([128, 143, 255])('%i aborts at once', async (code) => {
    const result = await quickHunt(line(8, { 3: BUG }), { run: (seen) => (seen.call === 3 ? code : TEST(seen)) });
    expect(result).toMatchObject({ code: 3, report: { result: { status: 'aborted', code } } });
    expect(result.calls).toHaveLength(3);
  });

  it('that bad-exit-codes lists are bad', async () => {
    const run = ({ has }) => (has('bug') ? 139 : 0);
    expect((await quickHunt(line(5, { 3: BUG }), { run, inputs: { 'bad-exit-codes': '134,139' } })).culprit).toBe('3');
  });

  it('125 at the bad commit reproduces nothing', async () => {
    const result = await quickHunt(line(5), { run: () => 125 });
    expect(readable(result.report)).toContain('gave no verdict: the script asked to skip it');
  });
});

describe('a timeout', () => {
  it('is a skip where the bad commit fails otherwise', async () => {
    const result = await quickHunt(line(8, { 4: { slow: '' }, 5: { slow: null }, 7: BUG }), {
      inputs: { timeout: '2s' },
      run: (seen) => (seen.has('slow') ? { code: 0, milliseconds: 600_000 } : TEST(seen)),
    });
    expect(result.culprit).toBe('7');
    expect(result.report.observations.map(({ reason }) => reason)).toContain('timeout');
  });
});

describe('the budget', () => {
  it('of runs ends in incomplete, with the narrowed range', async () => {
    const result = await quickHunt(line(16, { 11: BUG }), { inputs: { 'max-runs': 4 } });
    expect(result).toMatchObject({
      status: 'incomplete',
      code: 4,
      candidates: ['9', '10', '11', '12'],
      calls: ['16', '0', '8', '12'],
    });
  });
});

describe('setup', () => {
  it('that fails skips the commit', async () => {
    const result = await quickHunt(line(8, { 4: { broken: '' }, 5: { broken: null }, 7: BUG }), {
      setup: ({ has }) => !has('broken'),
    });
    expect(result.culprit).toBe('7');
    expect(result.calls).not.toContain('4');
  });

  it('that fails at the bad commit is the regression', async () => {
    const result = await quickHunt(line(8, { 2: BUG, 5: { broken: '' } }), { setup: ({ has }) => !has('broken') });
    expect(result).toMatchObject({ culprit: '5', calls: [] });
    expect(readable(result.report)).toContain('broke the build (setup)');
  });

  it('that fails at the bad commit only once is not', async () => {
    let setups = 0;
    const setup = () => ++setups > 1;
    expect((await hunt(line(8, { 5: BUG }), { setup })).culprit).toBe('5');
  });
});
