// @module-tag slow
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describeReport } from '../../src/report/describe.ts';
import { quickHunt } from '../support/cli.js';
import { line } from '../support/repository.js';

const RUN = 'if grep -q 6 lib/fee; then echo "Error: the fee is wrong"; exit 1; fi';
const textOf = ({ report }) => describeReport(report).replace(/\s+/g, ' ');

/** A library whose commit 5 breaks the fee, and a shop whose commit 2 moves it from one pointer to the other. */
function shop({ from = 1, to = 8, change = {}, library = brokenLibrary() } = {}) {
  const pin = (commit) => ({ lib: { submodule: library.ids[commit] } });
  const modules = `[submodule "lib"]\n\tpath = lib\n\turl = file://${library.path}\n`;
  const files = { ...pin(to), ...change };
  return { library, repository: line(2, { 0: { '.gitmodules': modules, ...pin(from) }, 2: { bare: true, files } }) };
}
const brokenLibrary = () =>
  line(8, { 0: { fee: '5\n' }, 5: { files: { fee: '6\n' }, author: 'Upstream author <upstream@example.com>' } });
const huntIn = (repository, options) => quickHunt(repository, { run: RUN, pinpoint: true, ...options });

describe('inside a submodule bump', () => {
  it('the commit and its lines are found in a shallow clone, which is put back', { tags: ['tour'] }, async () => {
    const { library, repository } = shop();
    repository.git('submodule', 'update', '--init', '--depth=1');
    repository.write({ 'lib/mine': 'mine', 'lib/work/1/0.txt': 'edited' });
    const before = repository.state();
    const result = await huntIn(repository);
    expect(result.culprit, result.stderr).toBe('2');
    expect(result.report.upstream, result.stderr).toMatchObject({
      path: 'lib',
      commit: library.ids[5],
      lastGood: library.ids[4],
      author: 'Upstream author',
      lines: [{ path: 'fee', start: 1, end: 1 }],
    });
    expect(result.stdout).not.toContain('upstream@example.com');
    expect(repository.state()).toEqual(before);
    expect(repository.git('-C', 'lib', 'rev-parse', 'HEAD')).toBe(library.ids[8]);
  });

  it('so they are in worktrees, beside other changes, where the user has no clone of it', async () => {
    const { library, repository } = shop({ from: 3, to: 6, change: { notes: 'more\n' } });
    const { report, stderr } = await huntIn(repository, { jobs: 2 });
    expect(report.upstream, stderr).toMatchObject({ commit: library.ids[5], lines: [{ path: 'fee' }] });
  });

  it('a whole clone needs no server', async () => {
    const { library, repository } = shop({ from: 4, to: 6 });
    repository.git('submodule', 'update', '--init');
    rmSync(join(library.path, '.git'), { recursive: true });
    expect((await huntIn(repository)).report.upstream?.commit).toBe(library.ids[5]);
  });

  it.each([
    ['went backwards', 2, 1],
    ['went to another line of history', 2, 'side'],
  ])('a pointer that %s gets one sentence', async (words, from, to) => {
    const library = line(2, { 0: { fee: '6\n' }, 2: { fee: '5\n' } });
    library.add([{ name: 'side', parents: [0], branch: 'side' }]);
    const { repository } = shop({ library, from, to });
    const result = await huntIn(repository);
    expect([result.culprit, result.report.upstream]).toEqual(['2', undefined]);
    expect(textOf(result)).toContain(`lib ${words}`);
  });

  it('a server that never answers is left when the time is up', async () => {
    const { library, repository } = shop();
    repository.git('submodule', 'update', '--init', '--depth=1');
    repository.git('-C', 'lib', 'fetch', '--depth=1', 'origin', library.ids[1]);
    const server = createServer(() => {}).listen(0, '127.0.0.1');
    onTestFinished(() => server.close().closeAllConnections());
    await once(server, 'listening');
    repository.git('-C', 'lib', 'remote', 'set-url', 'origin', `http://127.0.0.1:${server.address().port}/lib`);
    // Git itself would give up after 30 seconds of silence, unless it is told otherwise.
    const result = await huntIn(repository, { 'time-limit': '10s', env: { GIT_HTTP_LOW_SPEED_TIME: '90' } });
    expect([result.culprit, result.report.upstreamSearch?.outcome]).toEqual(['2', 'unavailable']);
  });

  it('a history that cannot be fetched gets one sentence', async () => {
    const { library, repository } = shop();
    repository.git('submodule', 'update', '--init', '--depth=1');
    repository.git('-C', 'lib', 'fetch', '--depth=1', 'origin', library.ids[1]);
    rmSync(join(library.path, '.git'), { recursive: true });
    const result = await huntIn(repository);
    expect(result.culprit).toBe('2');
    expect(textOf(result)).toMatch(/The history of lib from \w+ to \w+ could not be fetched/);
  });
});
