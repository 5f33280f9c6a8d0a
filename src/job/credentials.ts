import { expressionsIn, isSecret } from './expressions.ts';
import { inheritedEnv, type JobFacts } from './job.ts';
import { givesCloudAccess } from './known-actions.ts';
import { actionOf, type DeclaredStep } from './workflow.ts';

type Blocks = Readonly<Record<string, string>>;

const namesSecret = (template: string): boolean =>
  expressionsIn(template).some((expression) => /\bsecrets\b|\bgithub\.token\b/.test(expression));

/** Every step of the job gets these. */
export const hasSharedSecret = ({ workflow, job }: JobFacts): boolean =>
  Object.values({ ...workflow.env, ...job.env }).some(namesSecret);

/** The runner masks what such a step hands on, and firstbad is not told of that. */
const fetchesSecrets = (step: DeclaredStep) =>
  /add-mask/.test(step.run ?? '') ||
  givesCloudAccess(actionOf(step)) ||
  /secret|1password|doppler/.test(actionOf(step));

/** Whether an expression's value is a secret: by its name, or as the output of a step that deals in them. */
export function isGuarded({ job }: JobFacts, expression: string): boolean {
  const hasOwnSecret = (...blocks: Blocks[]) =>
    blocks.flatMap(Object.values<string>).some((template) => /\bsecrets\.(?!GITHUB_TOKEN)/.test(template));
  const isFrom = (step: DeclaredStep) =>
    expression.toLowerCase().includes(`steps.${step.id?.toLowerCase()}.outputs`) &&
    (fetchesSecrets(step) || hasOwnSecret(step.with, step.env, { run: step.run ?? '' }));
  return isSecret(expression) || job.steps.some(isFrom);
}

const holdsGuarded = (facts: JobFacts, template: string) =>
  namesSecret(template) || expressionsIn(template).some((one) => one.includes('.outputs') && isGuarded(facts, one));

/** The variables in which only firstbad's own step was handed a secret. */
export function handedOver(facts: JobFacts): string[] {
  const { workflow, job, ownStep } = facts;
  return Object.entries(job.steps[ownStep ?? -1]?.env ?? {}).flatMap(([name, template]) =>
    holdsGuarded(facts, template) && !(name in job.env || name in workflow.env) ? name : [],
  );
}

/** The values in firstbad's environment that the workflow shows to be secrets, whatever their names. */
export function secretsOf(facts: JobFacts): string[] {
  const { job, environment = {}, traces } = facts;
  const declared = Object.entries(inheritedEnv(facts)).flatMap(([name, template]) =>
    holdsGuarded(facts, template) ? (environment[name] ?? []) : [],
  );
  const named = new Set(job.steps.filter(fetchesSecrets).flatMap((step) => JSON.stringify(step).split(/\\n|\W/)));
  const exported = traces.exports
    .flatMap(({ values }) => Object.entries(values))
    .flatMap(([name, value]) => (named.has(name) ? value : []));
  // Masking a folder would hide the paths in a failure.
  return [...declared, ...exported.filter((value) => !/^(?:\/|\w:[\\/])/.test(value))];
}
