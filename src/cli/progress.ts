import { createLogUpdate } from 'log-update';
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
export function terminalObserver(redact: Redact, { verbose }: { verbose: boolean }): Observer {
  const stream = process.stderr;
  const live = stream.isTTY && process.env.TERM !== 'dumb' ? createLogUpdate(stream, { showCursor: true }) : undefined;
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
