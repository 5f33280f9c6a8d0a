import { simulate } from './simulated/hunt.ts';
import { line } from './simulated/repository.ts';
import { suite, SUITE_LEVELS, type SimulatedTest } from './simulated/suite.ts';

const TESTS = 1000;
const EVERY = 37;

/** What it costs to find the one polluter of a suite's last test, with the polluter at one place after another. */
export async function measurePolluter(perFile: number) {
  const repository = line(4, { 2: { bug: '' } });
  const results = [];
  for (let place = 0; place < TESTS - 1; place += EVERY) {
    const tests = Array.from({ length: TESTS }, (_, index): SimulatedTest => ({
      title: `test ${index}`,
      file: `tests/part${Math.floor(index / perFile)}.test`,
      check: ({ has, ranBefore }) => index < TESTS - 1 || !has('bug') || !ranBefore.includes(`test ${place}`),
    }));
    const scenario = { run: suite(tests, { startMs: 0, testMs: 1 }), levels: SUITE_LEVELS, inputs: { pinpoint: true } };
    const { report, machine } = await simulate(repository, scenario);
    const trials = machine.calls.filter(({ select, undo }) => select?.trial && !undo);
    const suites = trials.reduce((sum, { results }) => sum + results!.counts!.ran, 0) / TESTS;
    results.push({ runs: trials.length, suites, right: report.polluter?.endsWith(`::test ${place}`) === true });
  }
  return results;
}
