import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { test } from 'vitest';
import { serve } from '../../bench/registry.ts';
import { newFolder } from '../support/folders.js';
import { NIGHTLY, playJob, projectWith } from '../support/job-player.js';
import { day, LONG_AGO, Shop } from '../support/packages.js';

const ZIP = `import json, sys, zipfile, io
archive = io.BytesIO()
with zipfile.ZipFile(archive, 'w') as wheel:
    for name, text in json.load(sys.stdin).items(): wheel.writestr(name, text)
sys.stdout.buffer.write(archive.getvalue())`;

function wheel([name, version, published, code = '', needs = [], command]) {
  const info = `${name}-${version}.dist-info`;
  const files = {
    [`${name}.py`]: code,
    [`${info}/METADATA`]: [
      `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}`,
      ...needs.map((need) => `Requires-Dist: ${need}`),
      '',
    ].join('\n'),
    [`${info}/WHEEL`]: 'Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n',
    [`${info}/entry_points.txt`]: command ? `[console_scripts]\n${name} = ${name}:${command}\n` : '',
    [`${info}/RECORD`]: '',
  };
  const content = execFileSync('python3', ['-c', ZIP], { input: JSON.stringify(files) });
  return { name, published, content, filename: `${name}-${version}-py3-none-any.whl` };
}

const WHEELS = [
  ['till', '1.0', LONG_AGO, 'from fees import fee', ['fees>=1']],
  ['fees', '1.0', LONG_AGO, 'fee = 5'],
  ['ink', '1.0', LONG_AGO],
  ['runner', '1.0', LONG_AGO, 'def main(): exec(open("check.py").read())', [], 'main'],
  ['fees', '1.1', day(3), 'fee = 6'],
  ['ink', '1.2', day(4)],
].map(wheel);

/** /<time>/simple/ lists what was uploaded before that time. */
function answer({ url }, response) {
  const [time, , name] = url.split('/').slice(1);
  const file = WHEELS.find(({ filename }) => url === `/${filename}`);
  if (file) return response.end(file.content);
  const files = WHEELS.filter((some) => some.name === name && some.published < time).map(({ filename, published }) => ({
    filename,
    url: `/${filename}`,
    hashes: {},
    'upload-time': published,
  }));
  response.writeHead(files.length > 0 ? 200 : 404, { 'content-type': 'application/vnd.pypi.simple.v1+json' });
  response.end(JSON.stringify({ meta: { 'api-version': '1.1' }, name, files }));
}

// A pip older than 26 ignores the date, so here the index leaves out what pip 26 would.
const HONOURING_DATES = 'export PIP_INDEX_URL="$INDEX/${PIP_UPLOADED_PRIOR_TO:-now}/simple"';
const IGNORING_DATES = 'unset PIP_UPLOADED_PRIOR_TO';

async function nightly(context, job) {
  const shop = await Shop.open(context);
  const index = await serve(answer);
  context.onTestFinished(index.close);
  const outside = join(newFolder(), 'python');
  Object.assign(shop.env, {
    INDEX: index.url,
    PIP_INDEX_URL: `${index.url}/now/simple`,
    PIP_CONFIG_FILE: '/dev/null',
    PIP_DISABLE_PIP_VERSION_CHECK: '1',
    PATH: `${outside}/bin:${shop.env.PATH}`,
  });
  const check = 'import till\nassert till.fee == 5, "the fee is wrong"\n';
  shop.repository.extend(2, { 0: { '.gitignore': '.venv', 'requirements.txt': 'till\nink\n', 'check.py': check } });
  await shop.sh(
    `python3 -m venv ${job.includes('.venv') ? '--without-pip --system-site-packages' : ''} ${outside}; ${job}`,
  );
  return shop;
}

const INSTALL = 'pip install -r requirements.txt';

test.for([
  [
    "the job's Python, with a runner that setup does not install",
    `pip install runner; ${INSTALL}`,
    INSTALL,
    'runner',
    'pip',
  ],
  [
    'an environment in the checkout',
    `python -m venv .venv; .venv/bin/${INSTALL}`,
    `.venv/bin/${INSTALL}`,
    '.venv/bin/python check.py',
    '.venv/bin/pip',
  ],
  [
    'an environment that setup makes',
    undefined,
    // Putting pip into each new environment would take most of the test's time.
    'python -m venv --without-pip --system-site-packages .venv; .venv/bin/python -m pip -q install -r requirements.txt',
    '.venv/bin/python check.py',
    '.venv/bin/python -m pip',
  ],
])('the release is named, and what the job installed stays, for %s', async ([, job, setup, run, pip], context) => {
  const shop = await nightly(context, job ?? setup);
  const installed = () => shop.sh(`${pip} freeze --local`);
  const before = await installed();
  const { report, stderr } = await shop.hunt({ setup: `${HONOURING_DATES}\n${setup}`, run });
  context.expect(report.dependency, JSON.stringify(report.releaseSearch) + stderr).toMatchObject({
    ...{ name: 'fees', from: '1.0', to: '1.1', published: day(3), via: ['till'] },
    pin: { file: 'requirements.txt', text: 'fees==1.0' },
  });
  context.expect(await installed()).toBe(before);
});

test('a pip that ignores the date does not rule dependencies out', async (context) => {
  const shop = await nightly(context, INSTALL);
  const { report } = await shop.hunt({ setup: `${IGNORING_DATES}\n${INSTALL}`, run: 'python check.py' });
  context.expect(report.releaseSearch).toMatchObject({ outcome: 'unavailable', problem: { cause: 'date-ignored' } });
});

test("the release search goes through a job's own pip step", async (context) => {
  const { env, repository } = await nightly(context, 'true');
  const steps = [
    { uses: 'actions/checkout@v7' },
    { run: `${HONOURING_DATES}\n${INSTALL}` },
    { run: 'python check.py' },
  ];
  const workflow = JSON.stringify({
    jobs: { test: { steps: [...steps, { uses: 'OWNER/firstbad@v1', if: 'failure()' }] } },
  });
  const files = Object.fromEntries(['requirements.txt', 'check.py'].map((name) => [name, repository.read(name)]));
  const github = await projectWith({ ...files, [NIGHTLY]: workflow });
  github.addRun(1, { test: 'success' }, { steps: { test: [] }, details: { test: { started_at: day(2) } } });
  const night = await playJob(github, { env });
  context.expect(night.outputs, night.stdout).toMatchObject({ status: 'good-fails', dependency: 'fees@1.1' });
});
