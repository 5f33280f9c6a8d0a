import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { quoted, UserError } from '../../errors.ts';
import { Git } from '../../git/git.ts';
import type { GitHub } from '../../github/api/client.ts';
import { explainFault, statusOf } from '../../github/api/faults.ts';
import type { Runner } from '../../github/runner.ts';
import {
  jobsIn,
  readWorkflows,
  type DeclaredJob,
  type Source,
  type Workflows,
} from '../../github/runs/workflow-file.ts';
import { memoize, memoizeByIdentity } from '../../memoize.ts';
import { attempt, statOf } from '../../workspace/files.ts';
import { workspacePath } from '../checkout/checkout.ts';
import { trustAnyOwner } from '../checkout/trust.ts';
import { jobContext } from './contexts.ts';

/** The checkouts in the workspace, which may have the commit and so save a request. */
function checkouts(): string[] {
  const workspace = workspacePath();
  const folders = [workspace, ...(attempt(() => readdirSync(workspace)) ?? []).map((name) => join(workspace, name))];
  return folders.filter((folder) => attempt(() => statOf(join(folder, '.git'))));
}

const readerFor = memoizeByIdentity((github: GitHub) =>
  memoize(async ({ repository, commit, path }: Source): Promise<string> => {
    const unreadable = (cause: string) => new UserError(`The workflow ${quoted(path)} cannot be read: ${cause}`);
    if (commit === undefined) {
      const text = attempt(() => readFileSync(join(workspacePath(), path), 'utf8'));
      if (text === undefined) throw unreadable('the runner names no commit for it, and it is not in the workspace.');
      return text;
    }
    for (const folder of /^[0-9a-f]{40,64}$/.test(commit) ? checkouts() : []) {
      const git = new Git(folder, await trustAnyOwner()).with({ env: { GIT_NO_LAZY_FETCH: '1' } });
      const text = await git.run(['cat-file', 'blob', `${commit}:${path}`]).catch(() => undefined);
      if (text !== undefined) return text;
    }
    const [owner = '', repo = ''] = repository.split('/');
    try {
      const { data } = await github.api.repos.getContent({ owner, repo, path, ref: commit });
      return Buffer.from('content' in data ? data.content : '', 'base64').toString();
    } catch (error) {
      throw unreadable(
        statusOf(error) === 404
          ? `${quoted(repository)} does not have it, or not for this token. Give a token that can read it, or give run.`
          : explainFault(error, 'contents: read'),
      );
    }
  }),
);

const repositoryOf = ({ repo }: Runner) => `${repo.owner}/${repo.repo}`;

/** The file that defines this job, which GitHub Enterprise Server does not name. */
export function ownSource(): Source | undefined {
  const { workflow_repository: repository, workflow_file_path: path, workflow_sha: commit } = jobContext();
  return repository && path ? { repository, path, commit } : undefined;
}

/** This run's workflow and those that it calls, as they ran. `others` gives the commit of one in another repository. */
export function ownWorkflows(
  github: GitHub,
  runner: Runner,
  others: (source: Source) => string | undefined = () => undefined,
): Promise<Workflows> {
  const { workflowPath: path } = runner;
  if (path === undefined) return Promise.resolve({ files: [], faults: [] });
  const own = ownSource();
  const top = { repository: repositoryOf(runner), path, commit: process.env.GITHUB_WORKFLOW_SHA || undefined };
  return readWorkflows(top, readerFor(github), (source) =>
    source.repository.toLowerCase() === own?.repository.toLowerCase() && source.path === own.path
      ? own.commit
      : others(source),
  );
}

export const ownJobs = async (github: GitHub, runner: Runner): Promise<DeclaredJob[]> =>
  jobsIn(await ownWorkflows(github, runner));

/** The jobs of the run that is hunted, which under `workflow_run` is another one. */
export async function testedJobs(github: GitHub, runner: Runner): Promise<DeclaredJob[]> {
  const { isThisRun, workflowPath: path, event } = runner.tested;
  if (isThisRun) return ownJobs(github, runner);
  if (path === undefined) return [];
  return jobsIn(
    await readWorkflows({ repository: repositoryOf(runner), path, commit: event.commit }, readerFor(github)),
  );
}
