import type { Marker } from '../../formats/issue-body.ts';
import type { Finding, Status } from '../../formats/report.ts';

/** What one issue is about: a culprit, a release, or all the failures that have neither. */
export interface Topic {
  kind: 'culprit' | 'release' | 'shared';
  /** Gives the issue its status and range. */
  lead: Finding;
  findings: Finding[];
  /** The tests that must pass before its issue is closed. */
  testIds: string[];
  isWorthAnIssue: boolean;
}

// An unfinished hunt comes first, since the issue's status decides whether the next night resumes it.
const WORTH_AN_ISSUE: Status[] = ['incomplete', 'found', 'ambiguous', 'bad-merge-base', 'good-fails'];
const RISK_OF_LUCKY_PASSES = 0.05;
const MOST_PASSES_NEEDED = 30;

const isWorthAnIssue = ({ status }: Finding) => WORTH_AN_ISSUE.includes(status);
const rank = (finding: Finding) => (isWorthAnIssue(finding) ? WORTH_AN_ISSUE.indexOf(finding.status) : 9);

function topicOf(kind: Topic['kind'], unsorted: Finding[]): Topic {
  const findings = unsorted.toSorted((a, b) => rank(a) - rank(b));
  const lasting = findings.filter(isWorthAnIssue);
  return {
    kind,
    lead: findings[0]!,
    findings,
    // A flaky test is only shown beside the others, and must not keep their issue open.
    testIds: (lasting.length > 0 ? lasting : findings).flatMap(({ testIds }) => testIds),
    isWorthAnIssue: lasting.length > 0,
  };
}

/** What broke the test from outside. A commit of a second checkout is filed as a release is, under a name of its own. */
export function releaseOf({ commit, dependency, upstream }: Finding): Marker['dependency'] {
  if (dependency) return { name: dependency.name, version: dependency.to };
  return upstream && commit === null ? { name: `commit ${upstream.commit}`, version: upstream.commit } : undefined;
}

/** Culprits in the report's order, then releases, then the rest. An aborted search has no result to file. */
export function topicsOf(findings: readonly Finding[]): Topic[] {
  const groups = (kind: Topic['kind'], keyOf: (finding: Finding) => string | undefined) =>
    [...new Set(findings.flatMap((finding) => keyOf(finding) ?? []))].map((key) =>
      topicOf(
        kind,
        findings.filter((finding) => keyOf(finding) === key),
      ),
    );
  return [
    ...groups('culprit', ({ commit }) => commit ?? undefined),
    ...groups('release', (finding) => (finding.commit ? undefined : releaseOf(finding)?.name)),
    ...groups('shared', (finding) =>
      finding.commit || releaseOf(finding) || finding.status === 'aborted' ? undefined : 'all',
    ),
  ];
}

export const kindOf = ({ culprit, dependency }: Marker): Topic['kind'] =>
  culprit ? 'culprit' : dependency ? 'release' : 'shared';

export function isAbout(marker: Marker, { kind, lead }: Topic): boolean {
  if (kindOf(marker) !== kind) return false;
  return kind === 'culprit' ? marker.culprit === lead.commit : marker.dependency?.name === releaseOf(lead)?.name;
}

/** Without ids, the failure is that of the whole command, which takes in every test. */
export function sharesTests({ tests = [] }: Pick<Marker, 'tests'>, testIds: readonly string[]): boolean {
  if (tests.length === 0 || testIds.length === 0) return true;
  const known = new Set(tests);
  return testIds.some((id) => known.has(id));
}

/** A test that fails only some of the time also passes by luck, and so needs several passes in a row. */
export function passesNeededFor({ findings, isWorthAnIssue: isWorth }: Topic): number {
  const needed = findings
    .filter((finding) => !isWorth || isWorthAnIssue(finding))
    .map(({ sides }) => {
      const { passes = 0, failures = 0 } = sides?.after ?? {};
      if (passes === 0 || failures === 0) return 1;
      return Math.ceil(Math.log(RISK_OF_LUCKY_PASSES) / Math.log(passes / (passes + failures)));
    });
  return Math.min(MOST_PASSES_NEEDED, Math.max(1, ...needed));
}
