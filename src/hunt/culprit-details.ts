import { changedLines, type FileChange } from '../git/changes.ts';
import type { Case } from './case.ts';
import { mentionsIn } from '../steps/hints.ts';
import type { Checks, CulpritDetails, Result } from '../formats/report.ts';
import type { Scope } from './scope.ts';

const MOST_FILES = 300;
const TEST_FILE = /(^|[/._-])(tests?|specs?|checks?)([/._-]|$)|[a-z](Test|Spec)s?\.|__tests__/;

export async function detailCulprit(theCase: Case, scope: Scope, found: Result & { status: 'found' }, checks: Checks) {
  const { graph } = scope;
  const { culprit, passingParents } = found;
  const files = await scope.filesChangedBy(culprit);
  const onMainline = graph.firstParentLine(graph.range.bad).find((id) => graph.includes(id, culprit));
  const details: CulpritDetails = {
    ...checks,
    mergedBy: onMainline === culprit ? undefined : onMainline,
    branchUnsearched: graph.parentsOf(culprit).length > passingParents.length && passingParents.length > 0,
    files: files.slice(0, MOST_FILES).map(({ path, status }) => ({ path, status })),
    fileCount: files.length,
    hintedBy: (await scope.hints()).files.get(culprit),
  };
  return { details, addsTest: await addsFailingTest(theCase, culprit, files) };
}

/** Whether the commit adds a test file that the failure or the command names, or a test of a failing name. */
export async function addsFailingTest(theCase: Case, commit: string, files: readonly FileChange[]): Promise<boolean> {
  const { options, repository } = theCase.facts;
  const { reference, signature } = theCase.judge();
  const tests = files
    .filter(({ path }) => TEST_FILE.test(path) && !options.carry.some((carried) => path.startsWith(carried)))
    .slice(0, MOST_FILES);
  const strengthOf = mentionsIn(`${reference?.excerpt ?? ''}\n${options.run}`);
  if (tests.some(({ path, status }) => status === 'A' && strengthOf(path) > 0.5)) return true;
  if (tests.length === 0 || !signature?.names.length) return false;

  const { added, removed } = await changedLines(
    repository.git,
    commit,
    tests.map(({ path }) => path),
  );
  // Runners put the file, suite or class beside the name that stands in the source.
  const spellings = signature.names.map(
    (name) => /^test\w+(?= [\w.]+$)/.exec(name)?.[0] ?? name.split(/ [>›] |::/).at(-1)!,
  );
  const declares = (lines: string, name: string) =>
    [`'${name}'`, `"${name}"`, ` ${name}(`].some((form) => lines.includes(form));
  return spellings.some((name) => declares(added, name) && !declares(removed, name));
}
