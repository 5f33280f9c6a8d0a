import type { BlockContent, PhrasingContent } from 'mdast';
import type { InvisibleChange, Move, UntestedBumps } from '../../dependencies/details.ts';
import type { Room } from '../context.ts';
import { counted, type Phrases } from '../phrases.ts';
import {
  code,
  codeBlock,
  joinSections,
  list,
  option,
  paragraph,
  say,
  someOf,
  table,
  text,
  type Section,
} from '../writers/nodes.ts';
import { explainProblem } from './problems.ts';
import { describeReleaseSearch } from './release.ts';

const FIRST_SCREEN_PACKAGES = 8;
const FIRST_SCREEN_COMMITS = 5;

/** What dependencies, workflows and toolchains have to do with a finding. Most findings have nothing here. */
export function dependencySection(phrases: Phrases, room: Room): Section {
  const { bumped = [], damagedLock, releaseSearch, untestedBumps, invisibleChanges = [] } = phrases.report;
  return joinSections(
    bumpedPackages(bumped, room),
    damagedLock === undefined
      ? []
      : [paragraph(say`${damagedLock} is damaged at this commit or its parent, so what moved in it cannot be listed.`)],
    releaseSearch ? describeReleaseSearch(phrases, releaseSearch) : [],
    untestedBumps ? untested(phrases, untestedBumps) : [],
    invisible(phrases, invisibleChanges),
  );
}

function bumpedPackages(bumped: readonly Move[], room: Room): Section {
  if (bumped.length === 0) return joinSections();
  const version = (value: string | null) => (value === null ? text('none') : code(value, 60));
  const rows = (count: number) =>
    table(
      ['Package', 'From', 'To'],
      bumped.slice(0, count).map(({ name, from, to }) => [code(name), version(from), version(to)]),
    );
  const isLong = bumped.length > FIRST_SCREEN_PACKAGES;
  const shown = Math.min(bumped.length, room.rows);
  return {
    lead: [
      paragraph(say`It moved ${text(counted(bumped.length, 'package'))}${isLong && say`, among them`}:`),
      rows(FIRST_SCREEN_PACKAGES),
    ],
    folds:
      shown > FIRST_SCREEN_PACKAGES
        ? [
            {
              summary: `Packages (${shown}${shown < bumped.length ? ` of ${bumped.length}` : ''})`,
              content: [rows(shown)],
            },
          ]
        : [],
  };
}

/** The newest, since what they changed is what tonight has. */
function commitList<T>(items: readonly T[], write: (item: T) => PhrasingContent[]): BlockContent[] {
  const rest = items.length - FIRST_SCREEN_COMMITS;
  return list([
    rest > 0 && say`${text(counted(rest, 'earlier one'))}`,
    ...items.slice(-FIRST_SCREEN_COMMITS).map(write),
  ]);
}

function untested(phrases: Phrases, { commits, files, setup, problem }: UntestedBumps): BlockContent[] {
  const these = commits.length === 1 ? 'This commit' : `These ${commits.length} commits`;
  const trouble = problem
    ? [paragraph(say`Some commits ran with today's dependencies: ${explainProblem(problem)}.`)]
    : [];
  if (commits.length === 0) return trouble;
  return [
    ...trouble,
    paragraph(say`${text(these)} changed ${someOf(files, (file) => code(file), 3)}, and no run tested that change:`),
    ...commitList(commits, (commit) => phrases.titled(commit)),
    ...(setup === undefined
      ? []
      : [
          paragraph(say`To test each commit with its own dependencies, give this as ${option('setup')}:`),
          codeBlock(setup, 'sh'),
        ]),
  ];
}

function invisible(phrases: Phrases, changes: readonly InvisibleChange[]): BlockContent[] {
  if (changes.length === 0) return [];
  const these = changes.length === 1 ? 'this commit' : `these ${changes.length} commits`;
  const action = ({ name, from, to }: Move) => say`${name} from ${from ?? ''} to ${to ?? ''}`;
  return [
    paragraph(
      say`Every commit was tested in today's environment, so no run can show what ${text(these)} changed about it:`,
    ),
    ...commitList(
      changes,
      ({ commit, files, actions }) =>
        say`${phrases.titled(commit)}: ${someOf(files, (file) => code(file), 3)}${actions && say` (${someOf(actions, action, 3)})`}`,
    ),
  ];
}
