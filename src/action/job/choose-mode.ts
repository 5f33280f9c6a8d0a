import * as core from '@actions/core';
import type { ActionOptions } from '../../options/schema.ts';
import { contextInput } from '../inputs.ts';
import { dispatchInputs } from './contexts.ts';

export const REBISECT_INPUTS = ['issue', 'good', 'bad'];

export const isAutoMode = (): boolean => /^(?:auto)?$/i.test(core.getInput('mode'));

/** Whether firstbad is to read the job, as it was given no command. */
export const readsJob = (): boolean => core.getInput('run') === '' && /^(?:auto|hunt)?$/i.test(core.getInput('mode'));

/** An input's value. In a nightly started by hand, the form's `issue`, `good` and `bad` take precedence. */
export function inputOrField(name: string): string {
  const field = readsJob() && REBISECT_INPUTS.includes(name) ? dispatchInputs()[name] : undefined;
  return (typeof field === 'string' || typeof field === 'number' ? String(field).trim() : '') || core.getInput(name);
}

/** A `good` that stands in the workflow holds for every night, and asks for nothing. */
export const asksForRebisect = ({ issue, bad, good }: ActionOptions): boolean =>
  issue !== undefined || bad !== undefined || (good.length > 0 && Boolean(dispatchInputs().good));

/** The tests have passed and nobody has asked for a hunt, so nothing that goes wrong may turn the job red. */
export function mustNotFail(): boolean {
  if (core.getInput('mode').toLowerCase() === 'resolve') return true;
  const isAskedFor = inputOrField('issue') !== '' || inputOrField('bad') !== '' || Boolean(dispatchInputs().good);
  const isAfterOwnTests = process.env.GITHUB_EVENT_NAME !== 'workflow_run' && contextInput('job-status') === 'success';
  return readsJob() && isAutoMode() && isAfterOwnTests && !isAskedFor;
}

/** Settles `auto` as far as the job's status tells. A green job may yet turn out to hide a failure. */
export const withMode = (options: ActionOptions): ActionOptions =>
  options.mode === 'auto' ? { ...options, mode: mustNotFail() ? 'resolve' : 'hunt' } : options;
