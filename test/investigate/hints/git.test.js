// @module-tag slow
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openHistory } from '../../../bench/hints/hunts.ts';
import { hunt } from '../../support/cli.js';
import { line } from '../../support/repository.js';

const shop = (more = {}) =>
  line(4, {
    0: { 'src/money.js': 'one\ntwo\nthree\n' },
    1: { bare: true, files: { 'src/money.js': 'one\nsecond\nthree\n' } },
    2: { bare: true, files: { 'src/money.js': 'one\n  second\nthird\n' } },
    ...more,
  });

async function read(repository) {
  const history = await openHistory(repository.path);
  const graph = await history.range(repository.ids[4], [repository.ids[0]]);
  const diffs = [...(await history.diffsIn(graph))].map(([id, diff]) => [repository.nameOf(id), diff]);
  const origins = (await history.blameIn(graph, 'src/money.js')).sort((a, b) => a.start - b.start);
  return {
    changed: (await history.changesIn(graph)).length,
    diffs: Object.fromEntries(diffs),
    writers: origins.map(({ commit, start, end }) => `${repository.nameOf(commit)}: ${start}-${end}`),
  };
}

describe('what hints read of a real repository', () => {
  it('is the changed lines of each commit, and who wrote each line but for its spaces', async () => {
    const { diffs, writers } = await read(shop());
    expect(diffs[1]).toBe('@@ -2 +2 @@ one\n-two\n+second');
    expect(writers).toEqual(['0: 1-1', '1: 2-2', '2: 3-3']);
  });

  it('leaves out large files and sweeping commits, and the end of a long diff', async () => {
    const many = Object.fromEntries(Array.from({ length: 101 }, (_, n) => [`many/${n}.js`, 'x\n']));
    const { diffs } = await read(
      shop({
        3: { bare: true, files: { 'a [1].lock': 'huge\n'.repeat(300_000), 'b.js': 'long\n'.repeat(10_000) } },
        4: many,
      }),
    );
    expect(Object.keys(diffs)).toEqual(['1', '2', '3']);
    expect(diffs[3]).not.toContain('huge');
    expect(diffs[3]).toHaveLength(16_000);
  });

  it('is only the paths in a partial clone, which fetches nothing for it', async () => {
    const origin = shop();
    origin.git('config', 'uploadpack.allowFilter', 'true');
    const clone = origin.clone('--filter=blob:none');
    const missing = () => clone.git('rev-list', '--objects', '--missing=print', 'HEAD').match(/^\?.*/gm);
    const before = missing();
    expect(before).toHaveLength(2);
    expect(await read(clone)).toEqual({ changed: 4, diffs: {}, writers: [] });
    expect(missing()).toEqual(before);
  });

  it('is less, and no error, where git fails', async () => {
    const repository = shop();
    const blob = repository.git('rev-parse', `${repository.ids[1]}:src/money.js`);
    rmSync(join(repository.path, '.git/objects', blob.slice(0, 2), blob.slice(2)));
    expect(await read(repository)).toEqual({ changed: 4, diffs: {}, writers: [] });
  });
});

it('tries first the commit that wrote the line in a frame, and names its file', async () => {
  const money = (upTo) =>
    Array.from({ length: 16 }, (_, n) => `${n < upTo ? 'new' : 'old'} ${n}${'\n'.repeat(20)}`).join('');
  const edits = Array.from({ length: 17 }, (_, n) => [n, { 'src/money.js': money(n) }]);
  const run = 'if grep -qx "new 2" src/money.js; then echo "Error: wrong at $PWD/src/money.js:41:1"; exit 1; fi';
  const { culprit, calls, report } = await hunt(line(16, Object.fromEntries(edits)), { run, confidence: 0.8 });
  expect(culprit).toBe('3');
  expect(
    calls
      .filter((commit) => commit !== '0' && commit !== '16')
      .slice(0, 2)
      .sort(),
  ).toEqual(['2', '3']);
  expect(report.findings[0].culprit.hintedBy).toBe('src/money.js');
});
