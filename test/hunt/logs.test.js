import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { quickHunt, sometimes } from '../support/cli.js';
import { newFolder } from '../support/folders.js';
import { readable } from '../support/pages.js';
import { BUG, line, repositoryOf, TEST } from '../support/repository.js';

function saved(content) {
  const path = join(newFolder(), 'bisect.log');
  writeFileSync(path, content);
  return path;
}

describe('our log replays in git to the same commit', () => {
  const merged = (files, fork = 0) =>
    repositoryOf([
      { name: 'old' },
      { name: 0, files: { feature: '' } },
      { name: 1, files: files[1] },
      { name: 't1', parents: [fork], branch: 'topic' },
      { name: 't2', files: files.t2, branch: 'topic' },
      { name: 'merge', parents: [1, 't2'] },
      { name: 2 },
    ]);

  it.each([
    ['on a line', () => line(16, { 11: BUG }), {}],
    [
      'with skips',
      () => line(16, { 7: { broken: '' }, 10: { broken: null }, 13: BUG }),
      { run: `[ ! -e broken ] || exit 125; ${TEST}` },
    ],
    [
      'inside a mended stretch',
      () => line(16, { 4: { broken: '' }, 8: BUG, 12: { broken: null } }),
      { run: `[ ! -e broken ] || exit 125; ${TEST}` },
    ],
    [
      'with a flaky test',
      () => line(16, { 10: BUG }),
      { run: `if [ -e bug ] && ${sometimes(70)}; then exit 1; fi`, confidence: 0.99 },
    ],
    ['broken twice', () => line(16, { 3: BUG, 11: { bug: null }, 13: BUG }), {}],
    ['on a merged branch', () => merged({ t2: BUG }), {}],
    ['on a branch that forked before good', () => merged({ t2: BUG }, 'old'), {}],
    ['at a merge, by first parents', () => merged({ t2: BUG }), { history: 'first-parent' }],
    [
      'at a merge of a branch that fails throughout',
      () => merged({ t2: BUG }, 'old'),
      { run: '[ -e feature ] && [ ! -e bug ]' },
    ],
    ['at a clash', () => merged({ 1: { a: '' }, t2: { b: '' } }), { run: '[ ! -e a ] || [ ! -e b ]' }],
    [
      'with good on another branch',
      () => line(8, { 6: BUG }).add([{ name: 'release', parents: [2], branch: 'release' }]),
      { good: 'release' },
    ],
  ])('%s', async (_, build, options) => {
    const repository = build();
    const log = join(newFolder(), 'out.log');
    const { report } = await quickHunt(repository, { ...options, log });
    // Git lists its verdict among the refs, and has nothing left to test once it has one.
    repository.git('bisect', 'replay', log);
    expect(repository.git('rev-parse', 'refs/bisect/bad')).toBe(report.commit);
    expect(repository.git('bisect', 'log').split('\n').at(-1)).toContain(`[${report.commit}]`);
  });
});

describe('replay', () => {
  /** A log that git itself wrote, of a hunt that stopped halfway. */
  function halfway({ terms = [], words = ['good', 'bad'], slip = false } = {}) {
    const repository = line(32, { 21: BUG });
    const [good, bad] = words;
    repository.git('bisect', 'start', ...terms, 'HEAD', 'HEAD~32');
    repository.git('bisect', good, repository.ids[16]);
    repository.git('bisect', 'skip', repository.ids[25]);
    repository.git('bisect', bad, repository.ids[24]);
    repository.git('bisect', good, repository.ids[slip ? 22 : 20]);
    const log = `${repository.git('bisect', 'log')}\n`;
    repository.git('bisect', 'reset');
    // HEAD moves on, and the log must still mean the commits that it meant.
    return { repository: repository.extend(5), log };
  }
  const replay = (repository, content) => quickHunt(repository, { good: null, replay: saved(content) });

  it.each([
    ['as git wrote it', (log) => log],
    ['with CRLF and a byte-order mark', (log) => `\ufeff${log.replaceAll('\n', '\r\n')}`],
    ['as PowerShell saves it', (log) => Buffer.from(`\ufeff${log.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['in big-endian UTF-16 without a mark', (log) => Buffer.from(log, 'utf16le').swap16()],
    ['with a subject in a legacy code page', (log) => Buffer.from(log.replaceAll('Commit', 'Café'), 'latin1')],
  ])('goes on from a log %s', async (_, save) => {
    const { repository, log } = halfway();
    const result = await replay(repository, save(log));
    expect(result).toMatchObject({ culprit: '21', report: { refuted: [] } });
    expect(new Set(result.calls)).toEqual(new Set(['32', '0', '22', '21', '20']));
  });

  it.each([
    [
      ['--term-old=fast', '--term-new=slow'],
      ['fast', 'slow'],
    ],
    [
      ['--term-good', 'works', '--term-bad', 'broken'],
      ['works', 'broken'],
    ],
  ])('reads custom terms: %j', async (terms, words) => {
    const { repository, log } = halfway({ terms, words });
    expect((await replay(repository, log)).culprit).toBe('21');
  });

  it('finds out and reports a wrong verdict', async () => {
    const { repository, log } = halfway({ slip: true });
    const result = await replay(repository, log);
    expect(result).toMatchObject({
      culprit: '21',
      report: { refuted: [{ commit: repository.ids[22], claimed: 'good' }] },
    });
    expect(readable(result.report)).toContain('The replayed log is wrong');
  });

  it('names nobody on the word of a finished log alone', async () => {
    const repository = line(8, { 6: BUG });
    const log = [
      'start',
      `bad ${repository.ids[8]}`,
      `good ${repository.ids[0]}`,
      `bad ${repository.ids[3]}`,
      `good ${repository.ids[2]}`,
    ];
    const result = await replay(repository, log.map((command) => `git bisect ${command}`).join('\n'));
    expect(result).toMatchObject({ culprit: '6', report: { refuted: [{ claimed: 'bad' }] } });
  });

  it.each([
    'touch ran',
    'git bisect run touch ran',
    'git bisect good $(touch ran)',
    "git bisect good 'open",
    'git bisect bad 0123abcd',
    'git bisect good',
  ])('names the line of "%s", and runs nothing', async (command) => {
    const repository = line(3);
    const result = await replay(repository, `# a comment\ngit bisect start\n${command}\n`);
    expect(result).toMatchObject({
      code: 2,
      calls: [],
      stderr: expect.stringMatching(/^firstbad: replay, line 3: .*\n$/),
    });
    expect(existsSync(join(repository.path, 'ran'))).toBe(false);
  });

  it('refuses a file beyond the limit', async () => {
    expect((await replay(line(1), '#'.repeat(2 ** 20 + 1))).stderr).toContain('larger than 1 MiB');
  });
});
