// @module-tag slow
import { expect, it } from 'vitest';
import { quickHunt } from '../../support/cli.js';
import { line } from '../../support/repository.js';

// It prints nothing, so its report is all there is to go by. Where "crash" is, it dies halfway through the report.
const RUNNER = `mkdir -p out
verdict() { if [ -e "$1" ]; then echo "<testcase classname='Cart' name='$1'><failure>$1 is 6, not 5</failure></testcase>"
  else echo "<testcase classname='Cart' name='$1'/>"; fi; }
{ echo '<testsuite>'; verdict fee; verdict tax; [ -e crash ] || echo '</testsuite>'; } > out/junit.xml
[ ! -e fee ] && [ ! -e tax ]
`;
const START = { 'check.sh': RUNNER, '.gitignore': 'out\n' };
const OPTIONS = { run: 'sh check.sh', junit: 'out/*.xml', pinpoint: false };
const findingsOf = (repository, { findings }) =>
  findings.map(({ commit, tests }) => [repository.nameOf(commit), tests]);

it('a JUnit report gives each failing test its own culprit', { tags: ['tour'] }, async () => {
  const repository = line(8, { 0: START, 3: { fee: '6' }, 6: { tax: '6' } });
  const { report } = await quickHunt(repository, OPTIONS);
  expect(findingsOf(repository, report)).toEqual([
    ['3', ['Cart > fee']],
    ['6', ['Cart > tax']],
  ]);
});

it('where the report is cut off, the exit code decides after one warning', async () => {
  const repository = line(8, { 0: { ...START, crash: '' }, 3: { fee: '6' } });
  const { report, stderr } = await quickHunt(repository, OPTIONS);
  expect(findingsOf(repository, report)).toEqual([['3', []]]);
  expect(stderr.match(/"out\/junit.xml" is cut off/g)).toHaveLength(1);
});

it('where only old reports are cut off, the exit code decides for the one test that fails', async () => {
  const repository = line(8, { 0: { ...START, crash: '' }, 3: { fee: '6' }, 7: { crash: null } });
  expect(findingsOf(repository, (await quickHunt(repository, OPTIONS)).report)).toEqual([['3', ['Cart > fee']]]);
});
