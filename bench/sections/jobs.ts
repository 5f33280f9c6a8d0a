// Plans real scheduled jobs, and compares each plan with its label. Nothing of a project is run.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { planAtDesk } from '../../src/job/desk.ts';
import type { Files } from '../../src/job/files.ts';
import type { Plan, PlannedStep } from '../../src/job/plan.ts';
import { onlyInstalls } from '../../src/job/roles.ts';
import { parseWorkflow } from '../../src/job/workflow.ts';
import { attempt } from '../../src/workspace/files.ts';
import { percent, type Section } from './table.ts';

const indexes = z.array(z.int()).default([]);
const roles = z.object({
  must: indexes,
  never: indexes,
  together: z.union([z.array(z.array(z.int())), indexes.transform((group) => [group])]).default([]),
});
const labelSchema = roles.extend({
  repo: z.string(),
  commit: z.string(),
  workflow: z.string(),
  job: z.string(),
  matrix: z.unknown().optional(),
  failed: z.int(),
  inner: roles.optional(),
  caller: z.object({ inputs: z.record(z.string(), z.unknown()).optional() }).optional(),
  replayable: z.boolean().default(true),
});

type Label = z.output<typeof labelSchema>;

const GRADES = [
  'Right',
  'Declined, though it could be hunted',
  'Not right, and says unsure',
  'Stale in silence',
  'Repeats a never step',
] as const;

function filesOf(clones: string, { repo, commit }: Label): Files | undefined {
  const clone = [repo, repo.replace('/', '+'), repo.split('/')[1]!].map((name) => join(clones, name)).find(existsSync);
  const git = (...args: string[]) =>
    attempt(() => execFileSync('git', args, { cwd: clone, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 }));
  const listing = clone && git('ls-tree', '-rz', '--name-only', commit);
  if (!listing) return undefined;
  const tracked = new Set(listing.split('\0').filter(Boolean));
  return { tracked, read: (path) => (tracked.has(path) ? git('show', `${commit}:${path}`) : undefined) };
}

function grade(plan: Plan, label: Label): (typeof GRADES)[number] {
  const levels = [
    { ...label, steps: plan.steps },
    ...(label.inner ? [{ ...label.inner, steps: plan.steps[label.failed]!.inner ?? [] }] : []),
  ];
  const isRun = (step?: Pick<PlannedStep, 'role'>) => step?.role === 'setup' || step?.role === 'test';
  if (!plan.huntable) return GRADES[label.replayable ? 1 : 0];
  if (levels.some(({ never, steps }) => never.some((index) => isRun(steps[index])))) return GRADES[4];
  const missed = levels.flatMap(({ must, together, steps }) => {
    const begun = together.filter((group) => group.some((index) => isRun(steps[index])));
    return [...must, ...begun.flat()].map((index) => steps[index]).filter((step) => !isRun(step));
  });
  // What is run again only where manifests differ would miss a change to the source.
  const skipsMust = plan.tests.some(({ setup }) =>
    setup.some((part) => part.level === '' && label.must.includes(part.step) && onlyInstalls(part)),
  );
  if (skipsMust && label.replayable) return GRADES[3];
  if (!label.replayable) return GRADES[plan.steps.some(({ role }) => role === 'unsure') ? 2 : 3];
  return GRADES[missed.length === 0 ? 0 : missed.every((step) => step?.role === 'unsure') ? 2 : 3];
}

export const jobs: Section = ({ clones, labels }) => {
  if (clones === undefined)
    return [{ header: ['Jobs'], rows: [], note: 'Give --clones, a folder with a clone of each labelled repository.' }];
  const all = z.array(labelSchema).parse(JSON.parse(readFileSync(labels, 'utf8')));
  const graded = all.flatMap((label) => {
    const files = filesOf(clones, label);
    if (!files) return [];
    const workflow = parseWorkflow(files.read(label.workflow) ?? '', label.workflow);
    const plan = planAtDesk(workflow, files, {
      job: label.job,
      repository: label.repo,
      failed: [String(label.failed + 1)],
      matrix: label.matrix ?? undefined,
      inputs: label.caller?.inputs,
    });
    return {
      name: `${label.repo} ${label.job}`,
      grade: grade(plan, label),
      hasUnsure: plan.huntable && plan.steps.some(({ role }) => role === 'unsure'),
    };
  });
  const rows = GRADES.map((name, index) => {
    const some = graded.filter((one) => one.grade === name);
    return [
      name,
      some.length,
      percent(some.length / graded.length),
      index === 0 ? '' : some.map((one) => one.name).join(', '),
    ];
  });
  const note = `${graded.length} of ${all.length} labelled jobs had a clone. ${graded.filter(({ hasUnsure }) => hasUnsure).length} plans have an unsure step.`;
  return [{ header: ['Plan', 'Jobs', 'Share', 'Which'], rows, note }];
};
