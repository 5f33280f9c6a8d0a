import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { seeded } from '../random.ts';
import { PROJECT } from './folders.ts';
import { repositoryOf, type RealCommitPlan, type Repository } from './repository.ts';

const FILES = 20;
const TESTS_IN_A_FILE = 5;
export const TESTS = FILES * TESTS_IN_A_FILE;
export const REPORT = 'junit.xml';
export const LOCK = 'dependencies.lock';

type Files = Record<string, string>;

/** Each test adds a line to the file $EXECUTED, sleeps for $TEST_MS, and checks one function of its module. */
export interface Runner {
  run: string;
  /** The same, which also writes REPORT. */
  runWithReport: string;
  files: Files;
  testFile: (part: number) => Files;
  /** `slip` is the function that is wrong, and `revision` a harmless line. */
  module: (part: number, revision: number, slip: number | undefined) => Files;
  /** From this project's own node_modules. */
  packages?: string[];
}

const forEachTest = (text: (index: number) => string) =>
  Array.from({ length: TESTS_IN_A_FILE }, (_, index) => text(index)).join('\n');

function javaScript(library: string, script: string, reportFlags: string): Runner {
  const scripts = { test: script, 'test:ci': `${script} ${reportFlags}` };
  const testCase = (part: number) => (index: number) =>
    `test('part ${part} adds fee ${index}', async () => {
  appendFileSync(process.env.EXECUTED, 'test\\n');
  await setTimeout(Number(process.env.TEST_MS));
  assert.equal(part.addFee${index}(10), ${10 + index});
});
`;
  return {
    run: 'npm test',
    runWithReport: 'npm run test:ci',
    files: { 'package.json': JSON.stringify({ type: 'module', scripts }) },
    testFile: (part) => ({
      [`test/part${part}.test.js`]: `import assert from 'node:assert/strict';
import { appendFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { test } from '${library}';
import * as part from '../src/part${part}.js';

${forEachTest(testCase(part))}`,
    }),
    module: (part, revision, slip) => ({
      [`src/part${part}.js`]: `export const revision = ${revision};\n\n${forEachTest(
        (index) => `export function addFee${index}(price) {\n  return price + ${index === slip ? 9 : index};\n}\n`,
      )}`,
    }),
  };
}

const pytest: Runner = {
  run: 'python3 -m pytest',
  runWithReport: `python3 -m pytest --junitxml=${REPORT}`,
  files: {
    'conftest.py': `import os, time, pytest

@pytest.fixture(autouse=True)
def counted():
    with open(os.environ["EXECUTED"], "a") as file:
        file.write("test\\n")
    time.sleep(float(os.environ["TEST_MS"]) / 1000)
`,
  },
  testFile: (part) => ({
    [`tests/test_part${part}.py`]: `from src import part${part} as part\n\n${forEachTest(
      (index) => `def test_adds_fee_${index}():\n    assert part.add_fee_${index}(10) == ${10 + index}\n`,
    )}`,
  }),
  module: (part, revision, slip) => ({
    [`src/part${part}.py`]: `REVISION = ${revision}\n\n${forEachTest(
      (index) => `def add_fee_${index}(price):\n    return price + ${index === slip ? 9 : index}\n`,
    )}`,
  }),
};

// One file at a time, so that a suite takes as long on any machine.
export const RUNNERS: Record<string, Runner> = {
  'node:test': javaScript(
    'node:test',
    'node --test --test-concurrency=1',
    `--test-reporter=spec --test-reporter-destination=stdout --test-reporter=junit --test-reporter-destination=${REPORT}`,
  ),
  pytest,
  Vitest: {
    ...javaScript(
      'vitest',
      'vitest run --no-file-parallelism',
      `--reporter=default --reporter=junit --outputFile=${REPORT}`,
    ),
    packages: ['vitest', '.bin/vitest'],
  },
};

export interface ProjectPlan {
  size: number;
  culprit: number;
  /** The one commit that changes LOCK. */
  lockChange?: number;
}

/** 100 tests in 20 files. Every commit changes a module and none a test. The same plan gives the same commits. */
export function project(runner: Runner, { size, culprit, lockChange }: ProjectPlan): Repository {
  const random = seeded(culprit);
  const [broken, slip] = [random.below(FILES), random.below(TESTS_IN_A_FILE)];
  const revisions = new Array<number>(FILES).fill(0);
  const first: Files = { ...runner.files, [LOCK]: '1\n', '.gitignore': `node_modules\n.pytest_cache\n${REPORT}\n` };
  for (let part = 0; part < FILES; part++)
    Object.assign(first, runner.testFile(part), runner.module(part, 0, undefined));

  const commits: RealCommitPlan[] = [{ name: 0, bare: true, files: first }];
  for (let name = 1; name <= size; name++) {
    const part = name === culprit ? broken : random.below(FILES);
    if (name !== culprit) revisions[part] = name;
    const files = runner.module(part, revisions[part]!, part === broken && name >= culprit ? slip : undefined);
    commits.push({ name, bare: true, files: { ...files, ...(name === lockChange && { [LOCK]: '2\n' }) } });
  }
  const repository = repositoryOf(commits);
  for (const name of runner.packages ?? []) {
    mkdirSync(join(repository.path, 'node_modules', '.bin'), { recursive: true });
    symlinkSync(join(PROJECT, 'node_modules', name), join(repository.path, 'node_modules', name));
  }
  return repository;
}
