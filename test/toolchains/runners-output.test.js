import { writeFileSync } from 'node:fs';
import { it } from 'vitest';
import { ROOT } from '../runners/reading.js';
import { checkScenarios, scenariosOf } from '../runners/scenarios.js';
import { SUITES } from '../runners/suites.js';
import { Project } from './runners-tools.js';

/** With RECORD_SAMPLES set, the output is kept for the tests that have no tools. */
function record(name, runs, root) {
  const text = JSON.stringify(runs, null, 2)
    .replaceAll(root, ROOT)
    .replace(/(?:\.\.\/)*(?:\/?[\w.@-]+\/)+node_modules\/(?=\w|@)/g, `${ROOT}/node_modules/`)
    .replace(/(?:\/[\w.-]+)+\/(?=lib\/python|bin\/python)/g, '/usr/');
  writeFileSync(new URL(`../runners/samples/${name}.json`, import.meta.url), `${text}\n`);
}

it.for(Object.keys(SUITES))('reads the output of the real %s', async (name, { expect }) => {
  const suite = SUITES[name];
  const project = new Project(suite.files, suite.node);
  if (suite.setup) await project.run(suite.setup);
  const runs = {};
  for (const [scenario, { command, broken, files }] of Object.entries(scenariosOf(suite))) {
    const { code, output } = await project.write({ broken, ...files }).run(command);
    runs[scenario] = { command, code, output };
    if (files) project.write(suite.files);
  }
  if (process.env.RECORD_SAMPLES) record(name, runs, project.path);
  checkScenarios(expect, suite, runs, project.path);
});
