import type { PhrasingContent } from 'mdast';
import prettyMilliseconds from 'pretty-ms';
import { verdictCount, type Counts, type Verdict } from '../engine/evidence.ts';
import type { Finding, Report, SkipReason, Variant } from '../formats/report.ts';
import { shortId } from '../git/history.ts';
import type { Ending } from '../probe/run.ts';
import type { PageContext } from './context.ts';
import { code, link, oneLine, say, someOf, text, titleText } from './writers/nodes.ts';

export const SKIP_REASONS: Record<SkipReason, string> = {
  'exit-125': 'the script asked to skip it',
  'setup-failed': 'setup failed',
  'install-failed': 'its own dependencies could not be installed',
  timeout: 'it ran out of time',
  'different-failure': 'it fails in a different way',
  'pattern-missing': 'it fails without the failure-pattern',
  'test-missing': 'the test or something it needs is missing',
  'no-number': 'its output has no match for metric-pattern',
  'unreadable-number': 'its number is ambiguous or unreadable',
  conflict: 'the patch conflicts',
  'no-change': 'the patch changes nothing',
  submodule: 'a submodule could not be checked out',
  'test-skipped': 'the test is skipped there',
  'not-reached': 'the run ended before it came to the test',
  'machine-fault': 'the machine was broken at the time',
  checkout: 'it could not be checked out',
  'no-selection': 'its command cannot run single tests',
  'no-directory': 'the working directory is missing',
};

export const duration = (milliseconds: number): string =>
  milliseconds < 9950
    ? `${(milliseconds / 1000).toFixed(1)}s`
    : prettyMilliseconds(milliseconds, { unitCount: 2, secondsDecimalDigits: 0 });
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
export const number = (value: number): string => String(Number(value.toPrecision(6)));

/** Rounded down, since it is a claim. */
export const percent = (probability: number): string => `${Math.min(999, Math.floor(probability * 1000)) / 10}%`;

export const failedShare = (counts: Counts): string => `${counts.failures} of ${counted(verdictCount(counts), 'run')}`;

/** Good and bad would mislead in a search for the fix, where it is a pass that is looked for. */
export const verdictText = (verdict: Verdict, find: Report['find']): string =>
  find === 'fix' ? { good: 'passes', bad: 'fails', skip: 'skip' }[verdict] : verdict;

export function endingText(ending: Ending): string {
  if (ending.kind === 'exit')
    return `exit ${ending.code}${ending.signal && /^SIG\w+$/.test(ending.signal) ? `, ${ending.signal}` : ''}`;
  return ending.kind === 'timeout' ? 'timeout' : 'not run';
}

export function recipeText(variant: Variant): string {
  const { commit, mend, revert, alsoReverted = [], merge, applied = [], carriedFrom, withoutSource } = variant;
  const { undone, upstream, installed, narrowed, after, clean } = variant;
  const patches = [...applied, ...(mend ? [mend] : [])].map(shortId);
  const changes = [
    revert && `${[revert, ...alsoReverted].slice(0, 10).map(shortId).join(', ')} reverted`,
    withoutSource && 'its source deleted',
    merge && `${shortId(merge)} merged`,
    patches.length > 0 && `${patches.slice(0, 10).join(', ')} applied`,
    carriedFrom && `the test from ${shortId(carriedFrom)}`,
    undone && `${counted(undone.hunks, 'hunk')} ${undone.of === commit ? '' : `of ${shortId(undone.of)} `}taken out`,
    upstream && `${oneLine(upstream.path, 80)} at ${shortId(upstream.commit)}`,
    upstream?.hunksOut && `${counted(upstream.hunksOut, 'hunk')} of that taken out`,
  ].filter(Boolean);
  return [
    shortId(commit) + (changes.length > 0 ? ` with ${changes.join(' and ')}` : ''),
    installed && oneLine(installed, 80),
    narrowed && (after ? `after ${counted(after, `other ${narrowed.slice(0, -1)}`)}` : `failing ${narrowed} only`),
    clean && 'in a fresh worktree',
  ]
    .filter(Boolean)
    .join(', ');
}

const andMore = (tests: readonly string[]) => (tests.length > 1 ? ` and ${tests.length - 1} more` : '');

/** For a title: the first failing test and how many more there are, or else the job. */
export function failureTitle({ name, tests }: Pick<Report, 'name' | 'tests'>): string {
  if (tests.length === 0) return titleText(name, 80);
  const test = titleText(tests[0]!, 100);
  // A name that is a sentence would run into ours.
  return (test.includes(' ') ? `"${test}"` : test) + andMore(tests);
}

/** A run of the commit as it is, or as it had to be made testable. */
export const isOfCommitItself = ({ revert, merge, undone, withoutSource, upstream }: Variant): boolean =>
  !revert && !merge && !undone && !withoutSource && !upstream;

/** Ways to speak of the finding that a report has in front. */
export class Phrases {
  readonly report: Report;
  readonly context: PageContext;

  constructor(report: Report, context: PageContext) {
    this.report = report;
    this.context = context;
  }

  readonly id = (commit: string): PhrasingContent => {
    const { repositoryUrl } = this.context;
    return link(repositoryUrl && `${repositoryUrl}/commit/${commit}`, code(shortId(commit)));
  };

  titled(commit: string): PhrasingContent[] {
    const subject = this.report.commits[commit]?.subject;
    return subject ? say`${this.id(commit)} ${subject}` : [this.id(commit)];
  }

  ids(commits: readonly string[], most = 5): PhrasingContent[] {
    return someOf(commits, this.id, most);
  }

  issue(issue: number, kind: 'issues' | 'pull' = 'issues'): PhrasingContent {
    const { repositoryUrl } = this.context;
    return link(repositoryUrl && `${repositoryUrl}/${kind}/${issue}`, text(`#${issue}`));
  }

  at(commit: string): Counts & { median?: number } {
    return this.report.landmarks.find((landmark) => landmark.commit === commit) ?? { passes: 0, failures: 0, skips: 0 };
  }

  /** "The build" where `setup` is what fails. */
  get subject(): 'build' | 'test' | 'tests' {
    if (this.report.failure?.stage === 'setup' && this.report.status === 'found') return 'build';
    return this.agree('test', 'tests');
  }

  /** The first failing test and how many more there are, or else the job. */
  get what(): PhrasingContent[] {
    const { name, tests } = this.report;
    return say`${tests[0] ?? name}${tests.length > 1 && text(andMore(tests))}`;
  }

  /** The form of a word that goes with `what`. */
  agree<One extends string, Many extends string>(one: One, many: Many): One | Many {
    return this.report.tests.length > 1 ? many : one;
  }

  get fails(): PhrasingContent[] {
    return say`${this.what} ${text(this.agree('fails', 'fail'))}`;
  }

  /** The job, unless `what` names it, with the branch and the repository. Empty, or it begins with a space. */
  get where(): PhrasingContent[] {
    const { branch, repository, repositoryUrl } = this.context;
    const job = this.report.tests.length > 0 && say` in ${this.report.name}`;
    const owner = repository !== undefined && link(repositoryUrl, code(repository));
    return say`${job}${branch !== undefined && say` on ${branch}`}${owner && say` ${text(branch === undefined ? 'in' : 'of')} ${owner}`}`;
  }

  /** The bad commit, by its branch where that is known. */
  get tip(): PhrasingContent[] {
    const bad = this.id(this.report.range.bad);
    const { branch } = this.context;
    return branch === undefined || this.seeksFix ? say`the failing commit ${bad}` : say`${branch} at ${bad}`;
  }

  get seeksFix(): boolean {
    return this.report.find === 'fix';
  }

  /** What the hunt looks for. */
  get goal(): PhrasingContent[] {
    return say`what ${text(this.seeksFix ? 'fixed' : 'broke')} ${this.what}`;
  }
}

/** Some commits in the range changed what no run could vary, so they are not cleared. */
export const hasUntestedCommits = ({ untestedBumps, invisibleChanges }: Finding): boolean =>
  Boolean(untestedBumps?.commits.length || invisibleChanges?.length);
