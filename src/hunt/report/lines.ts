import type { Finding } from '../../formats/report.ts';
import { pathOf, type Hunk } from '../../git/hunks.ts';
import type { Conclusion } from '../../investigate/conclusion.ts';

/** The hunks that break any of a culprit's tests. A patch is offered only if it cured them all. */
export function describeLines(conclusions: readonly Pick<Conclusion, 'guilty'>[]): Pick<Finding, 'lines' | 'pinpoint'> {
  const searched = conclusions.flatMap(({ guilty }) => guilty ?? []);
  const [first] = searched;
  if (!first) return {};
  const places = new Set(searched.flatMap((guilty) => guilty.places));
  const hunks = first.all.filter((_, place) => places.has(place));
  const patch = conclusions.every(({ guilty }) => guilty?.patch === first.patch) ? first.patch : undefined;
  return {
    lines: hunks.map((hunk) => ({ path: pathOf(hunk), start: hunk.start, end: hunk.end })),
    pinpoint: { diff: unifiedDiff(hunks), hunks: hunks.length, of: first.all.length, patch },
  };
}

export function describeUpstream(conclusions: readonly Conclusion[]): Pick<Finding, 'upstream' | 'upstreamSearch'> {
  const found = conclusions.find(({ upstream }) => upstream)?.upstream;
  if (!found) return { upstreamSearch: conclusions.find(({ upstreamSearch }) => upstreamSearch)?.upstreamSearch };
  const { guilty, ...commit } = found;
  const deleted = guilty?.places.map((place) => guilty.all[place]!).flatMap((hunk) => (hunk.after ? [] : pathOf(hunk)));
  return { upstream: { ...commit, ...describeLines([{ guilty }]), deleted } };
}

function unifiedDiff(hunks: readonly Hunk[]): string {
  return hunks
    .map((hunk, index) => {
      const { before, after, diff } = hunk;
      if (index > 0 && pathOf(hunks[index - 1]!) === pathOf(hunk)) return diff;
      return `--- ${before ? `a/${before.path}` : '/dev/null'}\n+++ ${after ? `b/${after.path}` : '/dev/null'}\n${diff}`;
    })
    .join('');
}
