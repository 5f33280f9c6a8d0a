import { cancelOnSignals } from '../cancellation.ts';
import { messageOf } from '../errors.ts';
import { createRedactor } from '../secrets.ts';
import { readArguments } from './arguments.ts';
import { epilogue, withDemo } from './demo.ts';
import { EXIT } from './exit-codes.ts';
import { withFlags } from './flags.ts';
import { printPlan } from './job.ts';
import { printable } from './progress.ts';
import { runHunt } from './run.ts';

const signal = cancelOnSignals();
const redact = createRedactor([], process.env);
try {
  const invocation = readArguments(process.argv.slice(2));
  if (invocation.kind === 'job') await printPlan(invocation.argv);
  else if (invocation.kind !== 'answered') {
    const terminal = { display: invocation.display, signal, redact };
    process.exitCode = await (invocation.kind === 'demo'
      ? withDemo((options) => runHunt(options, terminal, { epilogue }))
      : runHunt(invocation.options, terminal));
  }
} catch (error) {
  process.stderr.write(printable(`firstbad: ${withFlags(redact(messageOf(error)))}\n`));
  process.exitCode = signal.aborted ? EXIT.cancelled : EXIT.error;
}
