import type { Place } from '../formats/places.ts';
import type { JobContext } from './job-context.ts';

export interface Person {
  role: 'author' | 'co-author' | 'merger';
  name: string;
  login?: string;
  /** Written as @login, which notifies. Otherwise the login is only a link. */
  mention?: boolean;
}

/** What a page says beyond the report. All of it is optional, since the command line has none of it. */
export interface PageContext extends JobContext {
  serverUrl?: string;
  repositoryUrl?: string;
  runUrl?: string;
  lastGreenUrl?: string;
  /** When that run began, in ISO 8601. */
  lastGreenAt?: string;
  /** What differs between that run's machine and tonight's, such as the image's version. */
  runnerChanges?: { what: string; from: string; to: string }[];
  /** As "owner/name". */
  repository?: string;
  branch?: string;
  /** The jobs and legs in which the failure was seen, for a page that is written once, such as a mail. */
  places?: Place[];
  /** The draft pull request with the revert. */
  revertUrl?: string;
  issueUrl?: string;
  /** No issue was filed, as the night has had its share of new ones. */
  unfiled?: boolean;
  people?: Person[];
  pullRequest?: number;
  stillFailing?: { since: string; times: number };
  /** The commit that this issue named before a new hunt corrected it. */
  corrects?: string;
  relatedIssues?: number[];
  /** Another issue has already notified the author of this commit. */
  notifiedIn?: number;
}

/** How much of each long part a page may hold. */
export interface Room {
  lines: number;
  rows: number;
  characters: number;
}

export const FULL_ROOM: Room = { lines: 60, rows: 300, characters: 4000 };
