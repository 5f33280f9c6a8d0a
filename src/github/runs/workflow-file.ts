import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import * as z from 'zod';
import { stepsOf, withoutRef, type Job, type JobStep } from './jobs.ts';

const scalar = z.union([z.string(), z.number(), z.boolean()]).transform(String).optional().catch(undefined);
const shared = { name: scalar, uses: scalar, if: scalar, 'continue-on-error': scalar, 'timeout-minutes': scalar };
const stepSchema = z.object({ ...shared, run: scalar, with: z.object({ mode: scalar }).optional().catch(undefined) });
const jobSchema = z.object({ ...shared, steps: z.array(stepSchema).catch([]) });
const fileSchema = z.object({ jobs: z.record(z.string(), jobSchema) });

export type DeclaredStep = z.output<typeof stepSchema>;
export type DeclaredJob = z.output<typeof jobSchema> & { key: string; isCalled: boolean };

/**
 * The jobs of a workflow, and of those that it calls in the same repository. They tell what the API does not, such as
 * the script of a named step. A file that is absent or cannot be read has none.
 */
export function readDeclaredJobs(root: string, path: string | undefined): DeclaredJob[] {
  const paths = new Set(path === undefined ? [] : [path]);
  const jobs: DeclaredJob[] = [];
  for (const file of paths) {
    for (const [key, job] of Object.entries(jobsIn(join(root, file)))) {
      jobs.push({ ...job, key, isCalled: file !== path });
      const called = /^[.$]\/(\.github\/workflows\/[^/\\]+)$/.exec(job.uses ?? '')?.[1];
      if (called) paths.add(called);
    }
  }
  return jobs;
}

function jobsIn(file: string): z.output<typeof fileSchema>['jobs'] {
  try {
    return fileSchema.parse(parse(readFileSync(file, 'utf8'), { logLevel: 'error' })).jobs;
  } catch {
    return {};
  }
}

/** The declaration of a job that the API lists, which gives no key: the one that has most of its steps. */
export function declarationOf(job: Job, declared: readonly DeclaredJob[]): DeclaredJob | undefined {
  const ownName = job.name.split(' / ').at(-1)!;
  const likeness = ({ key, name = key, steps }: DeclaredJob) => {
    const shown = steps.filter((step) => stepsOf(job).some((listed) => isShownAs(step, listed))).length;
    const isNamesake = fits(name, ownName) || ownName.startsWith(`${name} (`);
    return isNamesake ? shown + 0.5 : shown === steps.length ? shown : 0;
  };
  const [best, second] = declared
    .map((candidate) => ({ candidate, score: candidate.steps.length > 0 ? likeness(candidate) : 0 }))
    .sort((a, b) => b.score - a.score);
  return best && best.score > (second?.score ?? 0) ? best.candidate : undefined;
}

export function declaredStep(job: Job, step: JobStep, declaration: DeclaredJob | undefined): DeclaredStep | undefined {
  const matches = declaration?.steps.filter((candidate) => isShownAs(candidate, step)) ?? [];
  const exact = matches.filter((candidate) => !shownName(candidate).includes('${{'));
  const index = stepsOf(job)
    .filter(({ name }) => withoutRef(name) === withoutRef(step.name))
    .indexOf(step);
  return exact[index] ?? matches[index];
}

const shownName = ({ name, uses, run = '' }: DeclaredStep) =>
  name ?? `Run ${uses ?? run.trimStart().split(/\r?\n/)[0]}`;

const isShownAs = (step: DeclaredStep, { name }: JobStep) => fits(withoutRef(shownName(step)), withoutRef(name));

/** Whether a text may have come from a template, whatever its expressions gave. */
function fits(template: string, text: string): boolean {
  const [first = '', ...rest] = template.trim().split(/\$\{\{.*?\}\}/);
  const last = rest.pop();
  if (last === undefined) return first === text.trim();
  let position = text.startsWith(first) ? first.length : -1;
  for (const piece of rest) {
    const found = position < 0 ? -1 : text.indexOf(piece, position);
    position = found < 0 ? -1 : found + piece.length;
  }
  return position >= 0 && text.slice(position).endsWith(last);
}
