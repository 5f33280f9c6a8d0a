// @module-tag slow
import { expect, it } from 'vitest';
import { firstbad } from '../support/cli.js';
import { newFolder, writeFiles } from '../support/folders.js';

const folder = newFolder();
writeFiles(folder, {
  'nightly.yml': `jobs:
  test:
    steps:
      - uses: actions/checkout@v7
      - { run: make, if: matrix.native }
      - { name: Test, run: touch ran && make test }
      - run: npm publish
`,
});
const job = (...args) => firstbad(folder, ['job', ...args]);

it('firstbad job prints the plan', { tags: ['tour'] }, async () => {
  const { code, stdout } = await job('nightly.yml', 'test', '--step', '3', '--matrix', '{"native": true}', '--json');
  const step = (number, name, role) => ({ number, name, role, why: expect.stringMatching(/\.$/) });
  expect([code, JSON.parse(stdout)]).toEqual([
    0,
    {
      huntable: true,
      why: 'Step 3 can be hunted.',
      steps: [
        step(1, 'Run actions/checkout@v7', 'once'),
        step(2, 'Run make', 'setup'),
        step(3, 'Test', 'test'),
        step(4, 'Run npm publish', 'once'),
      ],
    },
  ]);
  expect((await job('nightly.yml', 'test')).stdout).toMatch(/^3 +test +Test +It holds the tests\.$/m);
});

it.each([
  [['absent.yml', 'test'], 'there is no such file'],
  [['nightly.yml', 'tset'], 'job: "tset" is not in the workflow. There are: "test".'],
  [['nightly.yml', 'test', '--step', '9'], 'step: "9" matches no step'],
  [['nightly.yml', 'test', '--matrix', 'os=linux'], 'is not a JSON object'],
])('firstbad job %j gets one error', async (args, message) => {
  const { code, stdout, stderr } = await job(...args);
  expect([code === 0, stdout, stderr.trim().split('\n')]).toEqual([false, '', [expect.stringContaining(message)]]);
});

const [OURS, ALWAYS] = ['{ uses: OWNER/firstbad@v1 }', "{ uses: OWNER/firstbad@v1, if: '${{ !cancelled() }}' }"];

it.each([
  [['{ run: npm test }', ALWAYS], /hunted\.$/],
  [['{ run: npm test }', OURS], /GitHub skips firstbad's step after a failure/],
  [['{ run: npm test, continue-on-error: true }', OURS], /hunted\.$/],
  [['{ run: npm run build }', ALWAYS, '{ run: npm test }'], /before the tests\. Move it below step 4\.$/],
])('firstbad job says whether its own step would see a failure in %j', async (steps, why) => {
  const place = newFolder();
  writeFiles(place, { 'a.yml': `jobs: { test: { steps: [{ uses: actions/checkout@v7 }, ${steps.join(', ')}] } }` });
  const { stdout } = await firstbad(place, ['job', 'a.yml', 'test', '--json']);
  expect(JSON.parse(stdout).why).toMatch(why);
});
