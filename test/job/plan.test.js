import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planAtDesk } from '../../src/job/desk.ts';
import { parseWorkflow } from '../../src/job/workflow.ts';
import { filesOf, planOf, rolesOf, workflowOf } from './desk.js';

const own = (more) => ({ uses: 'OWNER/firstbad@v1', ...more });
const roleOf = (step, setting) => rolesOf(planOf([step, 'npm test'], setting))[0];

const NEVER = [
  'npm publish',
  'npm run ship',
  'npm run site',
  'make docs',
  'twine upload dist/*',
  './gradlew publish',
  'mvn -B deploy',
  'git push origin HEAD:nightly',
  'gh release create v1',
  'curl -X POST https://example.com/hook',
  'curl https://example.com/heartbeat',
  'aws s3 sync out s3://site',
  'kubectl apply -f app.yml',
  'docker compose up -d',
  'docker exec db psql -f schema.sql',
  'sudo systemctl start mysql',
  'node server.js &',
  'npm run mock',
  'git clone https://example.com/other.git',
  'git pull',
  'createdb shop',
  'tools/prepare.sh',
  'python manage.py migrate',
  'shopctl user create admin',
  'node tools/ping.js',
  './scripts/deploy.sh',
  'node tools/nightly.js',
  'pipx run twine upload dist/*',
  'corepack yarn publish',
  'npx vercel@latest --prod',
  'pnpm dlx surge out',
  'yarn chromatic',
  'op run -- cargo publish',
  'eval gem push shop.gem',
  'electron-builder --publish always',
  'ko build ./cmd/shop',
  'mvn package jib:build',
  'tox -e upload',
  'cmake --build out --target deploy',
  'ctest -D Nightly',
  'curl -s -d@report.json https://example.com/hook | jq .',
];

describe('a step before the test', () => {
  it.each([
    'npm ci',
    'npm run build',
    'make -j4',
    'make all-with-unit-tests',
    'cmake -B out && cmake --build out',
    'pip install .',
    'pip install $PACKAGES',
    'bundle exec rake compile',
    './mvnw install -DskipTests',
    'cargo update',
    'go generate ./...',
    'sed -i s/a/b/ config.ini',
    'cp -r src /opt/shop',
    'pipx install .',
    'uv tool install .',
    'pipx run build',
    'tox -e py --notest',
    'npm run build -- --publish never',
    'pipenv install --deploy',
  ])('is repeated: %s', (script) => {
    expect(roleOf(script)).toBe('setup');
  });

  it.each([
    'npm run lint',
    'cargo test',
    'sudo apt-get install -y jq',
    'npm i -g pnpm',
    'mkdir out',
    'echo A=1 >> $GITHUB_ENV',
  ])('is not needed again: %s', (script) => expect(roleOf(script)).toBe('once'));

  it.each([
    ['frobnicate'],
    ['docker build -t shop .'],
    [{ uses: 'actions/download-artifact@v5' }],
    ['node tools/build.js'],
    [{ name: 'Setup tests', run: 'frobnicate' }],
    [{ name: 'Build', uses: 'acme/actions/wasm@v1' }],
    ['npm run unit'],
    ['./mvnw verify'],
    ["make\npython - <<'END'\nrequests.post(url)\nEND"],
    ['make\nbash <<END\nnpm publish\nEND'],
    ['make && node -e "axios.post(url)"'],
    [{ name: 'Install test dependencies', run: 'frobnicate' }],
    [{ run: 'npm run build', env: { KEY: '${{ secrets.KEY }}' } }],
  ])('is unsure: %j', (step) => {
    expect(roleOf(step)).toBe('unsure');
  });

  it.each(NEVER)('is never repeated: %s', (script) => {
    expect(roleOf(script)).not.toBe('setup');
  });

  it('is never repeated if it holds one such command, however that is dressed up', () => {
    const harmless = fc.array(fc.constantFrom('npm ci', 'npm run build', 'make', 'echo "it\'s on"', '# note'), {
      maxLength: 3,
    });
    const dress = fc.constantFrom(
      '_',
      'sudo _',
      'A=1 _',
      'if true; then\n_\nfi',
      '(\n_\n)',
      'true && _',
      'bash -c "_"',
      'timeout 60 _',
      'for a in b; do\n_\ndone',
    );
    const isSafe = (before, never, around, after) =>
      roleOf([...before, around.replace('_', () => never), ...after].join('\n')) !== 'setup';
    fc.assert(fc.property(harmless, fc.constantFrom(...NEVER), dress, harmless, isSafe), { seed: 17, numRuns: 400 });
  });

  it.each([
    ['sudo cp out/shop /usr/local/bin', 'setup'],
    ['unzip out/shop.zip -d /tmp/shop', 'setup'],
    ['mv out /srv/shop', 'unsure'],
    ['cp /etc/hosts /tmp/hosts', 'once'],
  ])('follows the build if it copies what that made: %s', (script, role) => {
    expect([roleOf(script), rolesOf(planOf(['make', script, 'npm test']))[1]]).toEqual(['once', role]);
  });

  it('is read in a GNUmakefile too', () => {
    expect(roleOf('make nightly', { files: { GNUmakefile: 'nightly:\n\tscp out host:\n' } })).toBe('once');
  });

  it('is a server if it runs in the background until it is cancelled', () => {
    const server = { id: 'app', run: 'npm run build && frobnicate', background: true };
    expect(rolesOf(planOf([server, 'npm test', own(), { cancel: 'app' }], { failed: 3 }))[0]).toBe('unsure');
  });

  it('is read with its variables', () => {
    const goal = (GOAL) => roleOf('make $GOAL', { job: { env: { GOAL } } });
    expect([goal('all'), goal('deploy')]).toEqual(['setup', 'once']);
  });

  it('must be a known command where the job holds cloud credentials', () => {
    const steps = ['./build-all', 'make', 'npm test'];
    expect(rolesOf(planOf(steps))).toEqual(['setup', 'setup', 'test']);
    const login = { uses: 'aws-actions/configure-aws-credentials@v5' };
    for (const way of [login, 'gcloud auth login'])
      expect(rolesOf(planOf([way, ...steps]))).toEqual(['once', 'unsure', 'setup', 'test']);
  });

  it('is left out where its condition does not hold for the leg', () => {
    const step = { run: 'make', if: "matrix.kind == 'c'" };
    expect(['c', 'pure'].map((kind) => roleOf(step, { matrix: { kind } }))).toEqual(['setup', 'once']);
  });

  it('is unsure if it starts a server from the build', () => {
    expect(rolesOf(planOf(['make', './shop --daemonize', 'npm test']))).toEqual(['setup', 'unsure', 'test']);
  });

  it('does not install again what an unsure step has overridden', () => {
    const override = 'git clone https://example.com/up.git && pip install ./up';
    expect(rolesOf(planOf(['pip install -r a.txt', override, 'pytest']))).toEqual(['unsure', 'unsure', 'test']);
  });
});

describe('the failed step', () => {
  it.each(['npm ci', 'make', { uses: 'nick-fields/retry@v3', with: { command: 'npm test' } }])(
    'is hunted: %j',
    (step) => {
      expect(rolesOf(planOf([step, 'npm publish'], { failed: 2 }))).toEqual(['test', 'once']);
    },
  );

  it.each([
    [['npm test && npm publish'], /publishes/, 'step:'],
    [[{ name: 'Create the profile', run: 'frobnicate' }], /creates/, 'step:'],
    [[{ run: 'frobnicate', env: { GH: '${{ github.token }}' } }], /token/, 'step:'],
    [[{ run: 'npm ci && frobnicate', env: { GH: '${{ github.token }}' } }], /token/, 'step:'],
    [[{ uses: 'azure/login@v2' }, 'frobnicate'], /credentials/, 'step:'],
    [['node tools/nightly.js'], /publishes/, 'step:'],
    [['nox -s publish'], /publishes/, 'step:'],
    [[{ run: 'import smtplib', shell: 'python' }], /publishes/, 'step:'],
    [[{ run: 'pytest\ncodecov', shell: 'pwsh' }], /publishes/, 'step:'],
    [[{ run: 'Start-Process shop\npytest', shell: 'pwsh' }], /starts/, 'step:'],
    [[{ uses: 'some/thing@v1' }], /is an action/, 'if: failure()'],
    [[{ name: 'Deploy', run: 'frobnicate' }], /publishes/, 'step: Deploy'],
    [[{ uses: 'vmactions/freebsd-vm@v1', with: { run: 'make test' } }], /virtual machine/, 'run:'],
    [[{ uses: 'actions/download-artifact@v5' }, 'pip install dist/*.whl', 'pytest'], /another job built/, 'setup:'],
    [['docker build -t shop .', 'docker run shop'], /image/, 'setup:'],
  ])('is declined: %j', (steps, why, mend) => {
    expect(planOf(steps)).toMatchObject({
      huntable: false,
      why: expect.stringMatching(why),
      mends: [expect.stringContaining(mend)],
    });
  });

  it.each([
    ['frobnicate', false],
    ['npm test', true],
  ])('must be known where the whole job has a secret: %s', (script, huntable) => {
    expect(planOf([script], { job: { env: { HOOK: '${{ secrets.HOOK }}' } } })).toMatchObject({ huntable });
  });

  it.each([
    ['acme/other', false],
    ['Acme/Shop', true],
  ])('must test this repository: %s', (repository, huntable) => {
    const workflow = workflowOf(['pytest']);
    workflow.jobs.test.steps[0].with = { repository };
    expect(planAtDesk(workflow, filesOf(), { job: 'test', failed: [], repository: 'acme/shop' })).toMatchObject({
      huntable,
    });
  });

  it.each([
    ['node app.js &\nnpm test\nkill $!', 1],
    ["node app.js &\ntrap 'kill $!' EXIT\nnpm test", 0],
  ])("may have left tonight's server running: %j", (script, doubts) => {
    expect(planOf([script]).tests[0].unsure).toHaveLength(doubts);
  });

  it("is declined where its server is stopped before firstbad's step", () => {
    const steps = ['docker compose up -d', 'npm test', { run: 'docker compose down', if: 'always()' }];
    expect(planOf([...steps, own()], { failed: 3 }).why).toContain('stopped a server');
    expect(planOf([...steps.slice(0, 2), own(), steps[2]], { failed: 3 }).huntable).toBe(true);
  });

  it('is found inside a parallel group', () => {
    const plan = planOf([{ parallel: [{ run: 'npm run lint' }, { id: 'unit', run: 'npm test' }] }], { failed: 'unit' });
    expect(rolesOf(plan)).toEqual(['once', 'test']);
  });
});

it.each([
  [{ 'setup-steps': 'odd' }, ['once', 'setup', 'test']],
  [{ 'setup-steps': 'none' }, ['once', 'unsure', 'test']],
  [{ setup: 'make' }, ['once', 'unsure', 'test']],
  [{ step: 'Ship' }, ['setup', 'unsure', 'test']],
])('%j overrules the plan', (inputs, roles) => {
  const last = inputs.step ? { name: 'Ship', run: 'npm publish' } : 'npm test';
  const plan = planOf(['make', { id: 'odd', run: 'frobnicate' }, last, own({ with: inputs })], { failed: 4 });
  expect(rolesOf(plan)).toEqual([...roles, 'once']);
});

it.each([
  ['jobs:\n  a: [\n', /cannot be read: .* in line \d/],
  ['name: x', /cannot be read: it has no jobs/],
])('the workflow %j gets one error', (source, message) => {
  expect(() => parseWorkflow(source, 'nightly.yml')).toThrow(message);
});

it.each([
  ['pwsh', 'cmake -S . -B build `\n  -DCMAKE_BUILD_TYPE=Release\nif ($LASTEXITCODE -ne 0) { exit 1 }', 'setup'],
  ['pwsh', '.\\gradlew.bat assemble', 'setup'],
  ['pwsh', '.\\gradlew.bat `\n  publish', 'once'],
  ['pwsh', 'Publish-Module -Path .\\out', 'once'],
  ['pwsh', "& 'C:\\tools\\npm.exe' publish", 'once'],
  ['cmd', 'msbuild app.sln ^\n  /p:Configuration=Release', 'setup'],
  ['cmd', 'npm.cmd ^\n  publish', 'once'],
  ['cmd', 'start /b node server.js', 'once'],
])('under %s, %j is %s', (shell, run, role) => {
  expect(roleOf({ shell, run })).toBe(role);
});
