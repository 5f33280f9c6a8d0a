import type { BlockContent, PhrasingContent } from 'mdast';
import { quote } from 'shlex';
import type { UpstreamCommit, UpstreamSearch } from '../formats/report.ts';
import { shortId } from '../git/history.ts';
import type { Room } from './context.ts';
import { guiltyLines } from './culprit/lines.ts';
import { counted, percent, Phrases } from './phrases.ts';
import {
  code,
  codeBlock,
  joinSections,
  labelled,
  list,
  paragraph,
  say,
  strong,
  text,
  titleText,
  type Section,
} from './writers/nodes.ts';

/** The same report, speaking of the upstream commit. GitHub notes no reference for a link through its redirect host. */
function abroad({ report }: Phrases, { commit, url, lines, pinpoint, deleted = [] }: UpstreamCommit): Phrases {
  const files = deleted.map((path) => ({ path, status: 'D' as const }));
  const repositoryUrl = url?.replace(/^https?:\/\/(?:www\.)?github\.com\//i, 'https://redirect.github.com/');
  return new Phrases({ ...report, commit, lines, pinpoint, culprit: { files, fileCount: 0 } }, { repositoryUrl });
}

/** Its author is only named: they owe this project nothing. */
function describeCommit(phrases: Phrases, upstream: UpstreamCommit, room: Room): Section {
  const { commit, subject, author, repository, lastGood, confidence } = upstream;
  const theirs = abroad(phrases, upstream);
  return joinSections(
    list([
      labelled('Upstream commit', say`${theirs.id(commit)} ${code(subject, 200)} in ${repository}`),
      labelled('Upstream author', say`${author}, who has not been told`),
      labelled(
        'Why that commit',
        say`with all else the same, the failure comes with it and is not there at ${theirs.id(lastGood)}. ${text(`Confidence: ${percent(confidence)}.`)}`,
      ),
    ]),
    guiltyLines(theirs, room),
  );
}

/** The lines of a culprit or, where it moved a submodule, what broke the test in there. */
export function linesOrUpstream(phrases: Phrases, room: Room): Section {
  const { upstream } = phrases.report;
  if (!upstream) return joinSections(guiltyLines(phrases, room), whyNoUpstream(phrases));
  return joinSections(
    [paragraph(say`The commit moved the submodule ${upstream.path}, and the failure came in with that:`)],
    describeCommit(phrases, upstream, room),
  );
}

/** What follows the failing test in a title. The subject is left out, since it may hold a reference to their issues. */
export const upstreamVerdict = ({ commit, repository }: UpstreamCommit): string =>
  `broken by commit ${shortId(commit)} of ${titleText(repository, 100)}`;

/** For a second checkout. Stands in place of the explanation of why no commit is named. */
export function explainUpstream(phrases: Phrases, upstream: UpstreamCommit, room: Room): Section {
  const { path, repository, madeBy, lastGood, pinHelps, testedAt } = upstream;
  const bad = phrases.id(phrases.report.range.bad);
  const tested = pinHelps
    ? say` With that, ${bad} passed.`
    : pinHelps === false && say` That is not enough for ${bad}, which does not pass with it.`;
  const [where, pin] =
    madeBy === 'action'
      ? [say`Give its checkout step this:`, codeBlock(`ref: ${lastGood}`, 'yaml')]
      : [say`Run this after the clone:`, codeBlock(checkingOut(path, lastGood), 'sh')];
  return joinSections(
    [
      paragraph(
        strong(say`A commit in ${repository} broke ${phrases.what}`),
        say`${phrases.where}. The job has that repository at ${path}, where it follows a branch. This one was held at ${phrases.id(testedAt!)}.`,
      ),
    ],
    describeCommit(phrases, upstream, room),
    [paragraph(labelled('What to do', say`until it is fixed, pin the last good commit.${tested} ${where}`)), pin],
  );
}

/** A job's clone is often shallow. */
export const checkingOut = (path: string, commit: string): string =>
  `git -C ${quote(path)} fetch origin ${commit}\ngit -C ${quote(path)} checkout ${commit}`;

export function whyNoUpstream({ report: { upstreamSearch } }: Phrases): BlockContent[] {
  return upstreamSearch ? [paragraph(obstacle(upstreamSearch))] : [];
}

function obstacle({ path, outcome, from, to, candidates }: UpstreamSearch): PhrasingContent[] {
  const span = from === undefined ? say`up to ${shortId(to)}` : say`from ${shortId(from)} to ${shortId(to)}`;
  const left = candidates !== undefined && text(counted(candidates, 'commit'));
  switch (outcome) {
    case 'backwards':
      return say`${path} went backwards, ${span}, so it may have lost a fix, and its commits were not searched.`;
    case 'sideways':
      return say`${path} went to another line of history, ${span}, so its commits were not searched.`;
    case 'unavailable':
      return say`The history of ${path} ${span} could not be fetched, so its commits were not searched.`;
    case 'unfinished':
      return say`The search of ${path} ${span} ended early${left && say`, with ${left} left`}.`;
    case 'not-singled-out':
      return say`The failure came in with ${path} ${span}, where ${left} could not be told apart.`;
  }
}
