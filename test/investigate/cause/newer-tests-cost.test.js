import { expect, it } from 'vitest';
import { simulate } from '../../../bench/simulated/hunt.ts';
import { line } from '../../../bench/simulated/repository.ts';
import { suite, SUITE_LEVELS } from '../../../bench/simulated/suite.ts';
import { sound } from '../../support/nights.js';

const FILE = 'tests/fee.test';
const SLIP = { message: 'AttributeError: a command has no call_arg' };
const written = (title, check) => ({
  title,
  file: FILE,
  check: (seen) => (seen.read(FILE).includes(title) ? check(seen) : 'absent'),
});
const old = written('old', ({ has }) => !has('src/bug') || SLIP);

async function huntWith(newer, changes) {
  const repository = line(16, { 0: { [FILE]: 'old\n' }, ...changes });
  const run = suite([{ title: 'opens', file: FILE, check: () => true }, old, written('new', newer), sound('cart')]);
  const { report, runs } = await simulate(repository, { run, levels: SUITE_LEVELS, reportsLeft: 'failures' });
  return {
    findings: report.findings.map(({ commit, tests }) => [commit && repository.nameOf(commit), tests.length]).sort(),
    wideRuns: runs.filter(({ select }) => select?.level !== 'tests').length,
  };
}

const WITH_ITS_TEST = { 9: { 'src/bug': '', [FILE]: 'old\nnew\n' } };

it('gives a culprit the test that it brought and broke, without a whole run', async () => {
  const needsFeature = ({ has }) => (has('src/bug') ? SLIP : { message: 'TypeError: unexpected keyword' });
  expect(await huntWith(needsFeature, WITH_ITS_TEST)).toEqual({ findings: [['9', 2]], wideRuns: 1 });
});

it('still finds the older bug that a culprit’s new test shows in the same words', async () => {
  const { findings } = await huntWith(({ has }) => !has('src/older') || SLIP, {
    4: { 'src/older': '' },
    ...WITH_ITS_TEST,
  });
  expect(findings).toEqual([
    ['4', 1],
    ['9', 1],
  ]);
});

it('runs a culprit’s files once for its own test, and once for a later test that is carried to it', async () => {
  const changes = { 9: { 'src/bug': '' }, 11: { 'src/bug': 'edited' }, 13: { [FILE]: 'old\nnew\n' } };
  expect(await huntWith(old.check, changes)).toEqual({ findings: [['9', 2]], wideRuns: 2 });
});

it('does not give a culprit a later test that its bug fails only when that runs alone', async () => {
  const check = ({ has, ranBefore }) =>
    has('src/other') || (has('src/bug') && !ranBefore.includes('opens')) ? SLIP : true;
  const changes = {
    3: { 'src/bug': '' },
    4: { 'src/bug': 'edited' },
    8: { [FILE]: 'old\nnew\n' },
    13: { 'src/other': '' },
  };
  expect((await huntWith(check, changes)).findings).toEqual([
    ['13', 1],
    ['3', 1],
  ]);
});
