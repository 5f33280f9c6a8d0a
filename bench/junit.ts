// Time and peak memory of reading large JUnit reports. Each is read in a process of its own, built as the bundle is.
import { execFileSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

interface Shape {
  name: string;
  files: number;
  /** In each file. */
  pieces: number;
  piece: (index: number) => string;
  around?: [string, string];
}

const LOG_LINE = 'INFO  the cart was saved, and holds 3 items for customer 12345\n';
const FRAME = '\tat com.shop.cart.CartService.total(CartService.java:120)\n';
const testCase = (index: number, inside: string) =>
  `<testcase classname="com.shop.Cart${index >> 6}Test" name="adds up basket ${index}" time="0.01">${inside}</testcase>\n`;
const output = (lines: number) => `<system-out><![CDATA[${LOG_LINE.repeat(lines)}]]></system-out>`;
const failure = `<failure message="expected: &lt;3&gt; but was: &lt;4&gt;">AssertionError\n${FRAME.repeat(15)}</failure>`;

const SHAPES: Shape[] = [
  { name: 'Passing cases', files: 1, pieces: 200_000, piece: (index) => testCase(index, '') },
  { name: 'Passing cases with output', files: 1, pieces: 200_000, piece: (index) => testCase(index, output(14)) },
  { name: 'The same in 2,000 files', files: 2000, pieces: 100, piece: (index) => testCase(index, output(14)) },
  { name: 'Failing cases', files: 1, pieces: 200_000, piece: (index) => testCase(index, failure) },
  {
    name: 'One case with all the output',
    files: 1,
    pieces: 3200,
    piece: () => LOG_LINE.repeat(1000),
    around: ['<testcase name="logs"><failure/><system-out><![CDATA[', ']]></system-out></testcase>'],
  },
];

const READER = `
import { writeFileSync } from 'node:fs';
import { findReports } from '../src/probe/junit/files.ts';
import { readReports } from '../src/probe/junit/read.ts';
import { createRedactor } from '../src/secrets.ts';
const place = { root: process.cwd(), directory: process.cwd() };
const settings = { junit: ['*.xml'], redact: createRedactor([], {}), warn: console.error };
const began = performance.now();
findReports(settings.junit, place, place.root)
  .then(([{ places }]) => readReports(places[0], place, { failed: true, hasAllReports: true }, settings))
  .then(({ counts }) => {
    const seconds = (performance.now() - began) / 1000;
    writeFileSync(1, JSON.stringify({ cases: counts.ran, seconds, peakKiB: process.resourceUsage().maxRSS }));
  });`;

/** Gives how many bytes it wrote. */
function writeReports(folder: string, { files, pieces, piece, around = ['', ''] }: Shape): number {
  let bytes = 0;
  for (let file = 0; file < files; file++) {
    const path = join(folder, `${file}.xml`);
    const descriptor = openSync(path, 'w');
    writeSync(descriptor, `<testsuite name="shop">${around[0]}`);
    for (let index = 0; index < pieces; index++) writeSync(descriptor, piece(file * pieces + index));
    writeSync(descriptor, `${around[1]}</testsuite>`);
    closeSync(descriptor);
    bytes += statSync(path).size;
  }
  return bytes;
}

export const JUNIT_HEADER = ['Reports', 'Cases read', 'Size', 'Time', 'Peak memory of the process'];

export function measureJunit(): string[][] {
  const megabytes = (bytes: number) => `${Math.round(bytes / 1e6)} MB`;
  return SHAPES.map((shape) => {
    const folder = mkdtempSync(join(tmpdir(), 'firstbad-bench-'));
    try {
      const outfile = join(folder, 'reader.cjs');
      const stdin = { contents: READER, resolveDir: import.meta.dirname };
      buildSync({
        stdin,
        outfile,
        bundle: true,
        platform: 'node',
        mainFields: ['main'],
        define: { 'import.meta.url': '__filename' },
      });
      const bytes = writeReports(folder, shape);
      const printed = execFileSync(process.execPath, [outfile], { cwd: folder, encoding: 'utf8' });
      const { cases, seconds, peakKiB } = JSON.parse(printed) as Record<'cases' | 'seconds' | 'peakKiB', number>;
      return [
        shape.name,
        cases.toLocaleString('en'),
        megabytes(bytes),
        `${seconds.toFixed(1)} s`,
        megabytes(peakKiB * 1024),
      ];
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
}
