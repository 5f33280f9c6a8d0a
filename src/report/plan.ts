import type { BlockContent } from 'mdast';
import type { Plan, PlannedStep } from '../job/plan.ts';
import { code, codeBlock, oneLine, paragraph, say, table, text } from './writers/nodes.ts';

const LONGEST_NAME = 60;
const MEND = 'To mend that, write in the workflow:';

/** A local composite action has a row for each of its own steps too. */
const rowsOf = ({ steps }: Plan) =>
  steps.flatMap(({ number, inner, ...step }): (Omit<PlannedStep, 'number'> & { place: string })[] => [
    { ...step, place: String(number) },
    ...(inner ?? []).map((part, index) => ({ ...part, place: `${number}.${index + 1}` })),
  ]);

export function planBlocks(plan: Plan): BlockContent[] {
  const rows = rowsOf(plan).map(({ place, name, role, why }) => [
    text(place),
    code(name, LONGEST_NAME),
    text(role),
    text(why),
  ]);
  return [
    paragraph(text(plan.why)),
    ...(plan.mends.length > 0
      ? [paragraph(say`${text(MEND)}`), ...plan.mends.map((mend) => codeBlock(mend, 'yaml'))]
      : []),
    table(['Step', 'Name', 'Role', 'Why'], rows),
  ];
}

export function planAsText(plan: Plan): string {
  const rows = rowsOf(plan).map((row) => ({ ...row, name: oneLine(row.name, LONGEST_NAME) }));
  const width = (column: 'place' | 'name') => Math.max(...rows.map((row) => row[column].length));
  const lines = rows.map(({ place, name, role, why }) =>
    [place.padEnd(width('place')), role.padEnd(6), name.padEnd(width('name')), why].join('  '),
  );
  return `${[lines.join('\n'), plan.why, ...(plan.mends.length > 0 ? [MEND, ...plan.mends] : [])].join('\n\n')}\n`;
}
