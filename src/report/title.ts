import type { Finding, Report } from '../formats/report.ts';
import { shortId } from '../git/history.ts';
import { addedFailingTest } from './culprit/found.ts';
import { releaseVerdict } from './dependencies/release.ts';
import { likelyCause } from './no-culprit/causes.ts';
import { ranOnOlderCode } from './no-culprit/never-passed.ts';
import { failureTitle, hasUntestedCommits, Phrases } from './phrases.ts';
import { upstreamVerdict } from './upstream.ts';
import { clip, titleText } from './writers/nodes.ts';

const LONGEST_TITLE = 250;

/** The job goes last where tests go first, so that two jobs' issues can still be told apart. */
function withJob(title: string, { name, tests }: Pick<Report, 'name' | 'tests'>): string {
  const job = tests.length > 0 ? ` [${titleText(name, 50)}]` : '';
  return clip(title, LONGEST_TITLE - job.length) + job;
}

export const titleOf = (report: Report): string => withJob(`${failureTitle(report)} ${verdict(report)}`, report);

export function sharedTitle({ name }: Report, findings: readonly Finding[]): string {
  const failures = { name, tests: findings.flatMap(({ tests }) => tests) };
  return withJob(
    `${failureTitle(failures)} ${failures.tests.length > 1 ? 'fail' : 'fails'}, and no commit is named`,
    failures,
  );
}

/** The rest of a sentence that begins with the failing tests. */
export function verdict(report: Report): string {
  const { result, commits, metric, tests, find } = report;
  const [fails, is, has] = tests.length > 1 ? ['fail', 'are', 'have'] : ['fails', 'is', 'has'];
  switch (result.status) {
    case 'found': {
      const commit = `${shortId(result.culprit)}: ${titleText(commits[result.culprit]?.subject ?? '', 120)}`;
      if (metric) return `shifted at ${commit}`;
      if (report.nowPasses)
        return `now ${tests.length > 1 ? 'pass' : 'passes'}, against ${tests.length > 1 ? 'their' : 'its'} mark, since ${commit}`;
      if (addedFailingTest(report)) return `${fails} since ${shortId(result.culprit)} added a failing test`;
      return `${find === 'fix' ? 'fixed' : 'broken'} by ${commit}`;
    }
    case 'ambiguous':
      if (result.cause === 'never-passed')
        return `${ranOnOlderCode(report) ? `${has} never passed` : fails}, and nobody is blamed`;
      if (result.cause === 'exposed') return `${fails} from an older bug, and nobody is blamed`;
      if (result.cause === 'budget') return `${fails} at a limit that was nearly used up, and nobody is blamed`;
      return find === 'fix'
        ? `${is} fixed, and the commit cannot be singled out`
        : `${fails}, and the first bad commit cannot be singled out`;
    case 'good-fails':
      if (report.dependency) return releaseVerdict(report.dependency);
      if (report.upstream) return upstreamVerdict(report.upstream);
      return find === 'fix' || hasUntestedCommits(report) || likelyCause(new Phrases(report, {}))
        ? `${fails} at both ends of the range`
        : `${fails}, and no commit in the range is to blame`;
    case 'bad-merge-base':
      return `${fails} from a bug that ${find === 'fix' ? 'the good side never had' : 'is fixed only on the good side'}`;
    case 'incomplete':
      return result.cause === 'environment'
        ? `${fails}, and the machine broke during the hunt`
        : `${fails}, and the hunt for the ${find === 'fix' ? 'fix' : 'commit'} is not finished`;
    case 'not-reproduced':
      return 'did not fail again';
    case 'flaky':
      return `${is} flaky`;
    case 'aborted':
      return 'could not be hunted';
  }
}
