import type { BlockContent, PhrasingContent } from 'mdast';
import { shortId } from '../git/history.ts';
import type { Clash, Result } from '../formats/report.ts';
import type { Person } from './context.ts';
import { code, joined, link, list, paragraph, say, strong, text, type Inline } from './nodes.ts';
import { counted, failedShare, number, percent, type Phrases } from './phrases.ts';

type Found = Result & { status: 'found' };

const MOST_PEOPLE = 12;
const labelled = (label: string, content: Inline): PhrasingContent[] => say`${strong(text(`${label}:`))} ${content}`;

/** What broke, who made the commit, why it is that commit, and what reverting it does. */
export function explainFound(phrases: Phrases, found: Found): BlockContent[] {
  const { report, context } = phrases;
  const { culprit } = found;
  const { mergedBy, clash } = report.culprit ?? {};
  const verb = report.metric
    ? say`shifted the number in`
    : phrases.subject === 'build'
      ? say`broke the build (${'setup'}) of`
      : say`broke`;
  const arrival = [
    context.pullRequest && phrases.issue(context.pullRequest, 'pull'),
    mergedBy && say`merged in ${phrases.id(mergedBy)}`,
  ];
  const ways = arrival.flatMap((way) => (way ? [way] : []));
  return [
    paragraph(strong(say`Commit ${phrases.id(culprit)} ${verb} ${report.name}.`)),
    ...list([
      labelled('Commit', code(report.commits[culprit]?.subject ?? '', 200)),
      labelled('Author', describePeople(phrases, culprit)),
      ways.length > 0 &&
        labelled(
          context.pullRequest ? 'Pull request' : 'Branch',
          ways.length > 1 ? say`${ways[0]}, ${ways[1]}` : ways[0]!,
        ),
      labelled('Why this commit', evidence(phrases, found)),
      clash && labelled('Each side works alone', explainClash(phrases, clash)),
      labelled('What to do', revertAdvice(phrases, found)),
    ]),
  ];
}

function describePeople(phrases: Phrases, culprit: string): PhrasingContent[] {
  const { report, context } = phrases;
  const commit = report.commits[culprit];
  const fromGit = commit ? [commit.author, ...commit.coAuthors] : [];
  const people =
    context.people ?? fromGit.map(({ name }, index): Person => ({ name, role: index === 0 ? 'author' : 'co-author' }));
  const name = ({ name, login, mention }: Person): PhrasingContent[] => {
    if (login === undefined || !/^[\w-]+$/.test(login)) return [code(name, 80)];
    return say`${mention ? text(`@${login}`) : link(context.serverUrl && `${context.serverUrl}/${login}`, code(login))}${name !== login && say` (${code(name, 80)})`}`;
  };
  const authors = people.filter(({ role }) => role !== 'merger').slice(0, MOST_PEOPLE);
  const merger = people.find(({ role }) => role === 'merger');
  const notified = context.notifiedIn && say`, already notified in ${phrases.issue(context.notifiedIn)}`;
  return say`${joined(authors.map(name))}${merger && say`, merged by ${name(merger)}`}${notified || false}`;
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

  const parents = passingParents.map((parent) => {
    const { passes, failures } = phrases.at(parent);
    return say`passed ${passes} of ${passes + failures} at its parent ${phrases.id(parent)}`;
  });
  const isFlaky = sides && (sides.after.passes > 0 || sides.before.failures > 0);
  const rates =
    isFlaky &&
    text(
      ` The test is flaky: in all it failed ${failedShare(sides.after)} with this commit and ${failedShare(sides.before)} without.`,
    );
  const here = text(`the ${phrases.subject} failed ${failedShare(phrases.at(culprit))} here`);
  return say`${joined([here, ...parents])}.${parents.length === 0 && say` The commit has no parent.`}${rates} ${sure}`;
}

function revertAdvice(phrases: Phrases, { culprit, passingParents }: Found): PhrasingContent[] {
  const { report } = phrases;
  const bad = phrases.id(report.range.bad);
  const tried = report.culprit?.laterCommitsTried ?? 0;
  const lookedFurther =
    tried > 0 && text(` It also failed or could not be tested at the ${counted(tried, 'later commit')} tried.`);
  const isMerge = (report.commits[culprit]?.parents.length ?? 0) > 1 || passingParents.length > 1;
  const command = `git revert ${isMerge ? '-m 1 ' : ''}${shortId(culprit)}`;
  switch (report.culprit?.revert) {
    case 'passes':
      return say`mend it or revert it. Reverting it on top of ${bad} ${report.metric ? say`brings the number back` : text(`makes the ${phrases.subject} pass`)}: ${command}`;
    case 'still-fails':
      return say`mend it. Reverting it on top of ${bad} is not enough: the failure stays, so a later change takes part too.${lookedFurther}`;
    case 'gone':
      return say`look at what replaced it. Reverting it changes nothing at ${bad}, where its change is already gone and something later keeps the failure alive.${lookedFurther}`;
    case 'conflicts':
      return say`mend it. Reverting it conflicts with later changes at ${bad}, so that was not tested.`;
    default:
      return say`mend it. Reverting it on top of ${bad} gives code that cannot be tested.`;
  }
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
