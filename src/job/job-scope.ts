import { posix } from 'node:path';
import { isGuarded } from './credentials.ts';
import { fill, type Scope } from './expressions.ts';
import { inheritedEnv, type JobFacts } from './job.ts';
import { isCheckout } from './known-actions.ts';
import { either, givenBy, NOTHING_KNOWN, withEnv, withEnvironment, withValues } from './scope.ts';
import { outputOf } from './traces.ts';
import { actionOf, type DeclaredStep } from './workflow.ts';

/** A path that is absolute on any system, or else from `folder`. It has forward slashes and none at the end. */
export const within = (folder: string, path: string): string =>
  posix
    .join(...[/^(?:[/\\]|\w:)/.test(path) ? '' : folder, path].map((part) => part.replaceAll('\\', '/')))
    .replace(/(?<=.)\/$/, '');

/** The checkout step of the job's own repository. */
export function ownCheckout({ job, scope }: JobFacts): DeclaredStep | undefined {
  const checkouts = job.steps.filter((step) => isCheckout(actionOf(step)));
  const own = fill('${{ github.repository }}', scope).text.toLowerCase();
  return (
    checkouts.find(({ with: { repository } }) => !repository || fill(repository, scope).text.toLowerCase() === own) ??
    checkouts[0]
  );
}

/** Whether the job only checks out other repositories than its own, as one does that tests a project downstream. */
export function checksOutOthers(facts: JobFacts): boolean {
  const [named, own] = [ownCheckout(facts)?.with.repository ?? '', '${{ github.repository }}'].map((template) => {
    const { text, missing } = fill(template, jobScope(facts));
    return missing.length > 0 ? '' : text.toLowerCase();
  });
  return named !== '' && own !== '' && named !== own;
}

/** The repository's own path. */
export function rootOf(facts: JobFacts): string {
  const { text, missing } = fill(ownCheckout(facts)?.with.path ?? '', jobScope(facts));
  return within(facts.workspace, missing.length > 0 ? '' : text);
}

/** What the expressions in a job's steps can read. */
export function jobScope(facts: JobFacts): Scope {
  const { job, environment, outcomes, traces } = facts;
  const declared = inheritedEnv(facts);
  const given = withValues(NOTHING_KNOWN, givenBy(declared, environment ?? declared), true);
  const ofSteps: Scope = (path) => {
    const [context, id, field, name] = path;
    const outcome = outcomes[job.steps.findIndex((step) => step.id?.toLowerCase() === id?.toLowerCase())];
    const conclusion =
      outcome && { passed: 'success', failed: 'failure', skipped: 'skipped', running: '' }[outcome.result];
    if (field === 'outputs' && outcome?.result !== 'skipped' && isGuarded(facts, path.join('.')))
      return NOTHING_KNOWN(path);
    const value =
      context !== 'steps' ? undefined : field === 'outputs' ? name && outputOf(traces, name, outcome) : conclusion;
    return value === undefined ? NOTHING_KNOWN(path) : { value, isPrivate: field === 'outputs' };
  };
  const scope = either(facts.scope, either(given, ofSteps));
  return environment
    ? withEnvironment(scope, declared, environment)
    : withEnv(withEnv(scope, facts.workflow.env), job.env);
}
