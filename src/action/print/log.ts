import { randomUUID } from 'node:crypto';
import * as core from '@actions/core';
import type { Report } from '../../formats/report.ts';
import type { Observer, RunLog, RunStart } from '../../hunt/observer.ts';
import { resultText, startLine } from '../../report/progress.ts';
import { withoutWorkflowCommands } from '../../report/writers/text.ts';
import type { Redact } from '../../secrets.ts';

/** The step's log: one group for each test run. */
export function actionObserver(redact: Redact, find: Report['find']): Observer {
  const safe = (message: string) => withoutWorkflowCommands(redact(message));
  return {
    info: (message) => core.info(safe(message)),
    warn: (message) => core.warning(safe(message)),
    startRun: (start) => startRun(start, find),
  };
}

function startRun(start: RunStart, find: Report['find']): RunLog {
  const token = randomUUID();
  const write = (text: string) => void process.stdout.write(text);
  const open = () => {
    core.startGroup(startLine(start));
    write(`::stop-commands::${token}\n`);
  };
  // Runs that go at once are held back and printed whole, so that their lines never mix.
  const held: string[] = [];
  if (!start.concurrent) open();
  return {
    write: start.concurrent ? (text) => void held.push(text) : write,
    end(result) {
      if (start.concurrent) open();
      // On a line of its own, whatever the output ended with.
      write(`${held.join('')}\n::${token}::\n`);
      core.endGroup();
      core.info(`  ${resultText(result, find)}`);
    },
  };
}
