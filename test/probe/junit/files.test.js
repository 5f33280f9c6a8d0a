import { chmodSync, readFileSync, renameSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ReportWatch, untilNextTick } from '../../../src/probe/junit/watch.ts';
import { readTonightsReports } from '../../../src/probe/junit/tonight.ts';
import { newFolder, writeFiles } from '../../support/folders.js';
import { line } from '../../support/repository.js';

const report = (name) => `<testsuite><testcase name="${name}"><failure/></testcase></testsuite>`;
const titles = (results) => results?.failed.map(({ title }) => title);

function settingsFor(junit, userRoot) {
  const warnings = [];
  return { junit, userRoot, warnings, redact: (text) => text, warn: (message) => warnings.push(message) };
}

/** The results of a run in `root` that does `work`, or writes those files. */
async function run(root, settings, work, directory = '.') {
  const watch = new ReportWatch({ root, directory: join(root, directory) }, settings, new AbortController().signal);
  await watch.begin();
  await (typeof work === 'function' ? work() : writeFiles(root, work));
  return watch.read({ failed: true, output: undefined }).finally(() => watch.close());
}

describe('the reports of a run', () => {
  const files = {
    'app/out/a.xml': report('a'),
    'app/out/deep (x86)/b.xml': report('b'),
    'app/out/coverage.xml': '<coverage/>',
    'app/node_modules/lib/c.xml': report('c'),
    '.hidden/d.xml': report('d'),
  };

  it.each([
    [['out/*.xml'], ['a']],
    [['out'], ['a', 'b']],
    [
      ['**/*.xml', 'out/a.xml'],
      ['a', 'b'],
    ],
    [['out/**', '!**/a.xml'], ['b']],
    [['out/deep (x86)/*.xml'], ['b']],
    [['app/out/a.xml'], ['a']],
    [['../**/d.xml'], ['d']],
    [['node_modules/*/c.xml'], ['c']],
  ])('are found by %j', async (junit, found) => {
    const root = newFolder();
    const settings = settingsFor(junit, root);
    expect(titles(await run(root, settings, files, 'app'))).toEqual(found);
    expect(settings.warnings).toEqual([]);
  });

  it("are found in a worktree by a glob that names the user's checkout", async () => {
    const userRoot = newFolder();
    const settings = settingsFor([join(userRoot, 'app/out/*.xml')], userRoot);
    expect(titles(await run(newFolder(), settings, files))).toEqual(['a']);
  });

  it('tell packages apart, and find the files that they name', async () => {
    const root = newFolder();
    const inPackage = (name) => ({
      [`${name}/package.json`]: '{}',
      [`${name}/a.test.js`]: '',
      [`${name}/out/junit.xml`]: report('a').replace('name=', 'file="a.test.js" name='),
    });
    const { failed } = await run(root, settingsFor(['**/junit.xml'], root), {
      ...inPackage('api'),
      ...inPackage('web'),
    });
    expect(failed.map(({ file, twins }) => [file, twins])).toEqual([
      ['api/a.test.js', undefined],
      ['web/a.test.js', undefined],
    ]);
  });

  it("never include an earlier run's, which stays as it is", async () => {
    const root = newFolder();
    const settings = settingsFor(['*.xml'], root);
    expect(titles(await run(root, settings, { 'a.xml': report('a') }))).toEqual(['a']);
    expect(titles(await run(root, settings, { 'b.xml': report('b') }))).toEqual(['b']);
    const rotate = () => {
      chmodSync(join(root, 'a.xml'), 0o600);
      renameSync(join(root, 'b.xml'), join(root, 'b.1.xml'));
    };
    expect(await run(root, settings, rotate)).toBeUndefined();
    expect(settings.warnings).toEqual([
      expect.stringContaining('"*.xml" matches only files that the run did not write'),
    ]);
    expect(readFileSync(join(root, 'a.xml'), 'utf8')).toBe(report('a'));
  });

  it('include one that is written again unchanged, where the clock has only whole seconds', async () => {
    const root = newFolder();
    const settings = settingsFor(['a.xml'], root);
    const write = () => {
      writeFiles(root, { 'a.xml': report('a') });
      const evenSecond = Math.floor(Date.now() / 2000) * 2;
      utimesSync(join(root, 'a.xml'), evenSecond, evenSecond);
    };
    write();
    expect(titles(await run(root, settings, write))).toEqual(['a']);
  });

  it.each([
    [5_000_123_456n, 5000, 20],
    [5_000_123_456n, 9000, 0],
    [5_000_000_000n, 5500, 1520],
    [900_000_000_000n, 5000, 2020],
  ])('are waited for only until the clock moves on (%#)', (mtimeNs, now, wait) => {
    expect(untilNextTick({ mtimeNs }, now)).toBe(wait);
  });

  it.each([
    [{}, '"*.xml" matches no file'],
    [{ 'a.xml': report('a'), 'b.xml': report('b').slice(0, 40) }, '"b.xml" is cut off'],
    [{ 'a.xml': '' }, '"a.xml" is empty'],
    [{ 'a.xml': '<coverage/>' }, '"a.xml" is XML, but no JUnit report'],
  ])('are set aside with one warning in a hunt (%#)', async (written, warning) => {
    const root = newFolder();
    const settings = settingsFor(['*.xml'], root);
    expect([await run(root, settings, written), await run(root, settings, written)]).toEqual([undefined, undefined]);
    expect(settings.warnings).toEqual([expect.stringContaining(warning)]);
  });

  it('are not trusted in a place that runs share at once', async () => {
    const outside = newFolder();
    const settings = settingsFor([join(outside, '*.xml')], newFolder());
    const write = () => writeFiles(outside, { 'a.xml': report('a') });
    expect(await run(newFolder(), settings, () => run(newFolder(), settings, write))).toBeUndefined();
    expect(settings.warnings).toEqual([expect.stringContaining('shared by runs that go at once')]);
    expect(titles(await run(newFolder(), settings, write))).toEqual(['a']);
  });
});

describe("tonight's reports", () => {
  const read = ({ path }, settings) => readTonightsReports({ root: path, directory: path }, settings);

  it('are those that were written since the commit', async () => {
    const repository = line(1, { 0: { 'sample.xml': report('sample'), 'kept.xml': report('committed') } });
    repository.write({ 'kept.xml': report('rewritten'), 'new.xml': report('new'), 'old.xml': report('old') });
    utimesSync(join(repository.path, 'old.xml'), 1e9, 1e9);
    const results = await read(repository, settingsFor(['*.xml']));
    expect(titles(results)).toEqual(['rewritten', 'new']);
    expect(results.complete).toBe(false);
  });

  it('were not left at another commit', async () => {
    const repository = line(1);
    repository.git('checkout', '--quiet', 'HEAD~1');
    repository.write({ 'left.xml': report('left') });
    const aMinuteAgo = Date.now() / 1000 - 60;
    utimesSync(join(repository.path, 'left.xml'), aMinuteAgo, aMinuteAgo);
    repository.git('checkout', '--quiet', 'main');
    expect(await read(repository, settingsFor(['*.xml']))).toBeUndefined();
  });

  it('may be missing', async () => {
    const settings = settingsFor(['*.xml']);
    expect(await read(line(1), settings)).toBeUndefined();
    expect(settings.warnings).toEqual([]);
  });
});
