import { dump } from 'js-yaml';
import { planAtDesk } from '../../src/job/desk.ts';
import { parseWorkflow } from '../../src/job/workflow.ts';

const FILES = {
  'package.json': JSON.stringify({
    scripts: {
      preunit: 'tsc',
      unit: 'mocha',
      build: 'tsc',
      ship: 'npm publish',
      site: 'tsc && node tools/upload.js',
      mock: 'node mock.js &',
    },
  }),
  Makefile: 'all:\n\tcc main.c\ndocs:\n\tsphinx-build . out\n\trsync -a out host:/www\n',
  'src/main.c': '',
  'config.ini': '',
  'tools/ping.js': 'fetch(process.env.URL);',
  'tools/nightly.js': "execSync('npm publish');",
  'tools/build.js': 'await fetch(schema);',
  'tools/prepare.sh': 'createdb shop\n',
};

export const filesOf = (more) => {
  const all = { ...FILES, ...more };
  const isFolder = (path) => Object.keys(all).some((file) => file.startsWith(`${path}/`));
  return { tracked: new Set(Object.keys(all)), read: (path) => all[path], isFolder };
};

/** A step may be given as its script. A checkout comes first. */
export function workflowOf(steps, job = {}) {
  const all = [{ uses: 'actions/checkout@v7' }, ...steps.map((step) => (step.length ? { run: step } : step))];
  return parseWorkflow(dump({ jobs: { test: { 'runs-on': 'ubuntu-latest', ...job, steps: all } } }), 'nightly.yml');
}

/** The plan where the last step has failed, unless `failed` gives the number of another. */
export const planOf = (steps, { failed = steps.length + 1, job, files, matrix } = {}) =>
  planAtDesk(workflowOf(steps, job), filesOf(files), {
    job: 'test',
    failed: [String(failed)],
    matrix,
    repository: 'acme/shop',
  });

export const rolesOf = ({ steps }) => steps.slice(1).map(({ role }) => role);
