import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it } from 'vitest';
import { styleFor } from '../../src/cli/style.ts';
import { describeReport } from '../../src/report/describe.ts';
import { resultText, startLine } from '../../src/report/progress.ts';
import { BAD, CULPRIT, exit, finding, found, PARENT, PINPOINTED, reportOf } from '../support/reports.js';

const report = reportOf(found(PINPOINTED));
const terminal = (columns, colours) => styleFor({ isTTY: true, columns, hasColors: () => colours });

describe('the result', () => {
  it('wraps at words on a terminal, under a rule, and keeps commands and code whole', async () => {
    const text = describeReport(report, { style: await terminal(50, false) });
    const [rule, ...lines] = text.split('\n');
    expect(rule).toBe(`── Result ${'─'.repeat(40)}`);
    expect(lines.filter((line) => !line.startsWith('    ') && line.length > 50)).toEqual([]);
    expect(lines.join(' ').trim().split(/ +/)).toEqual(describeReport(report).trim().split(/\s+/));
    expect(text).toContain('"git revert 3333333"');
    expect(text).toContain('- Why this commit: the test failed 3 of 3 runs\n  here and');
    expect(text).toContain('    -export const toCents = (price) => Math.round(price * 100);\n');
  });

  it('has colour only where the terminal does', async () => {
    const coloured = describeReport(report, { style: await terminal(50, true) });
    expect(coloured).toContain('\u001b[31m-export');
    expect(stripVTControlCharacters(coloured)).toBe(describeReport(report, { style: await terminal(50, false) }));
  });

  it('speaks of flags at the desk, and not of notifying', () => {
    const result = { status: 'ambiguous', cause: 'untestable', candidates: [PARENT, CULPRIT] };
    const untestable = reportOf(finding(result));
    expect(describeReport(untestable)).toMatch(/Nobody has been notified[^]*with fixes or carry and/);
    expect(describeReport(untestable, { atDesk: true })).toMatch(/which it was\.\n[^]*with --fixes or --carry and/);
  });

  it('is not wrapped for a pipe', async () => {
    expect(describeReport(report, { style: await styleFor({}) })).toMatch(/^What to do: .*"git revert 3333333"$/m);
  });
});

describe('progress', () => {
  it.each([
    [{ purpose: 'search', commitsLeft: 8 }, '5555555 (searching, 8 commits left)'],
    [
      { purpose: 'confirm', confirmationsLeft: 2, millisecondsLeft: 4000 },
      '5555555 (confirming, 2 runs left, about 4.0s)',
    ],
    [{ purpose: 'confirm', commitsLeft: 1, confirmationsLeft: 3 }, '5555555 (confirming, 3 runs left)'],
    [{ purpose: 'check-machine' }, '5555555 (checking the machine)'],
    [
      { purpose: 'walk', recipe: { commit: CULPRIT, carriedFrom: BAD } },
      '3333333 with the test from 5555555 (looking for a good commit)',
    ],
    [
      { purpose: 'pinpoint', recipe: { commit: CULPRIT, undone: { of: CULPRIT, hunks: 2 }, narrowed: 'tests' } },
      '3333333 with 2 hunks taken out, failing tests only (looking for the lines)',
    ],
  ])('says what a run is for: %j', (start, expected) => {
    expect(startLine({ number: 4, recipe: { commit: BAD }, ...start })).toBe(`Run 4: ${expected}`);
  });

  it('explains a good verdict beside a failing exit code, and avoids "good" in a search for the fix', () => {
    const run = { ending: exit(1), milliseconds: 200, results: { failed: [{}] } };
    expect(resultText({ run, judgement: { verdict: 'good' } })).toBe('good, but other tests fail (exit 1, 0.2s)');
    expect(resultText({ run, judgement: { verdict: 'bad' } }, 'fix')).toBe('fails (exit 1, 0.2s)');
  });
});
