// Time and peak memory of reading a runner's output. Each kind is read in a process of its own.
import { execFileSync } from 'node:child_process';
import { LineReader } from '../src/probe/output/lines.ts';
import { ResultsReader } from '../src/runners/reading/output.ts';
import { createRedactor } from '../src/secrets.ts';

interface Shape {
  pieces: number;
  piece: (index: number) => string;
  around?: [string, string];
}

const LOG = 'INFO  the cart was saved, and holds 3 items for customer 12345\n'.repeat(1000);
const PYTEST: [string, string] = ['=== test session starts ===\n', '=== 200000 passed in 9.00s ===\n'];
const STACK = '  at total (/shop/src/cart.js:12:5)\n'.repeat(10);

const SHAPES: Record<string, Shape> = {
  'No runner': { pieces: 16_000, piece: () => LOG },
  'Logs inside pytest -s': { pieces: 16_000, piece: () => LOG, around: PYTEST },
  '200,000 passing tests': {
    pieces: 200_000,
    piece: (index) => `tests/test_${index >> 6}.py::test_${index} PASSED\n`,
    around: PYTEST,
  },
  '200,000 failing tests': {
    pieces: 200_000,
    piece: (index) => `not ok ${index + 1} - basket ${index}\n  expected 3\n${STACK}`,
  },
};

function read({ pieces, piece, around = ['', ''] }: Shape): string[] {
  const began = process.cpuUsage();
  const reader = new ResultsReader({ root: '/shop', directory: '/shop' }, createRedactor([], {}));
  const lines = new LineReader((text) => reader.read(text, 'stdout'));
  let [pending, bytes] = [around[0], 0];
  for (let index = 0; index <= pieces; index++) {
    pending += index < pieces ? piece(index) : around[1];
    if (pending.length < 60_000 && index < pieces) continue;
    lines.write(Buffer.from(pending));
    [pending, bytes] = ['', bytes + pending.length];
  }
  const stored = JSON.stringify(reader.finish({ failed: true }) ?? null).length;
  const { user, system } = process.cpuUsage(began);
  const megabytes = (count: number, digits = 0) => `${(count / 1e6).toFixed(digits)} MB`;
  const peak = process.resourceUsage().maxRSS * 1024;
  return [megabytes(bytes), `${((user + system) / 1e6).toFixed(1)} s`, megabytes(peak), megabytes(stored, 1)];
}

export const RUNNER_OUTPUT_HEADER = ['Output', 'Size', 'Processor time', 'Peak memory of the process', 'Stored'];

export const measureRunnerOutput = (): string[][] =>
  Object.keys(SHAPES).map((name) => {
    const printed = execFileSync(process.execPath, [...process.execArgv, import.meta.filename, name], {
      encoding: 'utf8',
    });
    return [name, ...(JSON.parse(printed) as string[])];
  });

if (process.argv[1] === import.meta.filename) console.log(JSON.stringify(read(SHAPES[process.argv[2]!]!)));
