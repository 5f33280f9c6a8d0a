import { FLAKY_ROWS } from '../accuracy.ts';
import { FALSE_HINTS } from '../hints/flaky.ts';
import { clonesIn, historyFor, huntSlip, openProject, VARIANTS } from '../hints/measure.ts';
import { inWorker } from '../pool.ts';
import { mean, repeat } from '../random.ts';
import { rowsFor, runsOf, type Row, type Section, type Table } from './table.ts';

export const hints: Section = async ({ trials, clones }) => [
  ...(clones === undefined ? [] : await onClones(clones, Math.ceil(trials / 50))),
  await onFlakyTests(trials),
];

async function onClones(folder: string, wanted: number): Promise<Table[]> {
  const byProject: Row[] = [];
  const slips = [];
  for (const path of clonesIn(folder)) {
    const project = await openProject(path, wanted);
    const variants = Object.values(VARIANTS);
    const hunts = await repeat(variants.length, async (variant) => {
      const history = await historyFor(path, variants[variant]!);
      return repeat(project.slips.length, (slip) => huntSlip(project, history, project.slips[slip]!));
    });
    const { size } = await project.history.range(project.bad, [project.good]);
    const range = `${project.good.slice(0, 7)}..${project.bad.slice(0, 7)}`;
    byProject.push([project.name, range, size, project.slips.length, ...hunts.map(runsOf)]);
    for (const [index, { isNamed }] of project.slips.entries())
      slips.push({ isNamed, runs: hunts.map((variant) => variant[index]!.runs) });
  }

  const kinds = {
    "The failure names the slip's file": slips.filter(({ isNamed }) => isNamed),
    'It does not': slips.filter(({ isNamed }) => !isNamed),
    'All slips': slips,
  };
  const names = Object.keys(VARIANTS);
  const byKind = Object.entries(kinds)
    .filter(([, sample]) => sample.length > 0)
    .map(([kind, sample]) => [
      kind,
      sample.length,
      ...names.map((_, variant) => mean(sample.map(({ runs }) => runs[variant]!)).toFixed(2)),
      Math.max(...sample.map(({ runs }) => runs.at(-1)! - runs[0]!)),
    ]);
  return [
    { header: ['Project', 'Range', 'Suspects', 'Slips', ...names], rows: byProject },
    { header: ['Mean runs', 'Slips', ...names, 'Most runs lost'], rows: byKind },
  ];
}

async function onFlakyTests(trials: number): Promise<Table> {
  const kinds = Object.keys(FALSE_HINTS) as (keyof typeof FALSE_HINTS)[];
  const rows = await rowsFor(FLAKY_ROWS.slice(1), async (rates) => [
    `${rates.after} / ${rates.before}`,
    ...(await Promise.all(kinds.map((kind) => inWorker('measureFalseHint', kind, rates, trials)))),
  ]);
  return { header: ['After / before', ...kinds], rows, note: `Wrong commits in ${trials.toLocaleString('en')} hunts.` };
}
