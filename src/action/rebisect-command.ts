import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { join as joinWords } from 'shlex';
import * as core from '@actions/core';
import type { Runner } from '../github/runner.ts';
import { describeOptions, huntSchema } from '../options/schema.ts';
import type { PageContext } from '../report/context.ts';
import type { Redact } from '../secrets.ts';
import { workspacePath } from './checkout.ts';

const READY_MADE = {
  file: 'rebisect.yml',
  fields: ['command', 'setup', 'working-directory', 'carry', 'bad-exit-codes', 'failure-pattern', 'metric-pattern'],
};
// These come from the issue, or belong to this one run.
const NOT_REPEATED = ['good', 'bad', 'name', 'mode', 'state', 'replay', 'commit'];

/** The command that hunts an issue again, with those of this step's inputs that the re-bisect workflow has a field for. */
export function rebisectCommand({ repo, serverUrl }: Runner, issue: number, redact: Redact): PageContext['rebisect'] {
  const workflow = findWorkflow();
  const { file, fields } = workflow ?? READY_MADE;
  const given = describeOptions(huntSchema).flatMap((option) => {
    const value = core.getInput(option.name);
    const field = option.name === 'run' && !fields.includes('run') ? 'command' : option.name;
    return value && value !== option.default && fields.includes(field) && !NOT_REPEATED.includes(field)
      ? ['-f', `${field}=${redact(value)}`]
      : [];
  });
  const { host } = new URL(serverUrl);
  const target = `${host === 'github.com' ? '' : `${host}/`}${repo.owner}/${repo.repo}`;
  return {
    command: joinWords(['gh', 'workflow', 'run', file, '-R', target, '-f', `issue=${issue}`, ...given]),
    workflowExists: workflow !== undefined,
  };
}

function findWorkflow(): typeof READY_MADE | undefined {
  const folder = join(workspacePath(), '.github', 'workflows');
  try {
    for (const file of readdirSync(folder).filter((name) => /\.ya?ml$/.test(name))) {
      const source = readFileSync(join(folder, file), 'utf8');
      const fields = [...source.matchAll(/\binputs\.([\w-]+)/g)].map((match) => match[1]!);
      if (source.includes('workflow_dispatch') && /firstbad|bisect/i.test(source) && fields.includes('issue'))
        return { file, fields };
    }
  } catch {
    // The repository has no workflows that can be read here.
  }
  return undefined;
}
