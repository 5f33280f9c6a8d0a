// @module-tag slow
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { quickHunt } from '../support/cli.js';
import { readable } from '../support/pages.js';
import { isRunning, linesOf } from '../support/process.js';
import { BUG, line, TEST } from '../support/repository.js';

const onBug = (action) => `if [ -e bug ]; then ${action}; fi`;

describe('exit codes', () => {
  it('a signal aborts at once', async () => {
    const result = await quickHunt(line(8, { 3: BUG }), { run: `if [ $CALL = 3 ]; then kill -s TERM $$; fi; ${TEST}` });
    expect(result).toMatchObject({ code: 3, report: { result: { status: 'aborted', code: 143 } } });
    expect(result.calls).toHaveLength(3);
  });

  it('a crash aborts, naming the signal and the way to hunt it', { tags: ['tour'] }, async () => {
    const run = onBug('ulimit -c 0; kill -s SEGV $$');
    expect(readable((await quickHunt(line(3, { 3: BUG }), { run })).report)).toMatch(/SIGSEGV[^]*bad-exit-codes: 139/);
    expect((await quickHunt(line(3, { 3: BUG }), { run, 'bad-exit-codes': '134,139' })).culprit).toBe('3');
  });

  it('a command that is missing everywhere blames nobody', async () => {
    const result = await quickHunt(line(5), { run: 'no-such-command' });
    expect(result.status).toBe('good-fails');
    expect(readable(result.report)).toMatch(/Check its spelling[^]*not found/);
  });
});

it('a failure that only uncommitted changes show is not reproduced, and the report says why', async () => {
  const result = await quickHunt(line(2, { 0: { sum: '3' } }).write({ sum: '4' }), {
    run: 'grep -q 3 sum',
  });
  expect(readable(result.report)).toContain('the uncommitted changes in 1 file were set aside');
});

it.for([
  [{ notes: 'edited' }, true],
  [{}, false],
])('says to build again if the last build lacks the edits %j', async ([edits, says], { expect }) => {
  const { stderr } = await quickHunt(line(2, { 0: { notes: '' }, 2: BUG }).write(edits), { setup: 'true', run: TEST });
  expect(stderr.includes('build again'), stderr).toBe(says);
});

describe('a timeout', () => {
  it('is bad where the bad commit hangs, and ends the whole process group', async () => {
    const started = quickHunt(line(2, { 2: BUG }), {
      timeout: '2s',
      run: onBug('sleep 600 & echo $! >> "$SCRATCH/pids"; wait'),
    });
    expect((await started).culprit).toBe('2');
    const pids = linesOf(join(started.scratch, 'pids'));
    expect(pids).not.toEqual([]);
    expect(pids.filter(isRunning)).toEqual([]);
  });
});

describe('the budget', () => {
  it('of time cuts a run short', async () => {
    const result = await quickHunt(line(4, { 2: BUG }), { 'time-limit': '3s', run: 'sleep 600' });
    expect(result.report.result).toMatchObject({ status: 'incomplete', budget: 'time-limit' });
  });
});

describe('shell', () => {
  const piped = '{ test ! -e bug; } | cat';

  it('has no pipefail by default, and has it when bash is asked for', async () => {
    expect((await quickHunt(line(2, { 2: BUG }), { run: piped })).status).toBe('not-reproduced');
    expect((await quickHunt(line(2, { 2: BUG }), { run: piped, shell: 'BASH' })).culprit).toBe('2');
  });

  it('stops a script at its first failing line', async () => {
    expect((await quickHunt(line(2, { 2: BUG }), { run: 'test ! -e bug\r\ntrue' })).culprit).toBe('2');
  });

  it('may be any command with {0}', async () => {
    const run = 'import("node:fs").then((fs) => process.exit(fs.existsSync("bug") ? 1 : 0));';
    expect((await quickHunt(line(2, { 2: BUG }), { run, shell: `"${process.execPath}" {0}` })).culprit).toBe('2');
  });

  it('gets no input, and does not wait for a background process that holds the output', async () => {
    const started = quickHunt(line(2, { 2: BUG }), { run: `cat; sleep 600 & echo $! >> "$SCRATCH/pids"; ${TEST}` });
    expect((await started).culprit).toBe('2');
    expect(linesOf(join(started.scratch, 'pids')).filter(isRunning)).toEqual([]);
  });
});

describe('working-directory', () => {
  it('is where scripts run, and a commit that lacks it is skipped', async () => {
    const repository = line(8, {
      0: { 'app/keep': '' },
      4: { 'app/keep': null },
      5: { 'app/keep': '' },
      7: { 'app/bug': '' },
    });
    const before = repository.state();
    const result = await quickHunt(repository, { 'working-directory': 'app' });
    expect(result.culprit).toBe('7');
    expect(readable(result.report)).toContain('the working directory is missing');
    expect(repository.state()).toEqual(before);
  });

  it('may vanish under the command itself', async () => {
    const repository = line(8, { 2: { 'app/keep': '' }, 7: { 'app/bug': '' } });
    const inside = Object.assign(Object.create(repository), {
      path: join(repository.path, 'app'),
      nameOf: (id) => repository.nameOf(id),
    });
    expect((await quickHunt(inside, { state: '../.git/state' })).culprit).toBe('7');
  });
});

describe('setup', () => {
  const build =
    'echo "$FIRSTBAD_COMMIT" >> "$SCRATCH/setups"; mkdir -p out; if [ -e bug ]; then echo bad; fi > out/built';
  const history = { 0: { '.gitignore': 'out/\n' }, 3: BUG };

  it('runs at each commit, so that no build lingers', async () => {
    expect((await quickHunt(line(6, history), { setup: build, run: '[ ! -s out/built ]' })).culprit).toBe('3');
  });

  it('that fails at the bad commit is the regression', async () => {
    const result = await quickHunt(line(8, { 2: BUG, 5: { broken: '' } }), { setup: '[ ! -e broken ]' });
    expect(result).toMatchObject({ culprit: '5', calls: [] });
    expect(readable(result.report)).toContain('broke the build (setup)');
  });

  it.each([
    [false, 1],
    [true, 8],
  ])('with isolate %s runs %i times for eight repeats, each of which starts clean', async (isolate, setups) => {
    const run =
      '[ -e out/built ]; [ ! -e left ]; [ "$(cat lock)" = installed ]; [ "$(cat source)" = old ]; touch left; echo new > source';
    const started = quickHunt(line(2, { 0: { lock: 'old', source: 'old' } }), {
      isolate,
      run,
      setup: `${build}; echo installed > lock`,
    });
    expect(await started).toMatchObject({ status: 'not-reproduced', calls: new Array(8).fill('2') });
    expect(linesOf(join(started.scratch, 'setups'))).toHaveLength(setups);
  });

  it('may start a server that lives until the next commit', async () => {
    const started = quickHunt(line(2, { 2: BUG }), {
      setup: 'sleep 600 & echo $! >> "$SCRATCH/pids"',
      run: `kill -0 "$(tail -n 1 "$SCRATCH/pids")" || exit 200; ${TEST}`,
    });
    expect((await started).culprit).toBe('2');
    expect(linesOf(join(started.scratch, 'pids')).filter(isRunning)).toEqual([]);
  });

  it('is not fooled by an ignored cache, with or without isolate', async () => {
    const cached = {
      setup: '[ -e out/built ] || { mkdir -p out; if [ -e bug ]; then echo bad; fi > out/built; }',
      run: '[ ! -s out/built ]',
    };
    expect(await quickHunt(line(6, history), cached)).toMatchObject({ culprit: '3', report: { staleBuild: true } });
    expect((await quickHunt(line(6, history), { ...cached, isolate: true })).culprit).toBe('3');
  });
});

describe('output', () => {
  it('that is a flood, an endless line and bytes that are not UTF-8 keeps its failing line and stays small', async () => {
    const noise = [
      'yes "an ordinary line of output" | head -c 5000000',
      'head -c 5000000 /dev/zero | tr "\\0" x; echo',
      'printf "\\377\\376\\0\\300\\n"',
    ].join('; ');
    const run = `if [ -e bug ]; then ${noise}; echo "Error: the sum is wrong"; ${noise}; exit 1; fi`;
    const { culprit, report } = await quickHunt(line(2, { 2: BUG }), { run });
    expect(culprit).toBe('2');
    expect(report.failure.excerpt).toContain('Error: the sum is wrong');
    expect(report.failure.excerpt.length).toBeLessThan(20_000);
  });
});
