// @module-tag slow
import { chmodSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CLI, quickHunt } from '../support/cli.js';
import { cleanEnv, newFolder, writeFiles } from '../support/folders.js';
import { isRunning, linesOf, start, until } from '../support/process.js';
import { BUG, line, TEST } from '../support/repository.js';
import { busyCheckout } from '../workspace/busy-checkout.js';

const VANDAL = `echo junk > lock; mkdir -p out litter/deep; echo junk > out/report.xml; echo junk > litter/deep/file; rm -rf notes; git add lock; ${TEST}`;
// The output fills the pipe, so the script gets past it only once the hunt is watching.
const WAIT_AT = (call) =>
  `if [ $CALL = ${call} ]; then trap '' TERM INT; head -c 1000000 /dev/zero; sleep 600 & echo "$$\n$!" > "$SCRATCH/p"; mv "$SCRATCH/p" "$SCRATCH/pids"; wait; fi`;
const waiting = async (started) => {
  await until(() => existsSync(join(started.scratch, 'pids')));
  return linesOf(join(started.scratch, 'pids'));
};

describe('the checkout', () => {
  it.each([{}, { jobs: 3 }])('is as it was after a hunt with %j', { tags: ['tour'] }, async (options) => {
    const repository = busyCheckout();
    const before = repository.state();
    const { culprit, stderr } = await quickHunt(repository, { run: VANDAL, ...options });
    expect([culprit, repository.state()]).toEqual(['5', before]);
    expect(stderr).not.toContain('firstbad-removed');
  });

  it('never has its hooks run', async () => {
    const repository = line(6, { 4: BUG });
    const scratch = newFolder();
    for (const hook of [
      'post-checkout',
      'post-merge',
      'post-index-change',
      'reference-transaction',
      'prepare-commit-msg',
    ]) {
      repository.write({ [`.git/hooks/${hook}`]: `#!/bin/sh\necho ${hook} >> ${scratch}/hooks\n` });
      chmodSync(join(repository.path, '.git/hooks', hook), 0o755);
    }
    for (const isolate of [false, true]) expect((await quickHunt(repository, { isolate })).culprit).toBe('4');
    expect(linesOf(join(scratch, 'hooks'))).toEqual([]);
    repository.git('checkout', '--detach');
    expect(linesOf(join(scratch, 'hooks'))).toContain('post-checkout');
  });

  it('hands what setup adds to GITHUB_ENV and GITHUB_PATH to run, and to no later step', async () => {
    const job = newFolder();
    writeFiles(job, { env: '', path: '', 'bin/tool': '#!/bin/sh\n' });
    chmodSync(join(job, 'bin/tool'), 0o755);
    const { culprit } = await quickHunt(line(4, { 3: BUG }), {
      setup: `[ -z "$BUILT" ] || exit 200; echo "BUILT=$FIRSTBAD_COMMIT" >> "$GITHUB_ENV"; echo ${job}/bin >> "$GITHUB_PATH"`,
      run: `tool && [ "$BUILT" = "$FIRSTBAD_COMMIT" ] || exit 200; ${TEST}`,
      env: { GITHUB_ENV: join(job, 'env'), GITHUB_PATH: join(job, 'path') },
    });
    expect([culprit, linesOf(join(job, 'env')), linesOf(join(job, 'path'))]).toEqual(['3', [], []]);
  });

  it('keeps a log that the hunt itself is being written to', async () => {
    const repository = line(6, { 4: BUG });
    await start(
      'sh',
      [
        '-c',
        `"$0" "$1" --good HEAD~6 --confidence 0.99 -- test ! -e bug 2> progress.log | tee result.log`,
        process.execPath,
        CLI,
      ],
      { cwd: repository.path, env: cleanEnv() },
    );
    expect(repository.read('progress.log')).toMatch(/Run 1: [^]*Run 5: /);
    expect(repository.read('result.log')).toContain(repository.ids[4]);
  });
});

describe('an interrupted hunt', () => {
  it.each(['SIGTERM', 'SIGINT'])('ends even a stubborn script on %s and puts everything back', async (signal) => {
    const repository = busyCheckout();
    const before = repository.state();
    const started = quickHunt(repository, { run: `${WAIT_AT(3)}; ${VANDAL}` });
    const pids = await waiting(started);
    started.child.kill(signal);
    expect(await started).toMatchObject({ code: 130, status: 'aborted' });
    expect(pids.filter(isRunning)).toEqual([]);
    expect(repository.state()).toEqual(before);
  });

  async function killDuringScript(repository, options) {
    const started = quickHunt(repository, { run: `echo junk > litter.txt; ${WAIT_AT(2)}; ${VANDAL}`, ...options });
    const pids = await waiting(started);
    started.child.kill('SIGKILL');
    await until(() => !pids.some(isRunning) && existsSync(join(repository.path, '.git/firstbad/saved/died')));
  }

  it.each([{}, { isolate: true }])(
    'with %j takes its script along on SIGKILL, and the next start recovers',
    async (options) => {
      const repository = busyCheckout();
      const before = repository.state();
      await killDuringScript(repository, options);
      expect((await quickHunt(repository)).culprit).toBe('5');
      expect(repository.state()).toEqual(before);
    },
  );
});
