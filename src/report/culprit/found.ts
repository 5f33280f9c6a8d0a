import type { BlockContent, PhrasingContent } from 'mdast';
import { verdictCount } from '../../engine/evidence.ts';
import type { Clash, Finding, Result } from '../../formats/report.ts';
import { counted, failedShare, number, percent, type Phrases } from '../phrases.ts';
import { code, joined, labelled, list, say, text } from '../writers/nodes.ts';
import { describePeople } from './people.ts';

export type Found = Result & { status: 'found' };

export const addedFailingTest = ({ commit, testAddedBy }: Finding): boolean =>
  commit !== null && testAddedBy === commit;

/** What the culprit did, as in "broke `adds up` and 12 more". */
export function deed(phrases: Phrases): PhrasingContent[] {
  const { report, what } = phrases;
  if (report.metric) return say`shifted the number in ${what}`;
  if (report.nowPasses)
    return say`made ${what} pass, which ${text(phrases.agree('is', 'are'))} still marked as expected to fail`;
  if (addedFailingTest(report)) {
    return report.tests.length === 0
      ? say`added a failing test to ${what}`
      : say`added ${text(phrases.agree('a failing test', 'failing tests'))}: ${what}`;
  }
  const verb = text(phrases.seeksFix ? 'fixed' : 'broke');
  return phrases.subject === 'build' ? say`${verb} the build (${'setup'}) of ${what}` : say`${verb} ${what}`;
}

/** The commit, who made it, and why it is that one. */
export function describeCulprit(phrases: Phrases, found: Found): BlockContent[] {
  const { report, context } = phrases;
  const { mergedBy, clash } = report.culprit ?? {};
  const { subject, date } = report.commits[found.culprit] ?? {};
  const day = /^\d{4}-\d\d-\d\d/.exec(date ?? '')?.[0];
  const commit = [
    say`${phrases.id(found.culprit)} ${code(subject ?? '', 200)}`,
    say`${day !== undefined && text(`, ${day}`)}`,
    say`${context.pullRequest !== undefined && say`, pull request ${phrases.issue(context.pullRequest, 'pull')}`}`,
    say`${mergedBy !== undefined && say`, merged in ${phrases.id(mergedBy)}`}`,
  ];
  return list([
    labelled('Commit', commit.flat()),
    labelled('Author', describePeople(phrases, found.culprit)),
    labelled('Why this commit', evidence(phrases, found)),
    report.exposedBy !== undefined &&
      labelled(
        'Exposed by',
        say`${phrases.titled(report.exposedBy)}, whose tests brought the bug to light. That commit is not at fault, and should stay.`,
      ),
    clash && labelled('Each side works alone', explainClash(phrases, clash)),
  ]);
}

function evidence(phrases: Phrases, { culprit, passingParents, confidence }: Found): PhrasingContent[] {
  const { metric, sides } = phrases.report;
  const sure = text(`Confidence: ${percent(confidence)}.`);
  if (metric) {
    const { before, after } = metric;
    const level = ({ median, spread, samples }: typeof before) =>
      `${number(median)} ± ${number(Number(spread.toPrecision(2)))} (${counted(samples, 'run')})`;
    const change = (100 * (after.median - before.median)) / Math.abs(before.median);
    const relative = Number.isFinite(change) ? `, a change of ${change > 0 ? '+' : ''}${change.toFixed(1)}%` : '';
    return say`${text(`the number was ${level(before)} before it and is ${level(after)} from it on${relative}.`)} ${sure}`;
  }

  const { seeksFix } = phrases;
  const [changed, unchanged] = seeksFix ? (['passes', 'failures'] as const) : (['failures', 'passes'] as const);
  const verb = phrases.report.nowPasses
    ? { passes: 'failed as expected', failures: 'passed' }
    : { passes: 'passed', failures: 'failed' };
  const parents = passingParents.map((parent) => {
    const counts = phrases.at(parent);
    return say`${text(verb[unchanged])} ${counts[unchanged]} of ${verdictCount(counts)} at its parent ${phrases.id(parent)}`;
  });
  const isFlaky = sides && (sides.after[unchanged] > 0 || sides.before[changed] > 0);
  const rates =
    isFlaky &&
    text(
      ` The test is flaky: in all it failed ${failedShare(sides.after)} with this commit and ${failedShare(sides.before)} without.`,
    );
  const counts = phrases.at(culprit);
  const here = text(
    `the ${phrases.subject} ${verb[changed]} ${counts[changed]} of ${counted(verdictCount(counts), 'run')} here`,
  );
  if (addedFailingTest(phrases.report) && parents.length === 0)
    return say`${here}, where ${text(phrases.agree('it was', 'they were'))} added or turned on, and passed at no commit that was tried.`;
  const isRoot = parents.length === 0 && phrases.report.commits[culprit]?.parents.length === 0;
  return say`${joined([here, ...parents])}.${isRoot && say` The commit has no parent.`}${rates} ${sure}`;
}

function explainClash(phrases: Phrases, { kind, sideCommit, mainCommit }: Clash): PhrasingContent[] {
  switch (kind) {
    case 'conflict-resolution':
      return say`the sides conflict, and the merge resolves that by hand. Look at the conflict resolution first.`;
    case 'edited-merge':
      return say`the merge differs from git's automatic one, which does not show the failure. Look at what was changed by hand in the merge.`;
    case 'meaning': {
      const parts = [
        sideCommit && say`${phrases.titled(sideCommit)} on the merged branch`,
        mainCommit && say`${phrases.titled(mainCommit)} on the branch it went into`,
      ];
      const known = parts.flatMap((part) => (part ? [part] : []));
      return say`they merge without conflict but clash in meaning.${known.length > 0 && say` Taking part: ${joined(known)}.`}`;
    }
    case 'unexplained':
      return say`the hunt ran out of time or runs before it could say why they fail together.`;
  }
}
