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
