import type { BlockContent, PhrasingContent } from 'mdast';
import type { UpstreamCommit, UpstreamSearch } from '../formats/report.ts';
import { shortId } from '../git/history.ts';
import type { Room } from './context.ts';
import { guiltyLines } from './culprit/lines.ts';
import { counted, percent, Phrases } from './phrases.ts';
import { code, joinSections, labelled, list, paragraph, say, text, type Section } from './writers/nodes.ts';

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
