import type { Report } from '../formats/report.ts';
import type { Observer, RunStart } from '../hunt/observer.ts';
import { duration } from '../report/phrases.ts';
import { resultText, startLine } from '../report/progress.ts';
import { withoutWorkflowCommands } from '../report/writers/text.ts';
import type { Redact } from '../secrets.ts';
import { withFlags } from './flags.ts';
import { isLive, styleFor } from './style.ts';

const SPINNER = [...'⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏'];
const FRAME_MS = 100;

/** For text that may end up in a runner's log, when the command is used in a workflow. */
export const safeInLog = (text: string): string => (process.env.GITHUB_ACTIONS ? withoutWorkflowCommands(text) : text);

/** For text that may hold anything, and goes to a terminal or a log. */
export const printable = (text: string): string => safeInLog(text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd'));

/** Progress on standard error: a live line for each running test on a terminal, and plain lines elsewhere. */
export async function terminalObserver(
  redact: Redact,
  { verbose, find }: { verbose: boolean; find: Report['find'] },
): Promise<Observer> {
  const stream = process.stderr;
  // Loaded only for a terminal, as it takes a quarter of the time to start.
  const library = isLive(stream) ? await import('log-update') : undefined;
  const live = library?.createLogUpdate(stream, { showCursor: true });
  const style = await styleFor(stream);
  const running = new Map<RunStart, number>();
  let timer: NodeJS.Timeout | undefined;

  const draw = () => {
    const frame = SPINNER[Math.floor(performance.now() / FRAME_MS) % SPINNER.length];
    const lines = [...running].map(
      ([start, began]) => `${frame} ${startLine(start)} ${duration(performance.now() - began)}`,
    );
    if (lines.length > 0) live?.(lines.join('\n'));
  };
  const print = (text: string) => {
    live?.clear();
    stream.write(text);
    draw();
  };
  const wrapped = (message: string, indent = '') => style.wrap(printable(message), indent);

  return {
    info: (message) => print(`${wrapped(withFlags(redact(message)))}\n`),
    warn: (message) => print(`${wrapped(`warning: ${withFlags(redact(message))}`)}\n`),
    startRun(start) {
      const held: string[] = [];
      running.set(start, performance.now());
      if (live) timer ??= setInterval(draw, FRAME_MS).unref();
      draw();
      return {
        write: (text) => {
          if (verbose && start.concurrent) held.push(text);
          else if (verbose) print(printable(text));
        },
        end(result) {
          running.delete(start);
          // The time left means nothing once the line stays on the screen.
          const line = `${startLine(live ? { ...start, millisecondsLeft: undefined } : start)}: ${resultText(result, find)}`;
          print(`${printable(held.join(''))}${style.faint(wrapped(line, '  '))}\n`);
        },
      };
    },
  };
}
