import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import * as core from '@actions/core';
import { join as joinWords } from 'shlex';
import type { Runner } from '../../github/runner.ts';
import type { Workflow as DeclaredWorkflow } from '../../job/workflow.ts';
import { describeOptions, huntSchema } from '../../options/schema.ts';
import type { PageContext } from '../../report/context.ts';
import type { Redact } from '../../secrets.ts';
import { workspacePath } from '../checkout/checkout.ts';
import { REBISECT_INPUTS } from '../job/choose-mode.ts';

interface Workflow {
  file: string;
  fields: string[];
  /** The inputs that it takes as JSON in the field `more`, since GitHub Enterprise Server allows only ten fields. */
  more: string[];
}

export const READY_MADE: Workflow = {
  file: 'rebisect.yml',
  fields: [
    'command',
    'good',
    'bad',
    'issue',
    'setup',
    'working-directory',
    'carry',
    'bad-exit-codes',
    'failure-pattern',
    'more',
  ],
  more: [
    'junit',
    'narrow',
    'rerun',
    'setup-paths',
    'pinpoint',
    'find',
    'metric-pattern',
    'shell',
    'timeout',
    'history',
    'paths',
    'skip',
    'fixes',
    'isolate',
  ],
};
// These come from the issue, or belong to this one run.
const NOT_REPEATED = ['good', 'bad', 'name', 'mode', 'state', 'replay', 'commit'];

/** The command that hunts an issue again, with those of this step's inputs that the re-bisect workflow has a field for. */
export function rebisectCommand(runner: Runner, issue: number, redact: Redact): PageContext['rebisect'] {
  const workflow = findWorkflow();
  const { file, fields, more } = workflow ?? READY_MADE;
  const inputs = describeOptions(huntSchema).flatMap((option) => {
    const value = core.getInput(option.name);
    const field = option.name === 'run' && !fields.includes('run') ? 'command' : option.name;
    return value && value !== option.default && !NOT_REPEATED.includes(field) ? [[field, redact(value)] as const] : [];
  });
  const inJson = inputs.filter(([field]) => !fields.includes(field) && more.includes(field));
  const given = [
    ...inputs.filter(([field]) => fields.includes(field)),
    ...(inJson.length > 0 ? [['more', JSON.stringify(Object.fromEntries(inJson))]] : []),
  ].flatMap(([field, value]) => ['-f', `${field}=${value}`]);
  return {
    command: ghCommand(runner, file, ['-f', `issue=${issue}`, ...given]),
    workflowExists: workflow !== undefined,
  };
}

/** The command that hunts an issue again by starting the nightly itself, whose workflow is `top`. */
export function dispatchCommand(runner: Runner, issue: number, top: DeclaredWorkflow): PageContext['rebisect'] {
  const { workflowPath = '', tested } = runner;
  const file = posix.basename(workflowPath);
  const lacking = REBISECT_INPUTS.filter((name) => !(name in top.on.workflow_dispatch.inputs));
  const lines = [
    'on:',
    '  workflow_dispatch:',
    '    inputs:',
    ...lacking.map((name) => `      ${name}: { type: string }`),
  ];
  return {
    command: ghCommand(runner, file, ['--ref', tested.event.branch, '-f', `issue=${issue}`]),
    workflowExists: true,
    ...(lacking.length > 0 && { lacking: { file: workflowPath, yaml: lines.join('\n') } }),
  };
}

function ghCommand({ repo, serverUrl }: Runner, file: string, flags: readonly string[]): string {
  const { host } = new URL(serverUrl);
  const target = `${host === 'github.com' ? '' : `${host}/`}${repo.owner}/${repo.repo}`;
  return joinWords(['gh', 'workflow', 'run', file, '-R', target, ...flags]);
}

function findWorkflow(): Workflow | undefined {
  const folder = join(workspacePath(), '.github', 'workflows');
  try {
    for (const file of readdirSync(folder).filter((name) => /\.ya?ml$/.test(name))) {
      const workflow = readWorkflow(file, readFileSync(join(folder, file), 'utf8'));
      if (workflow) return workflow;
    }
  } catch {
    // The repository has no workflows that can be read here.
  }
  return undefined;
}

export function readWorkflow(file: string, source: string): Workflow | undefined {
  const names = (pattern: RegExp) => [...new Set([...source.matchAll(pattern)].map((match) => match[1]!))];
  const fields = names(/\binputs\.([\w-]+)/g);
  const isRebisect =
    source.includes('workflow_dispatch') && /firstbad|bisect/i.test(source) && fields.includes('issue');
  return isRebisect ? { file, fields, more: names(/\binputs\.more\b[^)\n]{0,40}\)\.([\w-]+)/g) } : undefined;
}
