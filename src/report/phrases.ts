import type { PhrasingContent } from 'mdast';
import prettyMilliseconds from 'pretty-ms';
import { verdictCount, type Counts } from '../engine/evidence.ts';
import { shortId } from '../git/history.ts';
import type { Report, SkipReason, Variant } from '../formats/report.ts';
import type { Ending } from '../probe/run.ts';
import type { PageContext } from './context.ts';
import { code, joined, link, say, text } from './nodes.ts';

export const SKIP_REASONS: Record<SkipReason, string> = {
  'exit-125': 'the script asked to skip it',
  'setup-failed': 'setup failed',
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

export function endingText(ending: Ending): string {
  if (ending.kind === 'exit')
    return `exit ${ending.code}${ending.signal && /^SIG\w+$/.test(ending.signal) ? `, ${ending.signal}` : ''}`;
  return ending.kind === 'timeout' ? 'timeout' : 'not run';
}

export function recipeText({ commit, mend, revert, merge, applied = [] }: Variant): string {
  const patches = [...applied, ...(mend ? [mend] : [])].map(shortId);
  const changes = [
    revert && `${shortId(revert)} reverted`,
    merge && `${shortId(merge)} merged`,
    patches.length > 0 && `${patches.slice(0, 10).join(', ')} applied`,
  ].filter(Boolean);
  return shortId(commit) + (changes.length > 0 ? ` with ${changes.join(' and ')}` : '');
}

/** Ways to speak of the commits of one report. */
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
    const rest = commits.length - most;
    return joined([...commits.slice(0, most).map(this.id), ...(rest > 0 ? [text(`${rest} more`)] : [])]);
  }

  issue(issue: number, kind: 'issues' | 'pull' = 'issues'): PhrasingContent {
    const { repositoryUrl } = this.context;
    return link(repositoryUrl && `${repositoryUrl}/${kind}/${issue}`, text(`#${issue}`));
  }

  at(commit: string): Counts & { median?: number } {
    return this.report.landmarks.find((landmark) => landmark.commit === commit) ?? { passes: 0, failures: 0, skips: 0 };
  }

  /** "The build" where `setup` is what fails. */
  get subject(): 'build' | 'test' {
    return this.report.failure?.stage === 'setup' && this.report.status === 'found' ? 'build' : 'test';
  }
}
