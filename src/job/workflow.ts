import { CORE_SCHEMA, load, YAMLException } from 'js-yaml';
import * as z from 'zod';
import { quoted, UserError } from '../errors.ts';

const scalar = z.union([z.string(), z.number(), z.boolean()]).transform(String);
const text = scalar.optional().catch(undefined);
const mapping = <T extends z.ZodType>(value: T) => z.record(z.string(), value).catch({});
const texts = mapping(scalar.catch(''));
const inputs = mapping(z.object({ default: z.unknown().optional(), type: text }).catch({}));
const runDefaults = z.object({ shell: text, 'working-directory': text });
const defaults = z.object({ run: runDefaults }).optional().catch(undefined);
const shared = { name: text, uses: text, if: text, env: texts, 'continue-on-error': text, 'timeout-minutes': text };

const stepSchema = runDefaults.extend({ ...shared, id: text, run: text, with: texts, background: text, cancel: text });

/** The steps of a `parallel` group take its place, as steps in the background. */
function flatten(entry: unknown): unknown[] {
  const group = z.object({ parallel: z.array(z.looseObject({})) }).safeParse(entry).data;
  return group ? group.parallel.flatMap((step) => flatten({ ...step, background: true })) : [entry ?? {}];
}

const steps = z
  .array(z.unknown())
  .transform((entries) => entries.flatMap(flatten))
  .pipe(z.array(stepSchema))
  .catch([]);

const jobSchema = z.object({
  ...shared,
  steps,
  defaults,
  with: mapping(z.unknown()),
  'runs-on': z.unknown().optional(),
  strategy: z.object({ matrix: mapping(z.unknown()) }).catch({ matrix: {} }),
  container: z
    .union([scalar, z.object({ image: scalar }).transform(({ image }) => image)])
    .optional()
    .catch(undefined),
});

const trigger = z.object({ inputs }).catch({ inputs: {} });
const triggers = z.object({ workflow_dispatch: trigger, workflow_call: trigger });

const workflowSchema = z.object({
  on: triggers.catch(triggers.parse({})),
  env: texts,
  defaults,
  jobs: z.record(z.string(), jobSchema),
});

const actionSchema = z.object({
  inputs,
  outputs: mapping(z.object({ value: text }).catch({})),
  runs: z.object({ using: z.literal('composite'), steps }),
});

export type DeclaredStep = z.output<typeof stepSchema>;
export type DeclaredInputs = z.output<typeof inputs>;
export type WorkflowJob = z.output<typeof jobSchema>;
export type Workflow = z.output<typeof workflowSchema>;
export type CompositeAction = z.output<typeof actionSchema>;

// As on GitHub: no dates, no merge keys, and "on" is a word.
const parseYaml = (source: string): unknown => load(source, { schema: CORE_SCHEMA });

export function parseWorkflow(source: string, path: string): Workflow {
  try {
    return workflowSchema.parse(parseYaml(source));
  } catch (error) {
    const cause =
      error instanceof YAMLException
        ? `${error.reason}${error.mark ? ` in line ${error.mark.line + 1}` : ''}`
        : 'it has no jobs';
    throw new UserError(`The workflow ${quoted(path)} cannot be read: ${cause}.`);
  }
}

/** Gives nothing for any other kind of action. */
export function parseCompositeAction(source: string): CompositeAction | undefined {
  try {
    return actionSchema.parse(parseYaml(source));
  } catch {
    return undefined;
  }
}

/** It only waits for steps in the background, or cancels one. */
export const isControlStep = ({ run, uses }: DeclaredStep): boolean => run === undefined && uses === undefined;

/** What GitHub calls a step, with its expressions still in it. */
export function nameOf(step: DeclaredStep): string {
  if (step.name === undefined && isControlStep(step)) return step.cancel === undefined ? 'Wait' : 'Cancel';
  return step.name ?? `Run ${step.uses ?? step.run!.trimStart().split(/\r?\n/)[0]}`;
}

export const actionOf = ({ uses = '' }: DeclaredStep): string => uses.split('@')[0]!.toLowerCase();

/** The place of firstbad's own step. `id` and `repository` are what the runner calls the running action. */
export function findOwnStep(
  all: readonly DeclaredStep[],
  { id = '', repository = '' }: { id?: string; repository?: string } = {},
): number | undefined {
  const named = all.findIndex((step) => step.id === id);
  if (named >= 0) return named;
  const placesOf = (isIt: (step: DeclaredStep) => boolean) => all.flatMap((step, index) => (isIt(step) ? index : []));
  const isLocal = id.startsWith('__self');
  const places = [
    placesOf((step) =>
      isLocal ? step.uses?.startsWith('./') === true : actionOf(step) === repository.toLowerCase() && repository !== '',
    ),
    placesOf((step) => /(^|\/)\.?firstbad$|^\.\/$/.test(actionOf(step))),
  ].find(({ length }) => length > 0);
  // The runner numbers the steps of one action that have no id: __owner_name, __owner_name_2.
  const ordinal = Number(/_(\d+)$/.exec(id)?.[1] ?? 1);
  return places?.filter((index) => all[index]!.id === undefined)[ordinal - 1] ?? places?.[0];
}
