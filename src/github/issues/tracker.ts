import { randomBytes } from 'node:crypto';
import { parseBody, writeBody, type Body } from '../../formats/issue-body.ts';
import type { GitHub } from '../api/client.ts';
import { statusOf } from '../api/faults.ts';
import { ACTIONS_BOT } from '../api/identity.ts';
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

export interface IssueChange {
  title?: string;
  state?: 'open' | 'closed';
  state_reason?: 'completed' | 'not_planned' | 'reopened';
}

type ApiIssue = Awaited<ReturnType<GitHub['api']['issues']['listForRepo']>>['data'][number];

const MOST_PAGES = 100;
// Covers the difference between GitHub's clock and the runner's.
const CLOCK_MARGIN_MS = 60 * 60_000;

export const newNonce = (): string => randomBytes(6).toString('hex');

/** Our issues in one repository. They are found by listing, since search lags behind writes. */
export class Tracker {
  readonly #github: GitHub;
  readonly #identify: () => Promise<string | undefined>;
  readonly #issues = new Map<number, OurIssue>();
  /** Of the issues that we tried to create. */
  readonly #nonces = new Set<string>();
  #identity: { login: string | undefined } | undefined;
  #listedAt: number | undefined;

  constructor(github: GitHub, identify: () => Promise<string | undefined>) {
    this.#github = github;
    this.#identify = identify;
  }

  /** Newest first, as last listed. */
  get known(): OurIssue[] {
    return [...this.#issues.values()].filter(({ marker }) => !marker.duplicate).sort((a, b) => b.number - a.number);
  }

  /** After the first time, asks only for what has changed. No label is asked for, since people remove labels. */
  async list(): Promise<OurIssue[]> {
    const { api, repo } = this.#github;
    const { login } = (this.#identity ??= { login: await this.#identify() });
    const started = Date.now();
    const since =
      this.#listedAt === undefined
        ? undefined
        : new Date(this.#listedAt - CLOCK_MARGIN_MS).toISOString().replace(/\.\d+/, '');
    let pages = 0;
    for await (const { data } of api.paginate.iterator(api.issues.listForRepo, {
      ...repo,
      state: 'all',
      creator: login,
      since,
      per_page: 100,
    })) {
      for (const issue of data) this.#note(issue);
      if (++pages === MOST_PAGES) break;
    }
    this.#listedAt = started;
    return this.known;
  }

  async get(issue_number: number): Promise<{ issue: OurIssue | undefined; closedBy: string | undefined }> {
    const { api, repo } = this.#github;
    this.#identity ??= { login: await this.#identify() };
    const { data } = await api.issues.get({ ...repo, issue_number });
    return { issue: this.#note(data), closedBy: data.closed_by?.login };
  }

  async create(title: string, body: Body, labels: string[]): Promise<OurIssue> {
    const { api, repo } = this.#github;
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
      return this.#note(data)!;
    };
    return createOnce(
      // A label that GitHub will not take must not cost the issue.
      () =>
        post(labels).catch((error: unknown) =>
          statusOf(error) === 422 && labels.length > 0 ? post([]) : Promise.reject(error as Error),
        ),
      async () => (await this.list()).find(({ marker }) => marker.nonce === body.marker.nonce),
    );
  }

  async update(issue: OurIssue, change: IssueChange = {}): Promise<OurIssue> {
    const { api, repo } = this.#github;
    const body = writeBody({ ...issue, marker: { ...issue.marker, by: issue.author } });
    return (
      this.#note((await api.issues.update({ ...repo, issue_number: issue.number, body, ...change })).data) ?? issue
    );
  }

  /** Gives those that GitHub left out, which it does without a word. */
  async assign({ number: issue_number }: OurIssue, assignees: string[]): Promise<string[]> {
    const { api, repo } = this.#github;
    const { data } = await api.issues.addAssignees({ ...repo, issue_number, assignees });
    return assignees.filter((login) => !data.assignees?.some((assignee) => assignee.login === login));
  }

  #note(issue: ApiIssue): OurIssue | undefined {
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
