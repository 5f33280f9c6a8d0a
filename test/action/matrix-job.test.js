// @module-tag slow
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { NIGHTLY, playJob, projectWith } from '../support/job-player.js';
import { legsOf, placesIn, startRun, whereIn } from '../support/matrix.js';
import { until } from '../support/process.js';

const THREE = legsOf({ os: ['linux', 'mac', 'windows'] });

/** Commit 5 breaks the test everywhere but on windows. The build is what carries it to the test. */
async function project({ test = '', inputs = '' } = {}) {
  const workflow = `on: { workflow_dispatch: { inputs: { issue: {} } } }
jobs:
  test:
    strategy: { matrix: { os: [linux, mac, windows] } }
    steps:
      - uses: actions/checkout@v7
      - run: ./build.sh
      - name: Test on \${{ matrix.os }}
        run: |
          count test; ${test}
          [ \${{ matrix.os }} = windows ] || grep -q right out/sum || { echo "Error: the sum is wrong"; exit 1; }
      - { uses: OWNER/firstbad@v1, if: '\${{ !cancelled() }}', with: { ${inputs} } }
`;
  const files = { 'src/sum': 'right\n', 'build.sh': '#!/bin/sh\nmkdir -p out; cp src/sum out/sum\n' };
  const github = await projectWith({ ...files, [NIGHTLY]: workflow }, { 5: { 'src/sum': 'wrong\n' } });
  for (const leg of startRun(github, THREE, { commit: 1 })) await playJob(github, { leg, at: 1, isEarlier: true });
  return github;
}

it('legs whose step has no inputs share an issue, confirm its culprit, and close it together', async () => {
  const github = await project();
  const nights = [];
  for (const leg of startRun(github, THREE, { commit: 8 })) nights.push(await playJob(github, { leg }));
  expect(nights).toMatchObject(Array(3).fill({ code: 0, warnings: [] }));
  expect(nights[1]).toMatchObject({ culprit: '5', repeats: { test: 4 }, outputs: { 'issue-number': '1' } });
  expect([whereIn(github.issues[0]), github.pings.length]).toEqual(['fails on linux and mac; passes on windows.', 1]);

  github.origin.extend(1, { 9: { 'src/sum': 'right\n' } });
  const states = [];
  for (const leg of startRun(github, THREE, { commit: 9 }).slice(0, 2)) {
    await playJob(github, { leg });
    states.push(...github.issues.map(({ state }) => state));
  }
  expect([states, github.comments.length]).toEqual([['open', 'closed'], 2]);
});

it('of legs that were given one name, only one hunts the issue again, and fail-fast stops another quietly', async () => {
  const github = await project({
    inputs: 'name: tests',
    test: 'if [ -n "$HOLD" ] && [ $(wc -l < "$SCRATCH/counted") = 4 ]; then touch "$SCRATCH/held"; sleep 600; fi',
  });
  const [linux, mac] = startRun(github, THREE, { commit: 8, failFast: true });
  await playJob(github, { leg: linux });
  const onStart = (child, { scratch }) =>
    until(() => existsSync(join(scratch, 'held'))).then(() => child.kill('SIGINT'));
  const cancelled = await playJob(github, { leg: mac, env: { HOLD: '1' }, onStart });
  expect(cancelled).toMatchObject({ code: 0, errors: [], warnings: [], outputs: { status: 'aborted' } });
  expect([cancelled.after, placesIn(github.issues[0])['test (mac)']]).toEqual([cancelled.before, 'unchecked']);

  for (const leg of startRun(github, THREE, { commit: 8, event: 'workflow_dispatch' }).slice(0, 2))
    await playJob(github, { leg, dispatch: { issue: '1' } });
  expect(github.comments.map(({ body }) => body.slice(0, 12))).toEqual(['@author-logi', 'Hunted again']);
  expect(whereIn(github.issues[0])).toMatch(/^fails on linux and mac;/);
});
