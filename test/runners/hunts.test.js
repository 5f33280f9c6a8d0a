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
