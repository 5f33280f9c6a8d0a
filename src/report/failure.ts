import type { BlockContent, PhrasingContent } from 'mdast';
import { join, quote } from 'shlex';
import type { Finding } from '../formats/report.ts';
import { shortId } from '../git/history.ts';
import type { Room } from './context.ts';
import { leftOut } from './folds.ts';
import { isOfCommitItself, type Phrases } from './phrases.ts';
import { checkingOut } from './upstream.ts';
import {
  clip,
  code,
  codeBlock,
  NOTHING,
  oneLine,
  paragraph,
  say,
  someOf,
  text,
  type Section,
} from './writers/nodes.ts';

type Failure = NonNullable<Finding['failure']>;

const FIRST_SCREEN_LINES = 12;
const FIRST_SCREEN_TESTS = 5;

/** The assertion, or the command's telling lines. */
export function quoteFailure(phrases: Phrases, room: Room): Section {
  const { failure, metric, status, result } = phrases.report;
  const isCancelled = result.status === 'aborted' && result.cause === 'cancelled';
  if (!failure || metric || isCancelled || failure.ending.kind === 'not-run') return NOTHING;
  if (failure.excerpt.trim() === '') {
    const isSilent = status !== 'aborted' && failure.test === undefined;
    return isSilent ? { lead: [paragraph(caption(phrases, failure), say` and prints nothing.`)], folds: [] } : NOTHING;
  }
  const lines = failure.excerpt.split('\n').slice(0, room.lines);
  const first = codeBlock(clip(lines.slice(0, FIRST_SCREEN_LINES).join('\n'), room.characters));
  // Under a headline that names the one test, its own words need no introduction.
  const speaksForItself =
    failure.commit === phrases.report.commit && phrases.report.tests.length === 1 && failure.ending.kind === 'exit';
  return {
    lead: speaksForItself ? [first] : [paragraph(caption(phrases, failure), say`:`), first],
    folds:
      lines.length > FIRST_SCREEN_LINES
        ? [{ summary: 'More of the failure', content: [codeBlock(lines.join('\n'))] }]
        : [],
  };
}

function caption(phrases: Phrases, { commit, stage, ending, excerpt, test }: Failure): PhrasingContent[] {
  const { report } = phrases;
  const script = (stage === 'setup' ? report.script.setup : report.script.run)?.trim() ?? '';
  const command = script === '' || script.includes('\n') ? say`the ${stage} script` : code(script, 80);
  const isTip = commit === report.range.bad && phrases.context.branch !== undefined && !phrases.seeksFix;
  const place =
    commit === report.commit ? say`With that commit` : isTip ? say`On ${phrases.tip}` : say`At ${phrases.id(commit)}`;
  if (ending.kind !== 'exit') return say`${place}, ${command} runs out of time`;
  if (report.status === 'aborted') return say`${place}, ${command} printed`;
  if (test !== undefined) return say`${place}, ${test} fails`;
  if (ending.signal !== undefined) return say`${place}, ${command} is ended by ${ending.signal}`;
  return say`${place}, ${command} fails${excerpt.trim() === '' && text(` with exit code ${ending.code}`)}`;
}

/** What a skipped candidate printed, which is what it takes to make it testable. */
export function quoteUntestable(phrases: Phrases, room: Room): BlockContent[] {
  const { untestable } = phrases.report;
  if (!untestable?.excerpt.trim()) return [];
  const lines = untestable.excerpt.split('\n').slice(0, FIRST_SCREEN_LINES);
  return [
    paragraph(say`${phrases.id(untestable.commit)} cannot be tested, and prints:`),
    codeBlock(clip(lines.join('\n'), room.characters)),
  ];
}

/** The tests that a headline only counts. */
export function otherTests({ report: { tests } }: Phrases, room: Room): Section {
  if (tests.length < 2) return NOTHING;
  const shown = tests.slice(0, room.rows).map((name) => oneLine(name, 160));
  const all = {
    summary: `Tests (${tests.length})`,
    content: [codeBlock(shown.join('\n')), ...leftOut(tests.length - shown.length)],
  };
  const others = tests.slice(1);
  return {
    lead: [
      paragraph(
        say`The other ${text(others.length === 1 ? 'test is' : 'tests are')} ${someOf(others, code, FIRST_SCREEN_TESTS)}.`,
      ),
    ],
    folds: others.length > FIRST_SCREEN_TESTS ? [all] : [],
  };
}

export function reproduction({ report, context, seeksFix }: Phrases, room: Room): BlockContent[] {
  const { result, script, range, observations, carried, reproduce } = report;
  const second = report.upstream?.madeBy && report.upstream;
  const good = result.status === 'good-fails' ? (second?.testedAt ?? result.good) : undefined;
  const commit = result.status === 'found' ? result.culprit : good;
  if (commit === undefined || report.unknownCommand !== undefined) return [];
  const verdict = seeksFix && result.status === 'found' ? 'good' : 'bad';
  const runs = observations.filter(
    (line) => line.commit === commit && isOfCommitItself(line) && line.verdict === verdict,
  );
  const run = runs.at(-1);
  // The narrow command is tonight's, and an old commit may have needed a wider one.
  const isNarrow =
    reproduce && reproduce.length <= room.characters / 2 && (!run || runs.some(({ narrowed }) => narrowed));
  const patches = [...(run?.applied ?? []), ...(run?.mend ? [run.mend] : [])];
  // On a runner the edits are the job's, and not the reader's.
  const stashes = context.runUrl === undefined && (report.editsSetAside > 0 || (report.uncommitted && carried));
  const steps = [
    stashes && 'git stash',
    `git checkout ${shortId(commit)}`,
    patches.length > 0 && `git cherry-pick --no-commit ${patches.map(shortId).join(' ')}`,
    ...(carried && run?.carriedFrom ? carrySteps(carried) : []),
    script.carry.length > 0 && `git checkout ${shortId(range.bad)} -- ${join(script.carry)}`,
    second && checkingOut(second.path, second.commit),
    script.directory && `cd ${quote(script.directory)}`,
    second?.setup ?? script.setup ?? (report.bumped?.length ? "# install this commit's dependencies" : undefined),
    run?.stage !== 'setup' && (isNarrow ? reproduce : script.run),
  ];
  return [
    paragraph(say`To see it yourself:`),
    codeBlock(clip(steps.filter(Boolean).join('\n').trimEnd(), room.characters), 'sh'),
    ...(stashes ? [paragraph(say`Then ${'git checkout --force -'} and ${'git stash pop'} bring your work back.`)] : []),
  ];
}

function carrySteps({ from, paths, drop = [], patch }: NonNullable<Finding['carried']>): string[] {
  const id = shortId(from);
  const take = patch
    ? `git diff-tree --patch --binary ${id}~ ${id} -- ${join(paths)} | git -c merge.default=union apply --3way`
    : `git checkout --no-overlay ${id} -- ${join(paths)}`;
  return [
    ...(drop.length > 0 ? [`git rm -r --quiet --ignore-unmatch -- ${join(drop)}`] : []),
    ...(paths.length > 0 ? [take] : []),
  ];
}
