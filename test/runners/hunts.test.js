// @module-tag slow
import { it } from 'vitest';
import { quickHunt } from '../support/cli.js';
import { line } from '../support/repository.js';

it(
  'gives each culprit of a checker one finding, however many complaints it caused',
  { tags: ['tour'] },
  async ({ expect }) => {
    const repository = line(7, {
      0: { 'a.txt': 'fine\n', 'b.txt': 'fine\n' },
      2: { 'a.txt': 'TODO\n'.repeat(300) },
      4: { 'a.txt': `fine\n${'TODO\n'.repeat(300)}` },
      6: { 'b.txt': 'TODO\n' },
    });
    const { report, stderr } = await quickHunt(repository, {
      run: `! grep -n TODO a.txt b.txt | sed 's/:TODO/: unfinished/' | grep .`,
    });
    const findings = report.findings.map(({ commit, tests }) => [repository.nameOf(commit), tests.length]);
    expect(findings.sort(), stderr).toEqual([
      ['2', 300],
      ['6', 1],
    ]);
  },
);

const REPORTING = `mkdir -p out; code=0; {
  echo '<testsuite>'
  for name in tax post; do
    echo "<testcase name='$name'>"; grep -q 5 $name || { echo '<failure message="wrong"/>'; code=1; }; echo '</testcase>'
  done
  echo '</testsuite>'
} > out/results.xml; exit $code`;

it(
  'finds the report of a script, and not the one that an earlier run wrote',
  { tags: ['tour'] },
  async ({ expect }) => {
    // At commit 3 the script fails before it writes anything.
    const repository = line(7, {
      0: { '.gitignore': 'out\n', tax: '5', post: '5', 'check.sh': REPORTING },
      2: { tax: '6' },
      3: { 'check.sh': 'echo no such database; exit 1' },
      4: { 'check.sh': REPORTING },
      6: { post: '6' },
    });
    const { report, stderr } = await quickHunt(repository, { run: 'sh check.sh' });
    expect(report.findings.map(({ commit }) => repository.nameOf(commit)).sort(), stderr).toEqual(['2', '6']);
  },
);

it.for([
  ['fails', 'exit 1', 4],
  ['passes', 'exit 0', 1],
])('blames nobody for a suite that %s before it writes its report', async ([, check, culprit], { expect }) => {
  const repository = line(8, {
    0: { '.gitignore': 'out\n', tax: '5', post: '5', 'check.sh': REPORTING },
    2: { 'check.sh': check },
    [culprit]: { tax: '6' },
    6: { 'check.sh': REPORTING },
  });
  const { report, stderr } = await quickHunt(repository, { run: 'sh check.sh' });
  expect(
    report.findings.map(({ commit }) => repository.nameOf(commit)),
    stderr,
  ).toEqual([String(culprit)]);
});

it('hunts the crash beside a checker whose exit code is ignored', async ({ expect }) => {
  const complaint = (file) => `${file}(1,1): error TS2322: wrong in ${file}\n`;
  const repository = line(7, {
    0: { fee: '5', said: '' },
    2: { fee: '6' },
    4: { said: complaint('a.ts') },
    6: { said: complaint('a.ts') + complaint('b.ts') },
  });
  const run = 'cat said; grep -q 5 fee || { echo "TypeError: fee is not a function"; exit 1; }';
  const { report, stderr } = await quickHunt(repository, { run });
  expect(
    report.findings.map(({ commit }) => repository.nameOf(commit)),
    stderr,
  ).toEqual(['2']);
});

const FEE_TEST = `echo 1..1; grep -q 5 fee && echo ok 1 - fee || { echo not ok 1 - fee; exit 1; }`;

it.for([
  ['a checker whose exit code is ignored', `cat said; ${FEE_TEST}`, 'fee.ts(1,1): error TS2322: wrong\n'],
  ['a log about files that are not there', 'grep -q 5 fee || { cat said; exit 1; }', 'lib.py:1: up\nlib.py:2: warm\n'],
  ['a log about the project’s files', 'grep -q 5 fee || { cat said; exit 1; }', 'app.py:1: up\napp.py:2: warm\n'],
])('blames nobody for the lines of %s', async ([, run, said], { expect }) => {
  const first = said.slice(0, said.lastIndexOf('\n', said.length - 2) + 1);
  const repository = line(6, { 0: { fee: '5', 'app.py': '', said: first }, 2: { fee: '6' }, 4: { said } });
  const { report, stderr } = await quickHunt(repository, { run });
  expect(
    report.findings.map(({ commit }) => repository.nameOf(commit)),
    stderr,
  ).toEqual(['2']);
});

it('hunts a runner that is read from its reports beside one that is read from its output', async ({ expect }) => {
  const run = `code=0; (${FEE_TEST}) || code=1; sh check.sh || code=1; exit $code`;
  const check = REPORTING.replace('-p out', '-p out/surefire-reports').replace('out/results', 'out/surefire-reports/a');
  const files = { '.gitignore': 'out\n', tax: '5', post: '5', fee: '5', 'check.sh': check };
  const repository = line(6, { 0: files, 2: { tax: '6' }, 5: { fee: '6' } });
  const { report, stderr } = await quickHunt(repository, { run });
  expect(report.findings.map(({ commit }) => repository.nameOf(commit)).sort(), stderr).toEqual(['2', '5']);
});
