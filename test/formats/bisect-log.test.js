import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readReplay } from '../../src/formats/replay.ts';
import { openRepository } from '../../src/git/repository.ts';
import { quickHunt } from '../support/cli.js';
import { cleanEnv, newFolder } from '../support/folders.js';
import { readable } from '../support/pages.js';
import { refusalOf } from '../support/refusal.js';
import * as real from '../support/repository.js';
import * as simulated from '../support/simulated.js';

const { BUG, SKIPPING, sometimes } = simulated;

/** Simulated and real commits of one name have different ids. */
const translate = (text, from, to) => text.replace(/\b[0-9a-f]{40}\b/g, (id) => to.ids[from.nameOf(id)]);

function saved(content) {
  const path = join(newFolder(), 'bisect.log');
  writeFileSync(path, content);
  return path;
}

describe('our log replays in git to the same commit', () => {
  const merged =
    (files, fork = 0) =>
    ({ repositoryOf }) =>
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
    ['on a line', ({ line }) => line(16, { 11: BUG }), {}],
    ['with skips', ({ line }) => line(16, { 7: { broken: '' }, 10: { broken: null }, 13: BUG }), { run: SKIPPING }],
    [
      'inside a repaired stretch',
      ({ line }) => line(16, { 4: { broken: '' }, 8: BUG, 12: { broken: null } }),
      { run: SKIPPING },
    ],
    [
      'with a flaky test',
      ({ line }) => line(16, { 10: BUG }),
      { run: ({ call, has }) => !(has('bug') && sometimes(call, 70)), inputs: { confidence: 0.99 } },
    ],
    ['broken twice', ({ line }) => line(16, { 3: BUG, 11: { bug: null }, 13: BUG }), {}],
    ['on a merged branch', merged({ t2: BUG }), {}],
    ['on a branch that forked before good', merged({ t2: BUG }, 'old'), {}],
    ['at a merge, by first parents', merged({ t2: BUG }), { inputs: { history: 'first-parent' } }],
    [
      'at a merge of a branch that fails throughout',
      merged({ t2: BUG }, 'old'),
      { run: ({ has }) => has('feature') && !has('bug') },
    ],
    ['at a clash', merged({ 1: { a: '' }, t2: { b: '' } }), { run: ({ has }) => !has('a') || !has('b') }],
    [
      'with good on another branch',
      ({ line }) => line(8, { 6: BUG }).add([{ name: 'release', parents: [2], branch: 'release' }]),
      { good: 'release', bad: 8 },
    ],
  ])('%s', async (_, build, scenario) => {
    const [model, repository] = [simulated, real].map(build);
    const { report, culprit } = await simulated.quickHunt(model, scenario);
    expectToReplay(repository, saved(translate(report.log, model, repository)), repository.ids[culprit]);
  });

  it('as the command saves it', { tags: ['slow'] }, async () => {
    const repository = real.line(8, { 5: BUG });
    const log = join(newFolder(), 'out.log');
    await quickHunt(repository, { log });
    expectToReplay(repository, log, repository.ids[5]);
  });

  function expectToReplay(repository, log, culprit) {
    // Git lists its verdict among the refs, and has nothing left to test once it has one.
    repository.git('bisect', 'replay', log);
    expect(repository.git('rev-parse', 'refs/bisect/bad')).toBe(culprit);
    expect(repository.git('bisect', 'log').split('\n').at(-1)).toContain(`[${culprit}]`);
  }
});

describe('replay', () => {
  /** A log that git itself wrote, of a hunt that stopped halfway. */
  function halfway({ terms = [], words = ['good', 'bad'], slip = false } = {}) {
    const repository = real.line(32, { 21: BUG });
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
  const usual = halfway();

  /** Reads the log in the real repository, and hunts in a simulated one with the same commits. */
  async function replay(repository, content, model = simulated.line(32, { 21: BUG })) {
    const read = await readReplay(await openRepository(repository.path, { env: cleanEnv() }), saved(content));
    const nameOf = (id) => repository.nameOf(id);
    const secondHand = read.secondHand.map((mark) => ({ ...mark, commit: model.ids[nameOf(mark.commit)] }));
    return simulated.quickHunt(model, { bad: nameOf(read.bad), good: read.goods.map(nameOf), secondHand });
  }

  it.each([
    ['as git wrote it', (log) => log],
    ['with CRLF and a byte-order mark', (log) => `\ufeff${log.replaceAll('\n', '\r\n')}`],
    ['as PowerShell saves it', (log) => Buffer.from(`\ufeff${log.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['in big-endian UTF-16 without a mark', (log) => Buffer.from(log, 'utf16le').swap16()],
    ['with a subject in a legacy code page', (log) => Buffer.from(log.replaceAll('Commit', 'Café'), 'latin1')],
  ])('goes on from a log %s', async (_, save) => {
    const { repository, log } = usual;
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

  it('finds out and reports a wrong verdict', { tags: ['slow'] }, async () => {
    const { repository, log } = halfway({ slip: true });
    const result = await quickHunt(repository, { good: null, replay: saved(log) });
    expect(result).toMatchObject({
      culprit: '21',
      report: { refuted: [{ commit: repository.ids[22], claimed: 'good' }] },
    });
    expect(readable(result.report)).toContain('The replayed log is wrong');
  });

  it('names nobody on the word of a finished log alone', { tags: ['slow'] }, async () => {
    const repository = real.line(8, { 6: BUG });
    const log = [
      'start',
      `bad ${repository.ids[8]}`,
      `good ${repository.ids[0]}`,
      `bad ${repository.ids[3]}`,
      `good ${repository.ids[2]}`,
    ];
    const content = log.map((command) => `git bisect ${command}`).join('\n');
    const result = await replay(repository, content, simulated.line(8, { 6: BUG }));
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
    const repository = real.line(3);
    const log = saved(`# a comment\ngit bisect start\n${command.replace('ran', join(repository.path, 'ran'))}\n`);
    expect(await refusalOf(repository, { good: null, replay: log })).toMatch(/^replay, line 3: /);
    expect(existsSync(join(repository.path, 'ran'))).toBe(false);
  });

  it('refuses a file beyond the limit', { tags: ['slow'] }, async () => {
    const log = saved('#'.repeat(2 ** 20 + 1));
    expect(await refusalOf(real.line(1), { good: null, replay: log })).toContain('larger than 1 MiB');
  });
});
