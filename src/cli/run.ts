import { writeFileSync } from 'node:fs';
import type { Report } from '../formats/report.ts';
import { hunt } from '../hunt/hunt.ts';
import type { HuntOptions } from '../options/schema.ts';
import { describeReport } from '../report/describe.ts';
import { counted, duration } from '../report/phrases.ts';
import { clip } from '../report/writers/nodes.ts';
import type { Redact } from '../secrets.ts';
import type { Display } from './arguments.ts';
import { EXIT, exitCodeFor } from './exit-codes.ts';
import { safeInLog, terminalObserver } from './progress.ts';
import { styleFor } from './style.ts';

export interface Terminal {
  display: Display;
  signal: AbortSignal;
  redact: Redact;
}

// The escape keeps the JSON's meaning, and keeps a runner from reading a workflow command in it.
export const printJson = (value: unknown) =>
  process.stdout.write(`${JSON.stringify(value, undefined, 2).replaceAll('##[', '##\\u005b')}\n`);

/** Hunts, prints the result to standard output, and gives the exit code. */
export async function runHunt(
  options: HuntOptions,
  { display, signal, redact }: Terminal,
  demo?: { epilogue: (report: Report) => string },
): Promise<number> {
  const name = options.name ?? clip(redact(options.run ?? '').split('\n')[0]!, 60);
  const observer = await terminalObserver(redact, { verbose: display.verbose, find: options.find });
  const inPlace = !options.isolate && options.jobs === 1 && options.mode !== 'plan' && !demo;
  if (inPlace && process.stderr.isTTY)
    observer.info('Testing in this checkout. To keep working meanwhile, add --isolate.');
  const result = await hunt({ options, name, signal, redact, observer, takesUncommittedTests: true });
  if (result.kind === 'cancelled') {
    observer.info('Cancelled before there was a range. The checkout is as it was.');
    return EXIT.cancelled;
  }
  if (result.kind === 'plan' && !display.json)
    process.stdout.write(result.commits.map((commit) => `${commit}\n`).join(''));
  if (result.kind !== 'report') {
    if (display.json)
      printJson(result.kind === 'plan' ? { version: 1, matrix: result.commits } : { version: 1, runs: result.runs });
    return EXIT.done;
  }

  const { report } = result;
  if (display.json) printJson(report);
  else {
    const style = await styleFor(process.stdout);
    const epilogue =
      demo &&
      report.status === 'found' &&
      `${style.rule('In a workflow')}\n\n${style.wrap(demo.epilogue(report), '')}\n`;
    const parts = [describeReport(report, { style, atDesk: true }), epilogue, closingLine(report)];
    process.stdout.write(safeInLog(`\n${parts.filter(Boolean).join('\n')}\n`));
  }
  if (display.logFile) writeFileSync(display.logFile, report.log);
  return signal.aborted ? EXIT.cancelled : exitCodeFor(report.status);
}

/** For scripts to read. Like the exit code, it is about the first finding. */
const closingLine = ({ status, commit, runs, milliseconds }: Report): string =>
  `${status}${commit ? ` ${commit}` : ''} (${counted(runs, 'run')}, ${duration(milliseconds)})`;
