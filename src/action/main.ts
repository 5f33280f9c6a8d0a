import * as core from '@actions/core';
import { cancelOnSignals } from '../cancellation.ts';
import { messageOf, UserError } from '../errors.ts';
import { withoutWorkflowCommands } from '../report/writers/text.ts';
import { createRedactor } from '../secrets.ts';
import { createStep } from './create-step.ts';
import { contextInput, readOptions, secretsIn } from './inputs.ts';
import { inputOrField, mustNotFail, readsJob, withMode } from './job/choose-mode.ts';
import { huntStep } from './modes/hunt.ts';
import { jobStep } from './modes/job.ts';
import { resolveStep } from './modes/resolve.ts';
import { fail } from './print/fail.ts';

const signal = cancelOnSignals();
let redact = createRedactor([], process.env);
try {
  const options = withMode(readOptions(inputOrField));
  if (options.notify?.includes('email') && !options['smtp-url']) {
    throw new UserError('notify: email needs smtp-url. Give that, or leave email out.');
  }
  secretsIn(options).forEach(core.setSecret);
  redact = createRedactor(secretsIn(options), process.env);
  const work = readsJob() ? jobStep : options.mode === 'resolve' ? resolveStep : huntStep;
  if (readsJob() && contextInput('job-status') === 'cancelled')
    core.info('The job was cancelled, so there is nothing to do.');
  else await work(await createStep(options, redact, signal), signal);
} catch (error) {
  const message = withoutWorkflowCommands(redact(messageOf(error)));
  const wasCancelled = signal.aborted && error === signal.reason;
  if (mustNotFail()) (wasCancelled ? core.info : core.warning)(message);
  else await fail(message, wasCancelled);
}
// A request that is waiting to be retried must not keep a finished step alive.
process.stdout.write('', () => process.exit());
