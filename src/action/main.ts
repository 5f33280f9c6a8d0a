import * as core from '@actions/core';
import { cancelOnSignals } from '../cancellation.ts';
import { messageOf, UserError } from '../errors.ts';
import { withoutWorkflowCommands } from '../report/writers/text.ts';
import { createRedactor } from '../secrets.ts';
import { createStep } from './create-step.ts';
import { readOptions, secretsIn } from './inputs.ts';
import { huntStep } from './modes/hunt.ts';
import { resolveStep } from './modes/resolve.ts';
import { fail } from './print/fail.ts';

const signal = cancelOnSignals();
let redact = createRedactor([], process.env);
try {
  const options = readOptions();
  if (options.notify?.includes('email') && !options['smtp-url']) {
    throw new UserError('notify: email needs smtp-url. Give that, or leave email out.');
  }
  secretsIn(options).forEach(core.setSecret);
  redact = createRedactor(secretsIn(options), process.env);
  const step = await createStep(options, redact, signal);
  await (options.mode === 'resolve' ? resolveStep(step, signal) : huntStep(step, signal));
} catch (error) {
  const message = withoutWorkflowCommands(redact(messageOf(error)));
  // The tests have passed, and nothing that goes wrong after them may turn the job red.
  if (core.getInput('mode').toLowerCase() === 'resolve') core.warning(message);
  else await fail(message, signal.aborted && error === signal.reason);
}
// A request that is waiting to be retried must not keep a finished step alive.
process.stdout.write('', () => process.exit());
