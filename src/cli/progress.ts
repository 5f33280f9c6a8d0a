import type { Observer, RunStart } from '../hunt/observer.ts';
import { duration } from '../report/phrases.ts';
import { resultText, startLine } from '../report/progress.ts';
import { withoutWorkflowCommands } from '../report/text.ts';
import type { Redact } from '../secrets.ts';

const SPINNER = [...'⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏'];
const FRAME_MS = 100;

/** For text that goes to a terminal or, when the command is used in a workflow, to a runner's log. */
export function printable(text: string): string {
  const plain = text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
  return process.env.GITHUB_ACTIONS ? withoutWorkflowCommands(plain) : plain;
}

/** Progress on standard error: a live line for each running test on a terminal, and plain lines elsewhere. */
export async function terminalObserver(redact: Redact, { verbose }: { verbose: boolean }): Promise<Observer> {
  const stream = process.stderr;
  // Loaded only for a terminal, as it takes a quarter of the time to start.
  const library = stream.isTTY && process.env.TERM !== 'dumb' ? await import('log-update') : undefined;
  const live = library?.createLogUpdate(stream, { showCursor: true });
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
    stream.write(printable(text));
    draw();
  };

  return {
    info: (message) => print(`${redact(message)}\n`),
    warn: (message) => print(`warning: ${redact(message)}\n`),
    startRun(start) {
      const held: string[] = [];
      running.set(start, performance.now());
      if (live) timer ??= setInterval(draw, FRAME_MS).unref();
      draw();
      return {
        write: (text) => {
          if (verbose && start.concurrent) held.push(text);
          else if (verbose) print(text);
        },
        end(result) {
          running.delete(start);
          print(`${held.join('')}${startLine(start)}: ${resultText(result)}\n`);
        },
      };
    },
  };
}
