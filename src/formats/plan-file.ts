import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as z from 'zod';
import { recipeSchema, type Recipe } from '../probe/run.ts';
import { testSchema } from '../runners/results/schema.ts';
import type { Selection } from '../runners/selecting/selection.ts';
import { writeAtomically } from '../workspace/files.ts';
import { decodeText } from './text-file.ts';

/** One run of a round that other runners make. */
export interface PlannedRun {
  recipe: Recipe;
  selection?: Selection;
}

const EXTENSION = '.plan';
const planSchema = z.object({
  version: z.literal(1),
  hunt: z.string(),
  time: z.number(),
  recipes: z.array(recipeSchema.pick({ commit: true, select: true })),
  selections: z.record(
    z.string(),
    z.object({ level: z.enum(['tests', 'files']), tests: z.array(testSchema), runner: z.string() }),
  ),
});

function readPlans(folder: string, hunt: string) {
  const plans = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith(EXTENSION))
    .flatMap((name) => {
      try {
        return planSchema.parse(JSON.parse(decodeText(readFileSync(join(folder, name)))));
      } catch {
        // The probe then runs the whole command, which costs only time.
        return [];
      }
    });
  return plans.filter((plan) => plan.hunt === hunt).sort((a, b) => b.time - a.time);
}

/** Tells the probes, through the state folder, which tests to run. A matrix can hold only their commits. */
export function writePlan(folder: string, hunt: string, round: readonly PlannedRun[]): void {
  const [last] = readPlans(folder, hunt);
  const narrowed = round.filter(({ selection }) => selection);
  const time = Math.max(Date.now(), (last?.time ?? 0) + 1);
  const selections = Object.fromEntries(narrowed.map(({ recipe, selection }) => [recipe.select!.key, selection]));
  const plan = { version: 1, hunt, time, recipes: round.map(({ recipe }) => recipe), selections };
  writeAtomically(join(folder, `${time}${EXTENSION}`), `${JSON.stringify(plan)}\n`);
}

/** What the newest plan wants at a commit: the widest of its runs there, and without a plan the whole command. */
export function readPlan(folder: string, hunt: string, commit: string): PlannedRun {
  const [plan] = readPlans(folder, hunt);
  const here = plan?.recipes.filter((recipe) => recipe.commit === commit) ?? [];
  const recipe = here.find(({ select }) => !select) ?? here.find(({ select }) => select?.level === 'files') ?? here[0];
  const selection = recipe?.select && plan?.selections[recipe.select.key];
  return recipe && selection ? { recipe, selection } : { recipe: { commit } };
}
