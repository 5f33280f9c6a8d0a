import { writeFileSync } from 'node:fs';
import { hunt } from '../hunt/hunt.ts';
import type { Report } from '../formats/report.ts';
import type { HuntOptions } from '../options/schema.ts';
import { describeReport } from '../report/describe.ts';
import { clip } from '../report/nodes.ts';
import { counted, duration } from '../report/phrases.ts';
import type { Redact } from '../secrets.ts';
import type { Display } from './arguments.ts';
import { EXIT, exitCodeFor } from './exit-codes.ts';
import { printable, terminalObserver } from './progress.ts';

export interface Terminal {
  display: Display;
  signal: AbortSignal;
  redact: Redact;
}

// The escape keeps the JSON's meaning, and keeps a runner from reading a workflow command in it.
const printJson = (value: unknown) =>
  process.stdout.write(`${JSON.stringify(value, undefined, 2).replaceAll('##[', '##\\u005b')}\n`);

/** Hunts, prints the result to standard output, and gives the exit code. */
export async function runHunt(
  options: HuntOptions,
  { display, signal, redact }: Terminal,
  describe = asText,
): Promise<number> {
  const name = options.name ?? clip(redact(options.run ?? '').split('\n')[0]!, 60);
  const observer = await terminalObserver(redact, display);
  const inPlace = !options.isolate && options.jobs === 1 && options.mode !== 'plan' && describe === asText;
  if (inPlace && process.stderr.isTTY)
    observer.info('Testing in this checkout. Edits made before the hunt ends are lost; --isolate avoids that.');
  const result = await hunt({ options, name, signal, redact, observer });
  if (result.kind === 'cancelled') return EXIT.cancelled;
  if (result.kind === 'plan' && !display.json)
    process.stdout.write(result.commits.map((commit) => `${commit}\n`).join(''));
  if (result.kind !== 'report') {
    if (display.json)
      printJson(result.kind === 'plan' ? { version: 1, matrix: result.commits } : { version: 1, runs: result.runs });
    return EXIT.done;
  }

  const { report } = result;
  if (display.json) printJson(report);
  else process.stdout.write(printable(`\n${await describe(report)}`));
  if (display.logFile) writeFileSync(display.logFile, report.log);
  return signal.aborted ? EXIT.cancelled : exitCodeFor(report.status);
}

function asText(report: Report): Promise<string> | string {
  const closing = `${report.status}${report.commit ? ` ${report.commit}` : ''} (${counted(report.runs, 'run')}, ${duration(report.milliseconds)})`;
  return `${describeReport(report)}\n${closing}\n`;
}

export async function asIssue(report: Report): Promise<string> {
  // Loaded only here, so that an ordinary hunt starts sooner.
  const { renderMarkdown } = await import('../report/markdown.ts');
  const { title, body } = renderMarkdown(report, {}, Infinity);
  return `In a workflow, firstbad would now file this issue:\n\n### ${title}\n\n${body}`;
}
