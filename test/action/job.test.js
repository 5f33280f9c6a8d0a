// @module-tag slow
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { afterGreenNight, FIRSTBAD, NIGHTLY, playJob, projectWith } from '../support/job-player.js';

const DISPATCH = 'on: { workflow_dispatch: { inputs: { issue: {}, good: {}, bad: {} } } }';
const workflow = (steps, { top = DISPATCH, job = '', own = FIRSTBAD, checkout = '' } = {}) => `${top}
jobs:
  test:
    ${job}
    steps:
      - { uses: actions/checkout@v7, with: { ${checkout} } }
${[...steps, own].map((step) => `      - ${step}`).join('\n')}
`;
const own = (more) => FIRSTBAD.replace(/}$/, `, ${more} }`);
const script = (text) => `#!/bin/sh\nset -e\n${text}\n`;

/** The test reads only what the build made, so without the build every commit would give tonight's result. */
const BUILT = {
  'src/sum': 'right\n',
  'build.sh': script('count build; mkdir -p out; cp src/sum out/sum'),
  'test.sh': script(
    'count test; mkdir -p reports; git rev-parse HEAD > reports/result; grep -q right out/sum || { echo "Error: the sum is wrong"; exit 1; }',
  ),
};
const WRONG = { 'src/sum': 'wrong\n' };
const [BUILD, TEST] = ['{ run: ./build.sh }', '{ name: Test, id: unit, run: ./test.sh }'];
const failsWith = (file) => `count ${file}; if [ -e ${file} ]; then echo Error in ${file}; exit 1; fi`;
const step = (name, more = '') => `{ name: ${name}, run: '${failsWith(name)}', if: '!cancelled()', ${more} }`;
const project = (steps, changes, { files, ...shape } = {}) =>
  projectWith({ ...BUILT, ...files, [NIGHTLY]: workflow(steps, shape) }, changes);
const culpritsOf = ({ report, workspace }) =>
  report.findings.map(({ step, commit }) => [step, workspace.nameOf(commit)]);
const states = (github) => github.issues.map(({ state }) => state);

describe('a step without inputs', () => {
  it('repeats the build and nothing else, and closes the issue on a green night', { tags: ['tour'] }, async () => {
    const steps = [
      `{ name: Start the database, run: 'count database' }`,
      BUILD,
      `{ run: ./deploy.sh }`,
      `{ name: Lint, run: ./lint.sh }`,
      TEST,
      `{ run: 'count notify', if: 'failure()' }`,
    ];
    const files = { 'deploy.sh': script('count deploy; echo done > out/deployed'), 'lint.sh': script('count lint') };
    const github = await project(steps, { 5: WRONG }, { files });
    const red = await afterGreenNight(github);
    expect(red).toMatchObject({ code: 0, culprit: '5', warnings: [], report: { range: { origin: 'last-green' } } });
    expect(Object.keys(red.repeats)).toEqual(['build', 'test']);
    expect(red.after).toEqual(red.before);
    expect(red.summary).toMatch(/\| 3 +\| `Run .\/build.sh` +\| setup +\| It builds from the source/);
    expect(github.pings).toEqual([{ login: 'author-login', issue: 1 }]);
    expect(github.issues[0].body).toMatch(/git checkout \w+\n.\/build.sh\n.\/test.sh\n/);
    expect(github.issues[0].body).toMatch(/gh workflow run nightly.yml -R \S+ --ref main -f issue=1\n/);

    github.origin.extend(1, { 9: { 'src/sum': 'right\n' } });
    expect(await playJob(github)).toMatchObject({ code: 0, repeats: {}, warnings: [] });
    expect(states(github)).toEqual(['closed']);
  });

  it('runs the step with its shell, folder, variables, matrix values and outputs', async () => {
    const test = [
      'test "$A $B $C $LATER" = "workflow linux 3 " || exit 125',
      'echo "${{ vars.REGION }} ${{ steps.port.outputs.number }}" | grep -q "^nor.*77 8080" || exit 125',
      'grep right ${{ steps.make.outputs.file }} | cat',
    ].join('; ');
    const steps = [
      `{ id: port, run: 'count port; echo number=8080 >> $GITHUB_OUTPUT; echo C=3 >> $GITHUB_ENV' }`,
      `{ id: make, run: './build.sh; f=$PWD/out/$(git rev-parse HEAD); mv out/sum $f; echo file=$f >> $GITHUB_OUTPUT', working-directory: . }`,
      `{ run: '${test}', name: Test, env: { B: '\${{ matrix.os }}' } }`,
      `{ run: 'echo LATER=1 >> $GITHUB_ENV', if: 'always()' }`,
    ];
    const top = 'env: { A: workflow }\ndefaults: { run: { shell: bash, working-directory: src } }';
    const github = await project(steps, { 4: WRONG }, { top });
    const night = await afterGreenNight(github, { matrix: { os: 'linux' }, vars: { REGION: 'north-77' } });
    expect(night).toMatchObject({ code: 0, culprit: '4', report: { script: { directory: 'src' } } });
    expect(night.repeats.port).toBeUndefined();
    const { body } = github.issues[0];
    expect(body).toContain('${{ vars.REGION }}');
    expect(body).not.toContain('north-77');
    expect(body).toContain('issue: { type: string }');
  });

  it.each([
    ['no input', FIRSTBAD],
    ['run', own(`with: { run: 'test -z "$BASH_VERSION" || exit 125; test ! -e bug' }`)],
  ])("uses a container's sh, with %s", async (_, ownStep) => {
    const github = await project(
      [`{ run: 'test -z "$BASH_VERSION" || exit 125; test ! -e bug' }`],
      { 3: { bug: '' } },
      { own: ownStep },
    );
    expect((await afterGreenNight(github, { container: true })).culprit).toBe('3');
  });

  it('leaves bash to a setup that needs it, in a container with run', async () => {
    const ownStep = own(`with: { run: test ! -e bug, setup: '[[ -e build.sh ]]' }`);
    const github = await project(['{ run: test ! -e bug }'], { 3: { bug: '' } }, { own: ownStep });
    expect((await afterGreenNight(github, { container: true })).culprit).toBe('3');
  });

  it('copies the build again, starts no server twice, and keeps a secret from the build', async () => {
    const login = "env: { LOGIN: '${{ secrets.SHOP }}' }";
    const files = {
      'build.sh': script('mkdir -p out; cp src/sum out/sum; test -z "$LOGIN" || count leak'),
      'start-db.sh': script('count database'),
      'test.sh': script('count test; test -n "$LOGIN"; grep -q right $SCRATCH/site/sum'),
    };
    const steps = [
      BUILD,
      '{ run: cp -r out $SCRATCH/site }',
      `{ run: './start-db.sh && ./test.sh', ${login} }`,
      `{ run: 'count logs; cat missing.log', if: 'failure()' }`,
    ];
    const github = await project(steps, { 5: WRONG }, { files, own: own(login) });
    const night = await afterGreenNight(github, { secrets: { SHOP: 'sesame-123456' } });
    expect([culpritsOf(night).length, night.culprit, Object.keys(night.repeats)]).toEqual([1, '5', ['test']]);
  });

  it.each([
    ['is repeated, the author of a test that never passed', BUILD, 'right', 1],
    ['is missed, nobody', '{ uses: acme/setup-shop@v1 }', 'wrong', 0],
  ])('where the build %s is notified', async (_, build, word, pings) => {
    const files = {
      mode: 'off\n',
      'test.sh': script('for t in tests/*.test.sh; do sh $t; done'),
      'tests/a.test.sh': 'true\n',
    };
    const added = {
      'tests/sum.test.sh': `grep -q ${pings ? 'never' : 'right'} out/sum || { echo "Error: the sum is wrong"; exit 1; }\n`,
    };
    const steps = [`{ run: 'sed -i s/off/on/ mode' }`, build, TEST];
    const github = await project(steps, { 3: { 'src/sum': `${word}\n`, note: '' }, 6: added }, { files });
    const before = ({ workspace: { path } }) => cpSync(join(path, 'src'), join(path, 'out'), { recursive: true });
    await afterGreenNight(github, { before });
    expect([github.issues.length, github.pings.length]).toEqual([1, pings]);
  });

  it('runs only the failing tests of a step, within its timeout', async () => {
    const tests = `const { test } = require('node:test');
const { existsSync, appendFileSync } = require('node:fs');
test('sum', () => { if (process.env.MODE === 'strict' && existsSync('../bug')) throw new Error('wrong'); });
test('slow', () => appendFileSync(process.env.SCRATCH + '/counted', 'slow\\n'));`;
    const steps = [
      '{ run: node --test sum.test.js, working-directory: app, env: { MODE: strict } }',
      `{ name: Hang, run: 'test ! -e hang || exec sleep 30', timeout-minutes: 0.01, if: 'always()' }`,
    ];
    const github = await project(steps, { 3: { bug: '' }, 8: { hang: '' } }, { files: { 'app/sum.test.js': tests } });
    const night = await afterGreenNight(github);
    expect(night.report.findings).toMatchObject([
      {
        commit: github.origin.ids[3],
        tests: [expect.stringContaining('sum')],
        reproduce: expect.stringMatching(/MODE=strict.*name-pattern/s),
      },
      { commit: github.origin.ids[8], failure: { ending: { kind: 'timeout' } } },
    ]);
    expect(night.repeats.slow).toBeLessThan(night.report.findings[0].observations.length);
  });

  it.each([
    ['the failed step', FIRSTBAD, [], 0],
    ['the step that run repeats', own('with: { run: node --test sum.test.js }'), [], 0],
    ['a later step', FIRSTBAD, [`{ run: 'touch reports/junit.xml', if: 'always()' }`], 1],
  ])('starts from a report only if it is the test’s own: one by %s', async (_, ownStep, later, wholeRuns) => {
    const tests = `const { test } = require('node:test');
const { existsSync, appendFileSync, mkdirSync, writeFileSync } = require('node:fs');
test('sum', () => { if (existsSync('bug')) throw new Error('wrong'); });
test('slow', () => {
  if (!existsSync('last')) return;
  appendFileSync(process.env.SCRATCH + '/counted', 'slow\\n');
  mkdirSync('reports', { recursive: true });
  writeFileSync('reports/junit.xml', '<testsuite><testcase name="sum" file="sum.test.js"><failure/></testcase></testsuite>');
});`;
    const steps = ['{ run: node --test sum.test.js }', ...later];
    const shape = { files: { 'sum.test.js': tests }, own: ownStep };
    const night = await afterGreenNight(await project(steps, { 3: { bug: '' }, 8: { last: '' } }, shape));
    expect([night.culprit, night.repeats.slow ?? 0]).toEqual(['3', wholeRuns]);
  });

  it('looks inside a local composite action', async () => {
    const action = `inputs: { word: { default: wrong } }
runs:
  using: composite
  steps:
    - { run: count announce, name: Announce, shell: sh }
    - { run: ./build.sh, shell: sh }
    - { run: 'grep -q "$WORD" out/sum', name: Test, shell: sh, env: { WORD: '\${{ inputs.word }}' } }
    - { run: 'count later; ./test.sh', shell: sh }`;
    const github = await project(
      ['{ uses: ./ci, with: { word: right } }'],
      { 6: WRONG },
      { files: { 'ci/action.yml': action } },
    );
    const night = await afterGreenNight(github);
    expect(culpritsOf(night)).toEqual([['Run ./ci / Test', '6']]);
    expect(Object.keys(night.repeats)).toEqual(['build']);
  });

  it.each([[false], [true]])(
    "takes a reusable workflow's inputs from its own caller (Enterprise Server: %s)",
    async (isEnterprise) => {
      const call = (file) => `{ uses: ./.github/workflows/called.yml, with: { file: ${file} } }`;
      const files = {
        [NIGHTLY]: `jobs: { one: ${call('a')}, two: ${call('b')} }`,
        '.github/workflows/called.yml': workflow([`{ run: 'test ! -e $FILE', env: { FILE: '\${{ inputs.file }}' } }`], {
          top: 'on: { workflow_call: { inputs: { file: { type: string } } } }',
        }),
      };
      const github = await projectWith(files, { 3: { a: '' }, 6: { b: '' } });
      expect((await afterGreenNight(github, { job: 'two', isEnterprise })).culprit).toBe('6');
    },
  );

  it('hunts a step in the background, and not the wait for it', async () => {
    const github = await project([step('unit', 'background: true, id: unit'), '{ wait: unit }'], { 3: { unit: '' } });
    expect(culpritsOf(await afterGreenNight(github))).toEqual([['unit', '3']]);
  });

  it.each([
    ['git', 'code'],
    ['the API', 'deep/code'],
  ])('reads the workflow that ran through %s, with the checkout in %s and the file changed', async (way, path) => {
    const steps = [BUILD, TEST];
    const shape = { checkout: `path: ${path}`, job: `defaults: { run: { working-directory: ${path} } }` };
    const github = await project(steps, { 5: WRONG }, shape);
    const before = ({ workspace }) => writeFileSync(join(workspace.path, NIGHTLY), 'jobs: [');
    expect((await afterGreenNight(github, { before })).culprit).toBe('5');
    expect(github.requests.includes('repos/get-content')).toBe(way === 'the API');
  });

  it('repeats edits to tracked files, and leaves them as the job did', async () => {
    const steps = [`{ run: 'sed -i s/off/on/ mode' }`, `{ run: '! grep -q on mode || test ! -e bug' }`];
    const night = await afterGreenNight(await project(steps, { 4: { bug: '' } }, { files: { mode: 'off\n' } }));
    expect(night.culprit).toBe('4');
    expect(night.after).toEqual(night.before);
  });

  it.each([
    ['ignored', 'deps'],
    ['untracked', 'gems'],
  ])('installs again only where the manifests differ, into an %s folder', async (kind, folder) => {
    const installer = (name, file) => script(`count ${name}; mkdir -p ${folder}; cp ${file} ${folder}/`);
    const files = {
      'bin/bundle': installer('bundle', 'Gemfile.lock'),
      'bin/composer': installer('composer', 'composer.lock'),
      'Gemfile.lock': 'old\n',
      'composer.lock': '{}\n',
    };
    const steps = [
      '{ run: bin/bundle install }',
      '{ run: bin/composer install }',
      `{ run: 'count test; grep -q old ${folder}/Gemfile.lock' }`,
    ];
    const night = await afterGreenNight(await project(steps, { 6: { 'Gemfile.lock': 'new\n' } }, { files }));
    expect(night.culprit).toBe('6');
    expect(night.repeats.composer).toBeUndefined();
    expect(night.repeats.bundle).toBeLessThan(night.repeats.test + (kind === 'ignored' ? 0 : 2));
    expect(night.after).toEqual(night.before);
  });

  it('does as step and setup-steps say, also for a command that an action wraps', async () => {
    const retried = '{ id: unit, uses: nick-fields/retry@v3, with: { command: ./test.sh } }';
    const steps = ['{ name: Upload the sum, run: ./build.sh }', retried, step('e2e')];
    const github = await project(
      steps,
      { 5: WRONG, 7: { e2e: '' } },
      { own: own('with: { step: unit, setup-steps: Upload the sum }') },
    );
    const night = await afterGreenNight(github);
    expect([night.culprit, Object.keys(night.repeats)]).toEqual(['5', ['build', 'test']]);
  });

  it('lists the bumps of an install that no step repeats', async () => {
    const changes = { 4: { 'Gemfile.lock': 'new\n' } };
    const github = await project([BUILD, '{ run: \'test -z "$BROKEN"\' }'], changes, {
      files: { 'Gemfile.lock': 'old\n' },
    });
    await playJob(github, { at: 1, isEarlier: true });
    const { report } = await playJob(github, { env: { BROKEN: '1' } });
    expect(report).toMatchObject({ status: 'good-fails', untestedBumps: { commits: [github.origin.ids[4]] } });
  });

  it('repeats a script of unknown effect only if it wrote in the workspace', async () => {
    const files = { 'one.pl': 'system("./build.sh");', 'two.pl': 'system("count other");' };
    const github = await project(['{ run: perl one.pl }', '{ run: perl two.pl }', TEST], { 5: WRONG }, { files });
    const night = await afterGreenNight(github);
    expect(night.report.candidates).toEqual([github.origin.ids[5]]);
    expect(Object.keys(night.repeats)).toEqual(['build', 'test']);
    expect(github.issues[0].body).toContain('what `Run perl two.pl` made tonight');
  });
});

describe('two failed steps', () => {
  const STEPS = [step('unit'), step('lint'), step('e2e')];

  it('have a culprit each, and one may pass again before the other', async () => {
    const github = await project(STEPS, { 3: { e2e: '' }, 6: { unit: '' } });
    const night = await afterGreenNight(github);
    expect(culpritsOf(night)).toEqual([
      ['e2e', '3'],
      ['unit', '6'],
    ]);
    expect(night.repeats.lint).toBeUndefined();
    expect(github.issues.map(({ body }) => /count (\w+)/.exec(body)[1])).toEqual(['e2e', 'unit']);

    github.origin.extend(1, { 9: { e2e: null } });
    expect(culpritsOf(await playJob(github))).toEqual([['unit', '6']]);
    expect(states(github)).toEqual(['closed', 'open']);
    expect(github.pings).toHaveLength(2);
  });

  it('share one issue and one ping where one commit broke both', async () => {
    const github = await project(STEPS, { 4: { e2e: '', unit: '' } });
    await afterGreenNight(github);
    expect(github.pings).toHaveLength(1);
    expect(github.issues.map(({ body }) => body)).toEqual([
      expect.stringContaining('The same commit breaks the step `e2e`'),
    ]);
  });
});

it('an issue stays open while an earlier step keeps its own from running', async () => {
  const github = await project([`{ name: Lint, run: '${failsWith('lint')}' }`, BUILD, TEST], { 5: WRONG });
  await afterGreenNight(github);
  github.origin.extend(2, { 9: { lint: '' }, 10: { lint: null } });
  expect((await playJob(github, { at: 9 })).culprit).toBe('9');
  expect(states(github)).toEqual(['open', 'open']);
  await playJob(github);
  expect([states(github), github.pings.length]).toEqual([['open', 'closed'], 2]);
});

it('legs that fail in different steps share an issue, which one hunts again and the last closes', async () => {
  const of = (name, os) => `{ name: ${name}, run: '${failsWith(name)}', if: "matrix.os == '${os}'" }`;
  const github = await project([of('unit', 'linux'), of('e2e', 'mac')], { 4: { unit: '', e2e: '' } });
  const leg = (os, more) => ({ matrix: { os }, strategy: { 'job-total': 2 }, ...more });
  for (const os of ['linux', 'mac']) expect((await afterGreenNight(github, leg(os))).culprit).toBe('4');
  expect([states(github), github.pings.length]).toEqual([['open'], 1]);

  github.origin.extend(2, { 9: { e2e: null }, 10: { unit: null } });
  const dispatch = { issue: '1', good: '', bad: '' };
  expect(await playJob(github, leg('mac', { at: 9, dispatch }))).toMatchObject({ code: 0, repeats: {} });
  expect(await playJob(github, leg('linux', { at: 9, dispatch }))).toMatchObject({ code: 0, culprit: '4' });
  expect([states(github), github.pings.length]).toEqual([['open'], 1]);
  await playJob(github, leg('linux'));
  expect(states(github)).toEqual(['closed']);
});

describe('a job that cannot be hunted', () => {
  const SECRET = `{ run: 'count test; echo "got $LOGIN"; test -n "$LOGIN" && test ! -e bug', env: { LOGIN: '\${{ secrets.SHOP }}' } }`;
  const secrets = { SHOP: 'sesame-123456' };

  it.each([
    ['a failed publish step', `{ run: 'count publish; test ! -e bug && ./publish.sh' }`, /publishes/, 'step: '],
    ['a secret that was not given', SECRET, /a secret that firstbad was not given/, 'LOGIN: ${{ secrets.SHOP }}'],
  ])('%s gets the lines that mend it, and no issue', async (_, failing, why, mend) => {
    const github = await project([failing], { 4: { bug: '' } });
    const night = await playJob(github, { secrets });
    expect(night).toMatchObject({ code: 0, repeats: {}, warnings: [expect.stringMatching(why)] });
    expect(night.summary).toContain(mend);
    expect(github.issues).toEqual([]);
  });

  it('is hunted once it is given the secret, which no issue shows', async () => {
    const github = await project([SECRET], { 4: { bug: '' } }, { own: own("env: { LOGIN: '${{ secrets.SHOP }}' }") });
    const night = await afterGreenNight(github, { secrets });
    expect(night.culprit).toBe('4');
    expect(github.issues[0].body).toContain('got ***');
    expect(github.issues[0].body + night.summary + JSON.stringify(night.report)).not.toContain('sesame');
  });

  it.each([
    ['with: { step: Tets }', /^step: "Tets" matches no step.*"unit"/],
    ['with: { setup-steps: Biuld }', /^setup-steps: "Biuld" matches no step/],
  ])('%s gets one error, which fails only a job that is red', async (inputs, message) => {
    const github = await project([BUILD, TEST], { 5: WRONG }, { own: own(inputs) });
    expect(await playJob(github)).toMatchObject({ code: 1, repeats: {}, errors: [expect.stringMatching(message)] });
    expect(await playJob(github, { at: 1 })).toMatchObject({ code: 0, warnings: [expect.stringMatching(message)] });
  });

  it("does not fail a green leg during another leg's re-bisect", async () => {
    const github = await project(
      [step('unit')],
      { 8: { unit: '' } },
      { own: own("with: { step: '${{ matrix.step }}' }") },
    );
    await afterGreenNight(github, { matrix: { step: 'unit' } });
    const night = await playJob(github, { at: 1, matrix: { step: 'tpyo' }, dispatch: { issue: '1' } });
    expect(night).toMatchObject({ code: 0, warnings: [expect.stringContaining('matches no step')] });
  });

  it('asks for the permission that tells which step failed', async () => {
    const github = await project([BUILD, TEST], { 5: WRONG });
    github.permissions = github.permissions.filter((permission) => permission !== 'actions: read');
    expect((await playJob(github)).errors).toEqual([expect.stringContaining('actions: read')]);
  });
});

describe('a step under continue-on-error', () => {
  it('closes nothing until firstbad is told its outcome', async () => {
    const masked = TEST.replace('}', ', continue-on-error: true }');
    const told = workflow([BUILD, masked], { own: own("env: { UNIT: '${{ steps.unit.outcome }}' }") });
    const github = await project([BUILD, masked], { 5: WRONG, 7: { [NIGHTLY]: told } });
    expect(await playJob(github)).toMatchObject({ code: 0, culprit: '5' });

    github.origin.extend(2, {
      9: { 'src/sum': 'right\n', [NIGHTLY]: workflow([BUILD, masked]) },
      10: { [NIGHTLY]: told },
    });
    const blind = await playJob(github, { at: 9 });
    expect(blind.summary).toContain('${{ steps.unit.outcome }}');
    expect(states(github)).toEqual(['open']);
    await playJob(github);
    expect(states(github)).toEqual(['closed']);
  });
});

it('a dispatch of the nightly hunts an issue again, also when the job is green by then', async () => {
  const github = await project([BUILD, step('lint'), TEST], { 5: WRONG });
  await afterGreenNight(github);
  github.origin.extend(1, { 9: { 'src/sum': 'right\n' } });
  const again = await playJob(github, { dispatch: { issue: '1', good: github.origin.ids[3], bad: '' } });
  expect(again).toMatchObject({ code: 0, culprit: '5', report: { range: { goods: [github.origin.ids[3]] } } });
  expect(Object.keys(again.repeats)).toEqual(['build', 'test']);
  expect(again.after).toEqual(again.before);
  expect(github.commentsOn({ number: 1 }).at(-1)).toContain('Hunted again');
});

it('a workflow that gives run repeats no other step', async () => {
  const github = await project(
    [BUILD, step('unit')],
    { 5: { unit: '' } },
    { own: own(`with: { run: '${failsWith('unit')}' }`) },
  );
  const night = await afterGreenNight(github);
  expect(night.report.candidates).toEqual([github.origin.ids[5]]);
  expect(Object.keys(night.repeats)).toEqual(['unit']);
  expect(github.issues[0].body).toMatch(/`Run .\/build.sh` made tonight.* put it in `setup`/);
});

it('a hunt on ubuntu-slim ends before its 15 minutes do', async () => {
  const github = await project([BUILD, TEST], { 8: WRONG });
  const night = await afterGreenNight(github, { details: { labels: ['ubuntu-slim'] } });
  expect(night.stdout).toMatch(/The hunt has 13 min/);
});
