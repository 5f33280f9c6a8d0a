import type { Marker, Sighting } from '../../formats/issue-body.ts';
import type { OurIssue } from './tracker.ts';

/** What tells this job's issues from those of other jobs, and where it ran tonight. */
export interface Job {
  /** The fingerprint of its name. */
  test: string;
  branch: string;
  /** What issues from before a marker had `branches` may hold instead. */
  former?: { test?: string; branch?: string };
}

const MOST_BRANCHES = 20;

export function issuesOf({ test, branch, former }: Job, issues: readonly OurIssue[]): OurIssue[] {
  return issues.flatMap((issue) => {
    const { marker } = issue;
    if (marker.test !== test && marker.test !== former?.test) return [];
    const isMislabelled = !marker.branches && marker.branch === former?.branch;
    return { ...issue, marker: { ...marker, test, branch: isMislabelled ? branch : marker.branch } };
  });
}

export const sightingsOf = ({ branches, branch, bad, lastSeen }: Marker): Sighting[] =>
  branches ?? [{ name: branch, bad, lastSeen }];

export const sightingOn = (branch: string, marker: Marker): Sighting | undefined =>
  sightingsOf(marker).find(({ name }) => name === branch);

/** The marker's sightings with this one last, in place of the one for its branch. */
export function withSighting(marker: Marker | undefined, sighting: Sighting): Sighting[] {
  const others = marker ? sightingsOf(marker).filter(({ name }) => name !== sighting.name) : [];
  return [...others, sighting].slice(-MOST_BRANCHES);
}
