import { UserError } from '../../errors.ts';
import type { Call } from '../../job/calls.ts';
import { nameOf, parseWorkflow, type DeclaredStep, type Workflow, type WorkflowJob } from '../../job/workflow.ts';
import { stepsOf, withoutRef, type Job, type JobStep } from './jobs.ts';

/** Where a workflow is. Without a commit it is in the workspace. */
export interface Source {
  repository: string;
  path: string;
  commit: string | undefined;
}

export interface WorkflowFile {
  source: Source;
  workflow: Workflow;
  /** The jobs through which the run came to it, from the top. A file that two jobs call is listed twice. */
  calls: Call[];
  isCallerUnknown?: boolean;
}

export interface Workflows {
  files: WorkflowFile[];
  /** One for each file that could not be read. */
  faults: UserError[];
}

export type DeclaredJob = WorkflowJob & { key: string; isCalled: boolean };

// GitHub's own limit.
const DEEPEST_CALL = 10;
const CALLED = /^(?:[.$]|([\w.-]+\/[\w.-]+))\/(\.github\/workflows\/[^/\\@]+)(?:@(.+))?$/;

/** A workflow and those that it calls. One in another repository is read only if `commitOf` gives its commit. */
export async function readWorkflows(
  top: Source,
  read: (source: Source) => Promise<string>,
  commitOf: (source: Source) => string | undefined = () => undefined,
): Promise<Workflows> {
  const found: Workflows = { files: [], faults: [] };
  async function visit(source: Source, above: WorkflowFile[], caller?: Omit<Call, 'called'>): Promise<void> {
    if (above.length >= DEEPEST_CALL || above.some((file) => JSON.stringify(file.source) === JSON.stringify(source)))
      return;
    try {
      const workflow = parseWorkflow(await read(source), source.path);
      const file = { source, workflow, calls: caller ? [...above.at(-1)!.calls, { ...caller, called: workflow }] : [] };
      found.files.push(file);
      for (const [key, job] of Object.entries(workflow.jobs)) {
        const [, repository, path, ref] = CALLED.exec(job.uses ?? '') ?? [];
        const commit = path && repository && commitOf({ repository, path, commit: ref });
        if (commit) await visit({ repository, path, commit }, [...above, file], { key, job });
        else if (path && !repository) await visit({ ...source, path }, [...above, file], { key, job });
      }
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      found.faults.push(error);
    }
  }
  await visit(top, []);
  return found;
}

/** They tell what the API does not, such as the script of a named step. */
export function jobsIn({ files }: Workflows): DeclaredJob[] {
  const distinct = new Map(files.map((file) => [JSON.stringify(file.source), file]));
  return [...distinct.values()].flatMap(({ workflow, calls }) =>
    Object.entries(workflow.jobs).map(([key, job]) => ({ ...job, key, isCalled: calls.length > 0 })),
  );
}

/** Whether GitHub may have given a job this name, with or without its matrix values. */
export const isCalledSo = ({ key, job: { name = key } }: Pick<Call, 'key' | 'job'>, shown: string): boolean =>
  fits(name, shown) || shown.startsWith(`${name} (`);

/** The declaration of a job that the API lists, which gives no key: the one that has most of its steps. */
export function declarationOf(job: Job, declared: readonly DeclaredJob[]): DeclaredJob | undefined {
  const ownName = job.name.split(' / ').at(-1)!;
  const likeness = (candidate: DeclaredJob) => {
    const { key, steps } = candidate;
    const shown = steps.filter((step) => stepsOf(job).some((listed) => isShownAs(step, listed))).length;
    const isNamesake = isCalledSo({ key, job: candidate }, ownName);
    return isNamesake ? shown + 0.5 : shown === steps.length ? shown : 0;
  };
  const [best, second] = declared
    .map((candidate) => ({ candidate, score: candidate.steps.length > 0 ? likeness(candidate) : 0 }))
    .sort((a, b) => b.score - a.score);
  return best && best.score > (second?.score ?? 0) ? best.candidate : undefined;
}

export function declaredStep(job: Job, step: JobStep, declaration: DeclaredJob | undefined): DeclaredStep | undefined {
  const matches = declaration?.steps.filter((candidate) => isShownAs(candidate, step)) ?? [];
  const exact = matches.filter((candidate) => !nameOf(candidate).includes('${{'));
  const index = stepsOf(job)
    .filter(({ name }) => withoutRef(name) === withoutRef(step.name))
    .indexOf(step);
  return exact[index] ?? matches[index];
}

export const isShownAs = (step: DeclaredStep, { name }: JobStep): boolean =>
  fits(withoutRef(nameOf(step)), withoutRef(name.replace(/^Run \/(?=\.\/)/, 'Run ')));

/** Whether a text may have come from a template, whatever its expressions gave. */
function fits(template: string, text: string): boolean {
  const [first = '', ...rest] = template.trim().split(/\$\{\{[^]*?(?:\}\}|$)/);
  const last = rest.pop();
  if (last === undefined) return first === text.trim();
  let position = text.startsWith(first) ? first.length : -1;
  for (const piece of rest) {
    const found = position < 0 ? -1 : text.indexOf(piece, position);
    position = found < 0 ? -1 : found + piece.length;
  }
  return position >= 0 && text.slice(position).endsWith(last);
}
