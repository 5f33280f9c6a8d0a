import * as core from '@actions/core';
import { credentialsOf } from '../mail/server.ts';
import { parseOptions } from '../options/parse.ts';
import { actionSchema, type ActionOptions } from '../options/schema.ts';

/** What the runner knows and tells an action only through the default of an input. */
export const CONTEXT_INPUTS = {
  'workflow-token': '${{ github.token }}',
  'job-check-run-id': '${{ job.check_run_id }}',
  'job-matrix': '${{ toJSON(matrix) }}',
  'job-strategy': '${{ toJSON(strategy) }}',
  'job-status': '${{ job.status }}',
  'job-context': '${{ toJSON(job) }}',
};

export const contextInput = (name: keyof typeof CONTEXT_INPUTS): string => core.getInput(name);

export const isGiven = (name: keyof ActionOptions): boolean => core.getInput(name) !== '';

export function readOptions(valueOf: (name: string) => string): ActionOptions {
  const options = parseOptions(actionSchema, valueOf);
  return { ...options, token: options.token ?? (contextInput('workflow-token') || undefined) };
}

export function secretsIn({ token, 'smtp-url': server }: ActionOptions): string[] {
  const { user = '', pass = '' } = server ? credentialsOf(server) : {};
  // A user that is an address is also the sender, and a short one is a word like "apikey".
  const secretUser = user.includes('@') || user.length < 10 ? '' : user;
  return [token, contextInput('workflow-token'), pass, server?.password, secretUser].flatMap((secret) => secret || []);
}
