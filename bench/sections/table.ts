import { mean } from '../random.ts';

export type Row = readonly (string | number)[];

export interface Table {
  header: Row;
  rows: readonly Row[];
  /** Printed below it. */
  note?: string;
}

export interface BenchOptions {
  /** Simulated hunts for each row of `flaky`. The other sections take a share of it. */
  trials: number;
  /** A folder of commit graphs. */
  graphs: string | undefined;
  /** A folder of clones. */
  clones: string | undefined;
  /** A file that lists regressions in those clones. */
  regressions: string | undefined;
  /** A file that gives the range and the test command of those clones. */
  projects: string | undefined;
  /** A file of labelled jobs. */
  labels: string;
}

export type Section = (options: BenchOptions) => Promise<Table[]> | Table[];

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export function runsOf(hunts: readonly { runs: number; right: boolean }[]): string {
  const runs = hunts.map((hunt) => hunt.runs);
  const right = hunts.filter((hunt) => hunt.right).length;
  const doubt = right < hunts.length ? `, right in ${right} of ${hunts.length}` : '';
  return `${mean(runs).toFixed(2)} (most ${Math.max(...runs)}${doubt})`;
}

export const rowsFor = <T>(items: readonly T[], row: (item: T) => Promise<Row>): Promise<Row[]> =>
  Promise.all(items.map(row));

export const markdownOf = ({ header, rows, note }: Table): string =>
  [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |\n`).join('') +
  (note ? `\n${note}\n` : '');
