import { randomBytes } from 'node:crypto';
import { parseBody, writeBody, type Body } from '../../formats/issue-body.ts';
import type { GitHub } from '../api/client.ts';
import { isOutage, isUncertain, statusOf } from '../api/faults.ts';
import { ACTIONS_BOT } from '../api/identity.ts';
import { Lock, type LockSettings } from '../api/lock.ts';
import { createOnce, NO_RETRY } from '../api/once.ts';

/** An issue that our identity wrote, with a marker that we can read. */
export interface OurIssue extends Body {
  number: number;
  url: string;
  title: string;
  author: string;
  isOpen: boolean;
  createdAt: string;
  closedAt: string | undefined;
}

/** A new body, with whatever else is to change. */
export interface Revision {
  body: Body;
  title?: string;
  state?: 'open' | 'closed';
  state_reason?: 'completed' | 'not_planned' | 'reopened';
}

type ApiIssue = Awaited<ReturnType<GitHub['api']['issues']['listForRepo']>>['data'][number];

const MOST_PAGES = 100;
// Covers the difference between GitHub's clock and the runner's.
const CLOCK_MARGIN_MS = 60 * 60_000;
// Discussions and deleted issues leave gaps in the numbers, so one miss is not the end.
const MISSES_AT_THE_END = 2;
const MOST_READ_BY_NUMBER = 30;
const LONGEST_LAG_SECONDS = 40;
// People do not take turns, so what was read longer ago is read again before it is replaced.
const FRESH_FOR_MS = 3000;
// Longer than another job takes from reading an issue to writing it.
const EDIT_SETTLES_SECONDS = 3;
const MOST_EDIT_TRIES = 12;
const MOST_EDITS_KEPT = 24;

export const newNonce = (): string => randomBytes(6).toString('hex');

/** Our issues in one repository. Search lags behind writes and so does the list, which reading by number makes up for. */
export class Tracker {
  readonly #github: GitHub;
  readonly #identify: () => Promise<string | undefined>;
  readonly #lock: Lock;
  readonly #issues = new Map<number, OurIssue>();
  /** GitHub's time of the last change, for the issues that were read by number or written. */
  readonly #versions = new Map<number, string>();
  /** When each of those was read or written in this turn. */
  readonly #readInTurn = new Map<number, number>();
  /** The numbers that are known to be somebody's, or to be a gap. */
  readonly #accountedFor = new Set<number>();
  /** Of the issues that we tried to create. */
  readonly #nonces = new Set<string>();
  #identity: { login: string | undefined } | undefined;
  #listedAt: number | undefined;
  #hasListedAny = false;
  /** The highest number that anybody's issue or pull request is known to have. */
  #highest = 0;
  /** An issue of ours that follows a gap in the numbers, so that only the list can show it to the next job. */
  #beyondGap: number | undefined;
  #hasTurn = false;

  constructor(github: GitHub, identify: () => Promise<string | undefined>, settings?: LockSettings) {
    this.#github = github;
    this.#identify = identify;
    this.#lock = new Lock(github, settings);
  }

  /** Newest first, as last seen. */
  get known(): OurIssue[] {
    return [...this.#issues.values()].filter(({ marker }) => !marker.duplicate).sort((a, b) => b.number - a.number);
  }

  get hasListed(): boolean {
    return this.#listedAt !== undefined;
  }

  get hasTurn(): boolean {
    return this.#hasTurn;
  }

  /** Does the work while no other job writes issues. Where turns cannot be had, it is done all the same. */
  async inTurn<T>(work: () => Promise<T>): Promise<T> {
    this.#readInTurn.clear();
    const release = await this.#lock.take();
    this.#hasTurn = release !== undefined;
    try {
      return await work();
    } finally {
      if (release) await this.#untilFindable().catch(() => {});
      this.#hasTurn = false;
      await release?.();
    }
  }

  /** For about this long, or less once the step is cancelled. */
  pause(seconds: number): Promise<void> {
    return this.#lock.pause(seconds);
  }

  /** After the first time, asks only for what has changed. No label is asked for, since people remove labels. */
  async list(): Promise<OurIssue[]> {
    const { api, repo } = this.#github;
    const { login } = (this.#identity ??= { login: await this.#identify() });
    const started = Date.now();
    // GitHub's list is at times wrongly empty, and then asking for changes would never show the older issues.
    const since =
      this.#listedAt === undefined || !this.#hasListedAny
        ? undefined
        : new Date(this.#listedAt - CLOCK_MARGIN_MS).toISOString().replace(/\.\d+/, '');
    let pages = 0;
    let hasAny = false;
    for await (const { data } of api.paginate.iterator(api.issues.listForRepo, {
      ...repo,
      state: 'all',
      creator: login,
      since,
      per_page: 100,
    })) {
      for (const issue of data) this.#noteListed(issue);
      hasAny ||= data.length > 0;
      if (++pages === MOST_PAGES) break;
    }
    this.#listedAt = started;
    this.#hasListedAny ||= hasAny;
    return this.known;
  }

  /** Lists, and then finds by their numbers the issues that are too new to be listed. */
  async catchUp(): Promise<OurIssue[]> {
    await this.list();
    for (const issue of await this.#newest()) this.#noteListed(issue);
    const first = Math.max(1, this.#highest - MISSES_AT_THE_END);
    const last = this.#highest + MOST_READ_BY_NUMBER;
    for (let number = this.#highest + 1; number <= Math.min(last, this.#highest + MISSES_AT_THE_END); number++)
      await this.#tryNumber(number);
    // A number that was missed may have been taken just before the next one was read. Now a miss is final.
    for (let number = first; number < this.#highest; number++) {
      if (!this.#accountedFor.has(number)) await this.#tryNumber(number);
      this.#accountedFor.add(number);
    }
    return this.known;
  }

  async get(issue_number: number): Promise<{ issue: OurIssue | undefined; closedBy: string | undefined }> {
    const { api, repo } = this.#github;
    this.#identity ??= { login: await this.#identify() };
    const { data } = await api.issues.get({ ...repo, issue_number });
    // An issue that was moved to another repository answers from there.
    if (data.number === issue_number) return { issue: this.#noteExact(data), closedBy: data.closed_by?.login };
    this.#issues.delete(issue_number);
    return { issue: undefined, closedBy: undefined };
  }

  /** Reads these by number, unless this turn has. Tells whether it read any. */
  async refresh(issues: readonly OurIssue[], { again = false } = {}): Promise<boolean> {
    if (again) this.#readInTurn.clear();
    const stale = new Set(issues.map(({ number }) => number).filter((number) => !this.#readInTurn.has(number)));
    for (const number of stale) await this.#tryNumber(number);
    return stale.size > 0;
  }

  /** Also reads whatever was filed between the last `catchUp` and this issue. */
  async create(title: string, body: Body, labels: string[]): Promise<OurIssue> {
    const { api, repo } = this.#github;
    const highest = this.#highest;
    this.#nonces.add(body.marker.nonce);
    const post = async (withLabels: string[]): Promise<OurIssue> => {
      const { data } = await api.issues.create({
        ...repo,
        title,
        body: writeBody(body),
        labels: withLabels,
        ...NO_RETRY,
      });
      this.#identity = { login: data.user?.login };
      return this.#noteExact(data)!;
    };
    const issue = await createOnce(
      // A label that GitHub will not take must not cost the issue.
      () =>
        post(labels).catch((error: unknown) =>
          statusOf(error) === 422 && labels.length > 0 ? post([]) : Promise.reject(error as Error),
        ),
      async () => (await this.catchUp()).find(({ marker }) => marker.nonce === body.marker.nonce),
    );
    if (issue.number > highest + MISSES_AT_THE_END) this.#beyondGap = issue.number;
    // Better to risk a second issue than to leave this one without its mention.
    for (let number = Math.max(highest + 1, issue.number - MOST_READ_BY_NUMBER); number < issue.number; number++)
      await this.#tryNumber(number).catch(() => {});
    return issue;
  }

  /**
   * Changes an issue as it is now. Out of turn another job may overwrite the change, so then it is looked for after a
   * while and made again: `revise` may be called more than once.
   */
  async edit({ number }: OurIssue, revise: (current: OurIssue) => Revision | undefined): Promise<OurIssue> {
    const nonce = newNonce();
    const hasIt = (issue: OurIssue | undefined) => issue?.marker.edits?.includes(nonce) === true;
    for (let tries = 0; ; tries++) {
      const isFresh = this.#hasTurn && Date.now() - (this.#readInTurn.get(number) ?? 0) < FRESH_FOR_MS;
      const current = isFresh ? this.#issues.get(number) : (await this.get(number)).issue;
      if (!current) throw new Error(`#${number} has lost its marker`);
      if (hasIt(current)) return current;
      if (tries === MOST_EDIT_TRIES) throw new Error(`other jobs kept overwriting #${number}`);
      const revision = revise(current);
      if (!revision) return current;
      const written = await this.#write(current, revision, nonce).catch(async (error: Error) => {
        this.#readInTurn.delete(number);
        const found = isUncertain(error) ? await this.get(number).catch(() => undefined) : undefined;
        return hasIt(found?.issue) ? found!.issue! : Promise.reject(error);
      });
      if (this.#hasTurn) return written;
      await this.#lock.pause(EDIT_SETTLES_SECONDS);
    }
  }

  /** Gives those that GitHub left out, which it does without a word. */
  async assign({ number: issue_number }: OurIssue, assignees: string[]): Promise<string[]> {
    const { api, repo } = this.#github;
    const { data } = await api.issues.addAssignees({ ...repo, issue_number, assignees });
    return assignees.filter((login) => !data.assignees?.some((assignee) => assignee.login === login));
  }

  async #write(current: OurIssue, { body, title, ...change }: Revision, nonce: string): Promise<OurIssue> {
    const { api, repo } = this.#github;
    const edits = [...(current.marker.edits ?? []), nonce].slice(-MOST_EDITS_KEPT);
    const { data } = await api.issues.update({
      ...repo,
      ...change,
      ...(title !== undefined && title !== current.title && { title }),
      issue_number: current.number,
      body: writeBody({ ...body, marker: { ...body.marker, by: current.author, edits } }),
    });
    return this.#noteExact(data) ?? current;
  }

  /** Anybody's issues and pull requests, which share their numbers. */
  async #newest(): Promise<ApiIssue[]> {
    const { api, repo } = this.#github;
    return (await api.issues.listForRepo({ ...repo, state: 'all', per_page: 10 })).data;
  }

  async #untilFindable(): Promise<void> {
    const number = this.#beyondGap;
    this.#beyondGap = undefined;
    for (let waited = 0; number !== undefined && waited < LONGEST_LAG_SECONDS; waited += 2) {
      if (this.#lock.isCancelled || (await this.#newest()).some((issue) => issue.number >= number)) return;
      await this.#lock.pause(2);
    }
  }

  /** A number may be unused, deleted, a discussion's, or that of a pull request which the token may not read. */
  async #tryNumber(number: number): Promise<void> {
    await this.get(number).catch((error: unknown) => {
      if (isOutage(error) || ![403, 404, 410].includes(statusOf(error))) throw error;
      this.#issues.delete(number);
    });
  }

  #noteListed(issue: ApiIssue): void {
    if (issue.updated_at > (this.#versions.get(issue.number) ?? '')) this.#note(issue);
  }

  #noteExact(issue: ApiIssue): OurIssue | undefined {
    this.#versions.set(issue.number, issue.updated_at);
    this.#readInTurn.set(issue.number, Date.now());
    return this.#note(issue);
  }

  #note(issue: ApiIssue): OurIssue | undefined {
    this.#highest = Math.max(this.#highest, issue.number);
    this.#accountedFor.add(issue.number);
    const body = issue.pull_request ? undefined : parseBody(issue.body ?? '');
    const author = issue.user?.login ?? '';
    const login = this.#identity?.login;
    // Where our own login is unknown, a bot's issue counts if its marker names that same bot.
    const vouches = ({ marker }: Body) =>
      author.endsWith('[bot]') && (author === (marker.by ?? ACTIONS_BOT) || this.#nonces.has(marker.nonce));
    if (!body || !(login === undefined ? vouches(body) : author === login)) {
      this.#issues.delete(issue.number);
      return undefined;
    }
    const { number, title, html_url: url, created_at: createdAt } = issue;
    const ours = {
      ...body,
      number,
      url,
      title,
      author,
      createdAt,
      isOpen: issue.state === 'open',
      closedAt: issue.closed_at ?? undefined,
    };
    this.#issues.set(number, ours);
    return ours;
  }
}
