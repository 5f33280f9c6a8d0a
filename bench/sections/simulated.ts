import type { Rates } from '../../src/engine/rates.ts';
import { FLAKY_ROWS, measureHalving, type Setting } from '../accuracy.ts';
import { NIGHTS } from '../findings.ts';
import { inWorker } from '../pool.ts';
import { loadShapes } from '../shapes.ts';
import { percent, rowsFor, runsOf, type Section } from './table.ts';

const nameOf = ({ after, before }: Rates) => `${after} / ${before}`;
const each = (hunts: number) => `${hunts.toLocaleString('en')} hunts a row.`;
const share = (trials: number, divisor: number) => Math.ceil(trials / divisor);

export const flaky: Section = async ({ trials }) => {
  const rows = await rowsFor(FLAKY_ROWS, async (rates) => {
    const [ours, conflicting, halving] = await Promise.all([
      inWorker('measureFlakyRow', rates, trials),
      inWorker('measureFlakyRow', rates, trials, { conflicts: true }),
      measureHalving(rates, trials),
    ]);
    const results = [percent(ours.wrong), percent(ours.right), ours.runs.toFixed(1), percent(conflicting.wrong)];
    return [nameOf(rates), ...results, percent(halving.wrong), halving.runs.toFixed(1)];
  });
  const ours = ['Wrong commit', 'Right outcome', 'Runs', 'Wrong if the revert conflicts'];
  return [{ header: ['After / before', ...ours, 'Plain halving: wrong', 'Its runs'], rows, note: each(trials) }];
};

export const findings: Section = async ({ trials }) => {
  const hunts = share(trials, 4);
  const rows = await rowsFor(Object.entries(NIGHTS), async ([name, night]) => {
    // Where every test is steady, only the culprits' places vary.
    const sample = night.flakes ? hunts : share(hunts, 5);
    const { runs, mostRuns, right, innocent } = await inWorker('measureNight', night, sample);
    return [name, sample, `${runs.toFixed(1)} (most ${mostRuns})`, percent(right), percent(innocent)];
  });
  return [{ header: ['64 commits', 'Hunts', 'Runs', 'Each culprit with its own tests', 'An innocent commit'], rows }];
};

export const cheap: Section = async ({ trials }) => {
  const hunts = share(trials, 5);
  const rows = await rowsFor(FLAKY_ROWS, async (rates) => {
    const { wrong, right, runs, milliseconds } = await inWorker('measureFlakyRow', rates, hunts, { narrowed: true });
    const time = `${(milliseconds / 1000).toFixed(0)} s`;
    return [nameOf(rates), `${Math.round(wrong * hunts)} of ${hunts}`, percent(right), runs.toFixed(1), time];
  });
  return [{ header: ['After / before', 'Wrong commit', 'Right outcome', 'Runs', 'Time, for a suite of 60 s'], rows }];
};

export const record: Section = async ({ trials }) => {
  const hunts = share(trials, 5);
  const records: Setting['record'][] = [undefined, 'true rate', 'all green'];
  const settings = [1, 8, 64].flatMap((size) => FLAKY_ROWS.map((rates) => ({ size, rates })));
  const rows = await rowsFor(settings, async ({ size, rates }) => {
    // A test that never failed before the culprit has a green record either way.
    const measure = (record: Setting['record']) => inWorker('measureFlakyRow', rates, hunts, { size, record });
    const measuring = records.slice(0, rates.before === 0 ? 2 : 3).map(measure);
    const [none, trueRate, allGreen = trueRate] = await Promise.all(measuring);
    const cells = [none!, trueRate!, allGreen!].flatMap(({ wrong, runs }) => [percent(wrong), runs.toFixed(1)]);
    return [size, nameOf(rates), ...cells];
  });
  const columns = records.flatMap((name) => [`Record ${name ?? 'none'}: wrong`, 'Runs']);
  return [{ header: ['Commits', 'After / before', ...columns], rows, note: each(hunts) }];
};

export const calibration: Section = async ({ trials }) => {
  const hunts = share(trials, 4);
  const rows = (await inWorker('measureCalibration', hunts)).map(({ test, history, named, claimed, right }) => [
    test,
    history,
    ...[named, claimed, right].map(percent),
  ]);
  const header = ['Failure rates', 'History', 'A commit is named', 'Mean confidence printed', 'Share right'];
  return [{ header, rows, note: each(hunts) }];
};

export const numbers: Section = async ({ trials }) => {
  const hunts = share(trials, 2);
  const rows = await rowsFor([0.1, 0], async (shift) => {
    const { right, wrong, runs } = await inWorker('measureShift', shift, hunts);
    return [percent(shift), percent(right), percent(wrong), runs.toFixed(1)];
  });
  return [{ header: ['Shift', 'Right outcome', 'Wrong commit', 'Runs'], rows, note: each(hunts) }];
};

export const graphs: Section = async ({ trials, graphs: folder }) => {
  const rows = await rowsFor(loadShapes(folder).reverse(), async ({ name, shape }) => {
    // A hunt's time grows with the graph.
    const hunts = share(trials, Math.max(25, shape.length / 300));
    const { runs, lineRuns, right } = await inWorker('measureGraph', shape, hunts);
    return [name, runs.toFixed(1), lineRuns.toFixed(1), `${right} of ${hunts}`];
  });
  const header = ['Graph', 'Runs with mainline', 'Runs on a line of that size', 'Exact commit named'];
  return [{ header, rows: rows.reverse() }];
};

export const polluter: Section = async () => {
  const rows = await rowsFor([1, 10, 50], async (perFile) => {
    const results = await inWorker('measurePolluter', perFile);
    return [String(perFile), runsOf(results), Math.max(...results.map(({ suites }) => suites)).toFixed(2)];
  });
  return [{ header: ['Tests in a file', 'Runs', 'Most tests run, in suites'], rows }];
};

export const pinpoint: Section = async () => {
  const rows = await rowsFor([1, 8, 64], async (files) => [
    files === 1 ? 'in one file' : `over ${files} files`,
    runsOf(await inWorker('measurePinpoint', files)),
  ]);
  return [{ header: ['One guilty hunk among 64', 'Runs that pinpoint adds'], rows }];
};
