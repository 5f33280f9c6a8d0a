import { describe, expect, it } from 'vitest';
import { describeReport } from '../../src/report/describe.ts';
import { titleOf } from '../../src/report/title.ts';
import * as sample from '../support/reports.js';

const { BAD, CULPRIT, GOOD, LATER, PARENT, NIGHTLY, exit, failing, finding, goodFails, reportOf, runLine } = sample;
const words = (found, facts, context) => describeReport(reportOf(found, facts), { context });
const advice = (...args) => /^What to do: (.*)/m.exec(words(...args))[1];
const ISOLATED = { script: { isolated: true } };
const EDITED = { editsSetAside: 2, editedFiles: ['notes.md', 'test/cart.test.js'] };

describe('where the good commit fails too, the advice begins with', () => {
  it.each([
    ['isolate', { failure: failing("Error: Cannot find module 'dep'") }, ISOLATED, /^give the install .*isolate/],
    [
      'isolate, for a command inside the checkout',
      { failure: failing('sh: 1: jest: not found', { ending: exit(127) }) },
      ISOLATED,
      /^give the install/,
    ],
    [
      'a mistyped command, even with isolate',
      { unknownCommand: 'nmp' },
      ISOLATED,
      /^there is no nmp at either end. Check its spelling/,
    ],
    [
      'a command that cannot start',
      { failure: failing('', { ending: exit(126) }) },
      {},
      /^the shell cannot find or start/,
    ],
    [
      'a terminal',
      { failure: failing('the input device is not a TTY') },
      {},
      /^the test seems to want a terminal.*script -qec 'npm test'/,
    ],
    [
      'a terminal, as C words it',
      { failure: failing('stty: Inappropriate ioctl for device') },
      {},
      /^the test seems to want a terminal/,
    ],
    ['a full disk', { failure: failing('OSError: No space left on device') }, {}, /^free some disk space/],
    ['a port in use', { failure: failing('error: address already in use') }, {}, /^free the port.*earlier run/],
    [
      'an edit to the test',
      { failure: failing('at test/cart.test.js:4:9') },
      EDITED,
      /^commit your edit.*\(test\/cart.test.js and notes.md\)/,
    ],
    ['the world, where an edit is to another file', {}, EDITED, /^look for what changed outside/],
    [
      'the world, where setup installs',
      { failure: failing("Cannot find module 'x'") },
      { script: { isolated: true, setup: 'npm ci' } },
      /^look for what changed outside/,
    ],
    [
      'the world, where a page is not found',
      { failure: failing('expected 200, got 404 Not Found') },
      ISOLATED,
      /^look for what changed outside/,
    ],
  ])('%s', (_, more, facts, expected) => expect(advice(goodFails(more), facts)).toMatch(expected));
});

describe('a failure that does not come again', () => {
  const passes = finding({ status: 'not-reproduced', cause: 'passes' }, { failure: undefined });

  it('is put down to uncommitted edits before a flake', () => {
    expect(words(passes, EDITED)).toContain(
      'the uncommitted changes in 2 files were set aside (notes.md and test/cart.test.js)',
    );
    expect(words(passes, EDITED)).not.toContain('flake');
  });

  it('is put down to the step that did fail', () => {
    expect(advice(passes, {}, { otherStepFailed: 'Run npm ci' })).toBe('read the log of the step that failed.');
  });
});

describe('a broken machine', () => {
  const broken = (more) =>
    finding({
      status: 'incomplete',
      cause: 'environment',
      control: GOOD,
      afterFailure: false,
      candidates: [CULPRIT, LATER],
      ...more,
    });

  it('is quoted, with its remedy, and is no flaky test', () => {
    const text = words(broken({ fault: { kind: 'disk', line: 'OSError: No space left on device' } }));
    expect(text).toMatch(/1111111 .*"OSError: No space left on device".*2 of 4 suspects left/);
    expect(text).toContain('What to do: free some disk space');
    expect(text).not.toMatch(/flaky|earlier run/);
  });

  it('may be the doing of an earlier run', () => {
    expect(words(broken({ afterFailure: true }))).toContain('An earlier run may have left something behind');
  });
});

describe('an abort', () => {
  const aborted = (code, signal, more) =>
    finding(
      { status: 'aborted', cause: 'exit', commit: LATER, stage: 'run', code, signal, ...more },
      { failure: failing('last words', { commit: LATER, ending: exit(code, signal) }) },
    );

  it.each([
    ['a crash', aborted(139, 'SIGSEGV'), /SIGSEGV[^]*"bad-exit-codes: 139"/, /skip:/],
    ['a count', aborted(130, 'SIGINT', { countsFailures: true }), /130 tests failed[^]*125,128-255/, /SIGINT|signal/],
    ['a kill that is not the bug', aborted(137, 'SIGKILL', { codeAtBad: 1 }), /exit 1, so[^]*memory/, /bad-exit-codes/],
    [
      'a crash that is not the bug',
      aborted(139, 'SIGSEGV', { codeAtBad: 1 }),
      /"skip: 4444444"/,
      /bad-exit-codes|memory/,
    ],
  ])('by %s has advice that fits', (_, result, wanted, unwanted) => {
    expect(words(result)).toMatch(wanted);
    expect(words(result)).not.toMatch(unwanted);
  });

  it('promises to go on only where the runs were kept', () => {
    const cancelled = finding({ status: 'aborted', cause: 'cancelled' }, { candidates: [PARENT, CULPRIT, LATER] });
    expect(words(cancelled)).toContain('The range so far is 3 of 4 suspects: from 2222222 to 4444444.');
    expect(words(cancelled, { runsKept: true })).toContain('to resume, run the same command again');
    expect(words(aborted(139), { runsKept: true })).toContain('runs so far are kept');
    expect(words(cancelled, { runsKept: true }, NIGHTLY)).not.toContain('resume');
    expect(words(cancelled) + words(aborted(139))).not.toMatch(/resume|kept/);
  });
});

describe('commits that no run could test', () => {
  const flaky = (more) => finding({ status: 'flaky', confidence: 0.99 }, more);

  it.each([
    { untestedBumps: { commits: [LATER], files: ['Cargo.lock'] } },
    { invisibleChanges: [{ commit: LATER, files: ['.nvmrc'] }] },
  ])('are never cleared: %j', (details) => {
    for (const make of [goodFails, flaky]) {
      expect(words(make())).toContain('is to blame');
      expect(titleOf(reportOf(make(details))) + words(make(details))).not.toContain('is to blame');
    }
  });
});

it('sends nobody after a dependency once those are ruled out', () => {
  const releaseSearch = { outcome: 'ruled-out', asOf: '2026-01-04T03:17:00Z' };
  expect(advice(goodFails())).toContain('a dependency');
  expect(advice(goodFails({ releaseSearch }))).not.toContain('a dependency');
});

it('quotes what keeps a candidate from being tested', () => {
  const result = { status: 'ambiguous', cause: 'untestable', confidence: 0.9, candidates: [CULPRIT, LATER] };
  const untestable = { commit: CULPRIT, excerpt: 'shim.h: No such file' };
  expect(words(finding(result, { untestable }))).toContain(
    '3333333 cannot be tested, and prints:\n\n    shim.h: No such file',
  );
});

it('shows when the job was last green, and how its runner has changed', () => {
  const runnerChanges = [{ what: 'image', from: '20260101.1', to: '20260108.2' }];
  expect(words(goodFails(), {}, { ...NIGHTLY, lastGreenAt: '2026-01-04T03:17:42Z', runnerChanges })).toContain(
    'The last green run was on 2026-01-04 at 03:17 UTC. The runner has changed since:\n\n- image from 20260101.1 to 20260108.2',
  );
});

describe('every outcome without a culprit', () => {
  const ambiguous = (cause, reason) => ({ status: 'ambiguous', cause, reason, confidence: 0.9, candidates: [CULPRIT] });
  const results = [
    ...[
      'untestable',
      'outside-paths',
      'gradual',
      'unconfirmed',
      'passed-on-record',
      'turned-off',
      'not-content',
      'entangled',
    ].map((cause) => ambiguous(cause)),
    { ...ambiguous('later-bump'), packages: ['fees'], candidates: [CULPRIT, LATER] },
    { ...ambiguous('replaced'), candidates: [CULPRIT, LATER] },
    ...[
      'unsure-steps',
      'stale-build',
      'other-culprits',
      'dependencies-changed',
      'isolated',
      'inseparable',
      'written-before',
      'world-changed',
    ].map((why) => ambiguous('never-passed', why)),
    ambiguous('never-passed', 'like-older-tests'),
    ...['before-range', 'cannot-run-earlier', 'failed-before', 'regenerated'].map((how) => ({
      ...ambiguous('exposed'),
      how,
    })),
    ...['ms', 'bytes', undefined].map((unit) => ({
      ...ambiguous('budget'),
      unit,
      shares: [
        { commit: CULPRIT, added: 9000 },
        { commit: LATER, added: 10 },
      ],
    })),
    ...['passes', 'untestable', 'no-shift'].map((cause) => ({ status: 'not-reproduced', cause })),
    { status: 'good-fails', good: GOOD },
    { status: 'bad-merge-base', mergeBase: PARENT },
    { status: 'flaky', confidence: 0.99 },
    { status: 'incomplete', budget: 'max-runs', candidates: [] },
    { status: 'incomplete', cause: 'environment', control: GOOD, afterFailure: false, candidates: [] },
    { status: 'aborted', cause: 'cancelled' },
    { status: 'aborted', cause: 'error', message: 'git checkout failed' },
    { status: 'aborted', cause: 'exit', commit: BAD, stage: 'setup', code: 139 },
  ];

  it.each(['break', 'fix'])('has words of its own with find: %s', (find) => {
    const texts = results.map((result) => words(finding(result), { find }));
    expect(new Set(texts).size).toBe(results.length);
    for (const text of texts) {
      expect(text).toMatch(/^.*"cents are not lost".*\n\n.+\n\nWhat to do: [a-z].*\.\n/);
      expect(text).not.toMatch(/undefined|\bfalse\b|\bnull\b|NaN|A commit broke|\S {2}\S| \.|\.\./);
    }
  });

  it('says of a test that never passed neither that it broke nor who added it to blame', () => {
    const result = ambiguous('never-passed', 'dependencies-changed');
    const observations = [runLine(PARENT, 'bad', { carriedFrom: CULPRIT })];
    const text = words(finding(result, { testAddedBy: CULPRIT, observations }));
    expect(text).toMatch(/has never passed[^]*or turned on, in 3333333[^]*give the install command as setup/);
    expect(text).not.toContain('broke');
  });

  it('does not say "never passed" of a test that could not run on older code', () => {
    const observations = [runLine(PARENT, 'skip', { carriedFrom: CULPRIT })];
    const text = words(finding(ambiguous('never-passed', 'inseparable'), { testAddedBy: CULPRIT, observations }));
    expect(text).toContain('could not be run on older code');
    expect(text).not.toContain('never passed');
  });
});
