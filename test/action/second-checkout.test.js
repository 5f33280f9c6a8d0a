// @module-tag slow
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { quickHunt } from '../support/cli.js';
import { FIRSTBAD, NIGHTLY, playJob, projectWith } from '../support/job-player.js';
import { line, Repository } from '../support/repository.js';

const script = (text) => `#!/bin/sh\nset -e\n${text}\n`;
const checkout = (more = '') => `{ uses: actions/checkout@v7, with: { repository: acme/lib, path: lib, ${more} } }`;
const BUILD = '{ run: ./build.sh, working-directory: lib }';
// The test reads only what the library's build has installed outside the workspace.
const TEST = 'if grep -q 6 "$SCRATCH/fee"; then echo "Error: the fee is wrong"; exit 1; fi';
const BREAK = {
  files: { fee: '6\n', notes: 'rounded\n' },
  message: 'Round up, fixes acme/lib#12 for @upstream-login',
  author: 'Upstream author <author@example.com>',
};

/** A nightly that was green with commit 2 of a library. Since then the library has gained six, and its 5 breaks the fee. */
async function afterLibraryMoved(steps, { test = TEST, inputs = '', changes, own = 'path: .', green = {} } = {}) {
  const build = script('count build; mkdir -p out; cp fee out/fee; cp fee "$SCRATCH/fee"');
  const files = { fee: '5\n', 'build.sh': build, 'chore.sh': script('count chore'), '.gitignore': 'out\n' };
  const library = line(8, { 0: files, 5: BREAK });
  library.git('tag', 'v1', library.ids[6]);
  const all = [
    `{ uses: actions/checkout@v7, with: { ${own} } }`,
    ...steps,
    `{ name: Test, run: ${JSON.stringify(test)} }`,
    FIRSTBAD.replace(/}$/, `, with: { pinpoint: true, ${inputs} } }`),
  ];
  const workflow = `jobs:\n  test:\n    steps:\n${all.map((step) => `      - ${step}\n`).join('')}`;
  const github = await projectWith({ [NIGHTLY]: workflow }, changes);
  github.others['acme/lib'] = library;
  const moveTo = (commit) => library.git('update-ref', 'refs/heads/main', library.ids[commit]);
  async function night({ before, path = 'lib', ...setting } = {}) {
    let clone, was;
    const result = await playJob(github, {
      ...setting,
      env: { LIB: `file://${library.path}` },
      async before(job) {
        clone = new Repository(join(job.root, path));
        was = clone.state();
        await before?.(job);
      },
    });
    return result && { ...result, clone, was, installed: new Repository(result.scratch).read('fee') };
  }
  moveTo(green.had ?? 2);
  // The library's commits are a minute apart, from the first minute of 2026.
  await night({ at: 1, isEarlier: true, details: { started_at: green.began ?? '2026-01-01T00:03:30Z' } });
  moveTo(8);
  return { github, library, night, moveTo };
}

describe('a second checkout that moved overnight', () => {
  it('is searched from what the green night had, and gets an issue of its own', { tags: ['tour'] }, async () => {
    const { github, library, night } = await afterLibraryMoved([checkout(), BUILD]);
    const red = await night();
    expect(red, red.stdout).toMatchObject({ code: 0, warnings: [], outputs: { status: 'good-fails', commit: '' } });
    expect(red.report.upstream, red.stdout).toMatchObject({
      ...{ path: 'lib', repository: 'acme/lib', commit: library.ids[5], pinHelps: true },
      lines: [{ path: 'fee', start: 1, end: 1 }],
    });
    const tried = red.report.observations.flatMap(({ upstream }) => (upstream ? library.nameOf(upstream.commit) : []));
    expect(Math.min(...tried)).toBeGreaterThanOrEqual(2);
    expect([red.after, red.clone.state(), red.installed]).toEqual([red.before, red.was, '6\n']);

    const [{ title, body, assignees }] = github.issues;
    expect(title).toContain(`broken by commit ${library.ids[5].slice(0, 7)} of acme/lib`);
    expect(body).toContain(`ref: ${library.ids[4]}`);
    expect(body).toContain('`Upstream author`');
    expect(title + body.replace(/`[^`\n]*`/g, '')).not.toMatch(/#12|@upstream|author@example/);
    expect([github.pings, assignees]).toEqual([[], []]);
  });

  it('keeps its issue on later nights, also when the history is away, and closes it after the fix', async () => {
    const { github, library, night, moveTo } = await afterLibraryMoved([checkout(), BUILD]);
    const first = await night();
    const second = await night();
    expect(second.report.upstream.commit).toBe(library.ids[5]);
    expect(second.report.runs).toBeLessThanOrEqual(first.report.runs);
    const { title } = github.issues[0];

    const third = await night({ before: () => delete github.others['acme/lib'] });
    expect(third.summary).toMatch(/The history of `lib` from `\w+` to `\w+` could not be fetched/);
    expect(github.issues).toMatchObject([{ title, state: 'open' }]);

    github.others['acme/lib'] = library;
    moveTo(4);
    await night();
    expect(github.issues).toMatchObject([{ state: 'closed' }]);
  });

  it('is walked back where a step clones and builds it, and the clone is not repeated', async () => {
    const step = `{ run: 'rm -rf lib; git clone --depth 1 "$LIB" lib && cd lib && ./build.sh' }`;
    const { github, library, night } = await afterLibraryMoved([step]);
    const red = await night();
    expect(red.report.upstream?.commit, red.stdout).toBe(library.ids[5]);
    expect([red.warnings, red.clone.state(), red.installed]).toEqual([[], red.was, '6\n']);
    expect(github.issues[0].body).toContain(`git -C lib checkout ${library.ids[4]}`);
  });

  it('is searched beside our own checkout, with run and setup', async () => {
    const inputs = `working-directory: shop, setup: 'cd ../lib && ./build.sh', run: ${JSON.stringify(TEST)}`;
    const { library, night } = await afterLibraryMoved([checkout(), BUILD], { inputs, own: 'path: shop' });
    const red = await night();
    expect(red.report.upstream, red.stdout).toMatchObject({ path: '../lib', commit: library.ids[5] });
    expect([red.clone.state(), red.installed]).toEqual([red.was, '6\n']);
  });

  it('says so where the pin is not enough for our newest commit', async () => {
    const test = TEST.replace('; then', ' || test -e needs-new; then');
    const { github, night } = await afterLibraryMoved([checkout(), BUILD], {
      test,
      changes: { 7: { 'needs-new': '' } },
    });
    expect((await night()).report.upstream.pinHelps).toBe(false);
    expect(github.issues[0].body).toContain('That is not enough for');
  });

  it.each([
    ['at a tag', [checkout('ref: v1'), BUILD]],
    ['innocent', [`{ run: 'git clone "$LIB" lib && cd lib && ./build.sh' }`]],
  ])('is not named when it is %s', async (_, steps) => {
    const test = 'if test -n "$OUTAGE"; then echo "Error: no service"; exit 1; fi';
    const outage = `{ run: 'echo OUTAGE=\${{ vars.OUTAGE }} >> $GITHUB_ENV' }`;
    const { night } = await afterLibraryMoved([outage, ...steps], { test });
    const { report, clone, was } = await night({ vars: { OUTAGE: 'yes' } });
    expect([report.status, report.upstream, report.upstreamSearch]).toEqual(['good-fails', undefined, undefined]);
    expect(clone.state()).toEqual(was);
  });

  it.each([
    ['has moved since', '2026-01-08T00:07:30Z', [6, 7, 8]],
    ['has rested', '2026-02-01T00:00:00Z', []],
  ])('is not blamed for an outage of what it has long used, where it %s', async (_, began, mayTry) => {
    const test = TEST.replace('; then', ' && test -n "$OUTAGE"; then');
    const outage = `{ run: 'echo OUTAGE=\${{ vars.OUTAGE }} >> $GITHUB_ENV' }`;
    const clone = `{ run: 'git clone "$LIB" lib && cd lib && ./build.sh' }`;
    const { library, night } = await afterLibraryMoved([outage, clone], { test, green: { had: 6, began } });
    const { report } = await night({ vars: { OUTAGE: 'yes' } });
    expect([report.status, report.upstream, report.upstreamSearch]).toEqual(['good-fails', undefined, undefined]);
    const tried = report.observations.flatMap(({ upstream }) => (upstream ? +library.nameOf(upstream.commit) : []));
    expect([...new Set(tried)].sort()).toEqual(mayTry);
  });

  it('does not have an unknown command repeated because a clone stands beside it', async () => {
    const step = `{ run: 'git clone "$LIB" lib && lib/chore.sh' }`;
    const { library, night } = await afterLibraryMoved([step, BUILD]);
    const { report, repeats } = await night();
    expect([report.upstream?.commit, repeats.chore]).toEqual([library.ids[5], undefined]);
  });

  it('gets one sentence where it went backwards', async () => {
    const { github, library, night, moveTo } = await afterLibraryMoved([checkout(), BUILD]);
    library.extend(1, { 9: { fee: '5\n' } });
    await night({ at: 2, isEarlier: true });
    moveTo(7);
    const { report, clone, was, installed } = await night();
    expect([report.status, clone.state(), installed]).toEqual(['good-fails', was, '6\n']);
    expect(github.issues[0].body).toContain('`lib` went backwards');
  });

  it('gets one sentence after a force-push', async () => {
    const { github, library, night, moveTo } = await afterLibraryMoved([checkout(), BUILD]);
    library.add([{ name: 'side', parents: [1], branch: 'side', files: { fee: '6\n' } }]);
    moveTo('side');
    expect((await night()).report.status).toBe('good-fails');
    expect(github.issues[0].body).toContain('`lib` went to another line of history');
  });

  it('is put back when the job is cancelled', async () => {
    const test = `git -C lib symbolic-ref -q HEAD || grep -q 6 lib/fee || { kill $PPID; sleep 5; }; ${TEST}`;
    const { night } = await afterLibraryMoved([checkout(), BUILD], { test });
    const { report, clone, was, warnings } = await night();
    expect(report).toMatchObject({ status: 'good-fails', upstreamSearch: { outcome: 'unfinished' } });
    expect(warnings).toContainEqual(expect.stringContaining("lib was not built again at tonight's commit"));
    expect(clone.state()).toEqual(was);
  });

  it('is put back by the next hunt after a kill', async () => {
    // Only the search puts the library off its branch. The script's parent is firstbad.
    const test = `git -C lib symbolic-ref -q HEAD || grep -q 6 lib/fee || kill -9 $PPID; ${TEST}`;
    const edit = `{ run: 'echo mine > lib/mine; echo edited >> lib/.gitignore' }`;
    const { night } = await afterLibraryMoved([checkout(), BUILD, edit], { test });
    const killed = await night();
    expect([killed.report, killed.clone.read('fee')]).toEqual([undefined, '5\n']);
    const next = await quickHunt(killed.workspace, { run: 'true' });
    expect(next.stderr).toMatch(/lib: An earlier hunt was killed/);
    expect(next.stderr).toMatch(/lib: What was built or installed from it may be of another commit/);
    // As in our own checkout, a kill leaves the last build, which git ignores.
    expect(killed.clone.state()).toEqual({
      ...killed.was,
      files: { ...killed.was.files, 'out/fee': expect.any(String) },
    });
  });
});
