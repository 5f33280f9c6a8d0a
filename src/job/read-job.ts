import { fill } from './expressions.ts';
import type { Files } from './files.ts';
import { jobScope } from './job-scope.ts';
import type { JobFacts } from './job.ts';
import { partsOf, type Part } from './parts.ts';
import { nameOf } from './workflow.ts';

/** A job's steps as the runner saw them. */
export interface ReadJob extends JobFacts {
  /** The repository's own path. */
  root: string;
  files: Files;
  parts: Part[];
  /** As GitHub shows them, but for private values. */
  names: string[];
}

export function readJob(facts: JobFacts, { root, files }: Pick<ReadJob, 'root' | 'files'>): ReadJob {
  const scope = jobScope(facts);
  return {
    ...facts,
    root,
    files,
    parts: partsOf(facts, root, files),
    names: facts.job.steps.map((step) => fill(nameOf(step), scope).shown.trim()),
  };
}

export const partName = ({ names }: ReadJob, { step, level, name }: Part): string =>
  level === '' ? name : `${names[step]} / ${name}`;
