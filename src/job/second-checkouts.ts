import { posix } from 'node:path';
import type { SetupStep } from '../probe/job-steps.ts';
import type { SecondCheckout } from '../probe/second-checkouts.ts';
import { castAll, isInPlay, type Wishes } from './cast.ts';
import { fill } from './expressions.ts';
import { jobScope, ownCheckout, within } from './job-scope.ts';
import { isCheckout } from './known-actions.ts';
import type { Part } from './parts.ts';
import type { PlannedTest } from './plan.ts';
import type { ReadJob } from './read-job.ts';
import { replayOf } from './replay.ts';
import type { Deed } from './scripts/effects.ts';
import { escaped } from './traces.ts';

const CLONE = /^(?:git|gh repo)(?: \S+)*? clone (.*)/;
const TAKES_VALUE = /^(?:-[bcjou]|--(?:branch|config|depth|filter|jobs|origin|reference|shallow-since|template))$/;
const MOVES_CLONE = /^git(?: -C \S+)? (?:checkout|switch|pull|fetch|reset)(?: |$)/;
const EDITS_FILE = /^(?:sed|perl|yq|echo|printf|cat|tee)(?: |$)/;

/**
 * The folders into which the job may have put another repository before a test, each with the steps that build it.
 * It is for the caller to see whether one is there.
 */
export function secondCheckouts(job: ReadJob, test: PlannedTest, wishes: Wishes): SecondCheckout[] {
  const earlier = job.parts.slice(0, job.parts.indexOf(test.part)).filter((part) => isInPlay(job, part));
  // A step that is repeated with its clone would bring tonight's commit back.
  const clonesAgain = (part: Part) =>
    test.setup.includes(part) ||
    (part === test.part &&
      part.deeds.some(({ line, isInner }) => /^rm -\w*r/.test(line) || (isInner && CLONE.test(line))));
  const makers = new Map(
    [...earlier, test.part].flatMap((part) => foldersOf(job, part).map((folder) => [folder, part] as const)),
  );
  return [...makers].flatMap(([folder, maker]) => {
    if (folder === job.root || clonesAgain(maker)) return [];
    const isNear = [job.workspace, posix.dirname(job.root)].some((top) => isBelow(folder, top));
    const path = isNear ? posix.relative(`/${job.root}`, `/${folder}`) : folder;
    const since = maker === test.part ? [] : earlier.slice(earlier.indexOf(maker));
    const concerned = since.filter((part) => part === maker || concerns(job, part, folder));
    const madeBy = maker.script ? 'clone' : 'action';
    return { path, madeBy, ...(!wishes.hasSetup && rebuilding(job, test, wishes, { earlier, concerned, maker })) };
  });
}

const isBelow = (path: string, top: string) => `${path}/`.startsWith(`${top}/`);

/** Several for one clone, where it is not sure what a path starts from. */
function foldersOf(job: ReadJob, { action, declared, script, deeds }: Part): string[] {
  if (isCheckout(action) && declared !== ownCheckout(job))
    return [within(job.workspace, fill(declared.with.path ?? '', jobScope(job)).text)];
  if (!script) return [];
  const start = within(job.root, script.folder.text);
  // A script as the plan reads it has the same variable for the workspace and for the repository's root.
  const places = (from: string, written: string) =>
    [job.workspace, job.root].map((workspace) => {
      const variables: ReadJob['environment'] = { ...job.environment, GITHUB_WORKSPACE: workspace };
      const path = written
        .replace(/^~/, '$$HOME')
        .replace(/\$\{?(\w+)\}?/g, (all, name: string) => variables[name] ?? all);
      return within(from, path);
    });
  let folder = start;
  return deeds.flatMap(({ line }) => {
    const entered = /^(?:cd|pushd) (.+)/.exec(line)?.[1];
    if (entered) folder = places(folder, entered)[0]!;
    const words = CLONE.exec(line)?.[1]!.split(' ') ?? [];
    const [address, named] = words.filter(
      (word, at) => !word.startsWith('-') && !TAKES_VALUE.test(words[at - 1] ?? ''),
    );
    const target = named ?? address?.replace(/(?:\.git)?\/?$/, '').replace(/^.*[/:]/, '');
    return target ? [folder, start].flatMap((from) => places(from, target)) : [];
  });
}

/** Whether a step runs in the folder, or names it. */
function concerns(job: ReadJob, { script, deeds }: Part, folder: string): boolean {
  if (!script) return false;
  const from = within(job.root, script.folder.text);
  const name = new RegExp(`(?<![\\w.-])${escaped(posix.basename(folder))}(?![\\w.-])`);
  const isInside = isBelow(from, folder) && !(isBelow(job.root, folder) && isBelow(from, job.root));
  return isInside || deeds.some(({ line }) => name.test(line));
}

/** The job's setup as it is while the other repository is at another commit, whose files start afresh each time. */
function rebuilding(
  job: ReadJob,
  test: PlannedTest,
  wishes: Wishes,
  { earlier, concerned, maker }: { earlier: Part[]; concerned: Part[]; maker: Part },
): Pick<SecondCheckout, 'steps' | 'setup'> {
  const lastClone = maker.deeds.findLastIndex(({ line }) => CLONE.test(line));
  const anew = (part: Part, deed: Deed, at: number): Deed => {
    const { line, effect, isInner } = deed;
    if (isInner) return deed;
    const isDone = CLONE.test(line) || MOVES_CLONE.test(line) || (at < lastClone && line.startsWith('rm '));
    // A replay leaves out the checks, since they have been done tonight.
    if (part === maker && isDone) return { ...deed, effect: 'check' };
    return effect === 'create' && EDITS_FILE.test(line) ? { ...deed, effect: 'edit' } : deed;
  };
  const parts = earlier.map((part) =>
    concerned.includes(part) && !test.setup.includes(part)
      ? { ...part, deeds: part.deeds.map((deed, at) => anew(part, deed, at)) }
      : part,
  );
  const castings = castAll(job, parts, wishes);
  const added = parts.filter((part) => !earlier.includes(part) && castings.get(part)!.role === 'setup');
  // The usual steps keep their numbers, by which the test reads their outputs.
  const numbered = [...test.setup, ...added];
  const inOrder = parts.filter((part) => numbered.includes(part));
  const steps = replayOf(job, { ...test, setup: numbered }, false).steps.setup!;
  // Our manifests say nothing of what it needs installed.
  const always = (step: SetupStep): SetupStep => ({ ...step, manifests: [], whenInstalled: step.script });
  return {
    steps: inOrder.map((part) => {
      const index = numbered.indexOf(part);
      return { index, instead: added.includes(part) || concerned.includes(part) ? always(steps[index]!) : undefined };
    }),
    setup: replayOf(job, { ...test, setup: inOrder }, false).setup,
  };
}
