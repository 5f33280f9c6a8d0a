import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { serveGit } from './git-http.js';
import { account, OPERATIONS } from './github-routes.js';
import { complete, loadDescription } from './openapi.js';
import { addRun, serveLog } from './workflow-runs.js';

export const TOKENS = { workflow: 'workflow-token-0001', app: 'app-token-0002', personal: 'personal-token-0003' };
const LOGINS = {
  [TOKENS.workflow]: 'github-actions[bot]',
  [TOKENS.app]: 'hunter[bot]',
  [TOKENS.personal]: 'maintainer',
};
const now = () => new Date().toISOString().replace(/\.\d+/, '');

/** What the API tells of a repository's commits and branches. */
const historyOf = (origin) => ({
  authorOf(sha) {
    const [name, email] = origin.git('log', '-1', '--format=%an%n%ae', sha).split('\n');
    return { name, email };
  },
  lastCommitsBy: (email) =>
    origin.git('rev-list', '-1', '--fixed-strings', `--author=<${email}>`, 'main').split('\n').filter(Boolean),
  distance: (base, head) =>
    origin.git('rev-list', '--left-right', '--count', `${base}...${head}`).split('\t').map(Number),
  tipOf: (branch) => origin.git('for-each-ref', '--format=%(objectname)', `refs/heads/${branch}`),
});

/** A stand-in for GitHub Enterprise Server on loopback, with one private repository: acme/shop. */
export class GitHub {
  permissions = ['contents: read', 'actions: read', 'issues: read', 'issues: write', 'pull-requests: read'];
  accounts = { 'author@example.com': 'author-login' };
  accountIds = {};
  publicEmails = {};
  assignable = ['author-login'];
  hasIssues = true;
  hasGraphql = true;
  isFork = false;
  allowsPullRequests = true;
  hasDrafts = true;
  /** Numbers of the issues and pull requests whose conversation is locked. */
  locked = [];
  /** Tokens that GitHub no longer accepts. */
  expired = [];
  /** Labels by name. Without `hasLabels` the token may not create any. */
  labels = new Map();
  hasLabels = true;
  /** For how many seconds of `clock` the list of issues shows them as they were before a write. */
  listLag = 0;
  clock = () => performance.now() / 1000;
  /** Numbers that are used up by something which the issues' API does not know, such as discussions. */
  gap = 0;
  /** The versions of the API that this server speaks. */
  apiVersions = ['2022-11-28', '2026-03-10'];
  versionsAsked = new Set();
  /** More repositories for git to fetch, by their full name. */
  others = {};
  pulls = [];
  /** The commands of each push, as "old new ref". */
  pushes = [];
  runs = [];
  jobs = {};
  issues = [];
  comments = [];
  /** Whom GitHub would have notified. */
  pings = [];
  requests = [];
  /** Requests and replies that break GitHub's description. Every run of the action expects none. */
  violations = [];
  #faults = [];
  #writes = [];

  static async start(origin, history = historyOf(origin)) {
    const github = Object.assign(new GitHub(), { origin, history, description: await loadDescription() });
    const server = createServer((request, response) =>
      github.#serve(request, response).catch((error) => {
        github.violations.push(error.stack);
        response.writeHead(400).end();
      }),
    );
    await once(server.listen(0, '127.0.0.1').unref(), 'listening');
    github.url = `http://127.0.0.1:${server.address().port}`;
    return github;
  }

  addRun(...run) {
    return addRun(this, ...run);
  }

  addIssue({ login, labels = [], ...fields }) {
    const number = this.issues.length + 1 + this.gap;
    const times = { created_at: now(), updated_at: now(), closed_at: null };
    this.issues.push({
      number,
      state: 'open',
      user: account(login),
      labels,
      assignees: [],
      html_url: `${this.url}/acme/shop/issues/${number}`,
      ...times,
      ...fields,
    });
    return this.issues.at(-1);
  }

  /** To be called before an issue is changed, and after it is created. */
  noteWrite(issue, { isNew = false } = {}) {
    if (this.listLag > 0) this.#writes.push({ issue, at: this.clock(), before: isNew ? [] : structuredClone(issue) });
  }

  get listedIssues() {
    const unlisted = this.#writes.filter(({ at }) => this.clock() - at < this.listLag);
    return this.issues.flatMap((issue) => unlisted.find((write) => write.issue === issue)?.before ?? issue);
  }

  setState(issue, state, login) {
    const closed = state === 'closed';
    Object.assign(issue, {
      state,
      updated_at: now(),
      closed_at: closed ? now() : null,
      closed_by: closed ? account(login) : null,
    });
  }

  commentsOn({ number }) {
    return this.comments.filter(({ issue }) => issue === number).map(({ body }) => body);
  }

  /**
   * Makes the next `times` requests of an operation go wrong: with a `status`, or by a `reset` connection. With
   * `afterEffect` the request is carried out first. `wait` only holds it up.
   */
  fail(operation, fault) {
    this.#faults.push({ operation, times: 1, ...fault });
  }

  /** Ends every fault. */
  recover() {
    this.#faults = [];
  }

  async #serve(request, response) {
    const url = new URL(request.url, this.url);
    if (url.pathname.startsWith('/job-logs/')) return serveLog(this, request, response);
    const [, other, otherPath] = /^\/(\w+\/\w+)(\/.*)$/.exec(url.pathname) ?? [];
    if (this.others[other]) return serveGit(this.others[other], otherPath, request, response);
    const gitPath = /^\/acme\/shop(?:\.git)?(\/.*)$/.exec(url.pathname)?.[1];
    const [credential, second] = request.headersDistinct.authorization ?? [];
    const secret = credential?.split(' ')[1] ?? '';
    const token = gitPath ? Buffer.from(secret, 'base64').toString().split(':')[1] : secret;
    const login = this.expired.includes(token) ? undefined : LOGINS[token];
    const reply = (status, body, headers) =>
      void response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
    if (second) this.violations.push('Two Authorization headers');
    if (!login) return reply(401, { message: 'Bad credentials' });
    if (gitPath && request.url.includes('git-receive-pack')) {
      if (this.permissions.includes('contents: write'))
        return serveGit(this.origin, gitPath, request, response, { login, pushes: this.pushes });
      return void response
        .writeHead(403, { 'content-type': 'text/plain' })
        .end('Write access to repository not granted.\n');
    }
    if (gitPath) return serveGit(this.origin, gitPath, request, response);

    const body = JSON.parse((await text(request)) || 'null') ?? undefined;
    if (url.pathname === '/api/graphql') {
      this.requests.push('graphql');
      return this.hasGraphql ? reply(200, { data: { viewer: { login } } }) : reply(404, { message: 'Not Found' });
    }
    const version = request.headers['x-github-api-version'];
    this.versionsAsked.add(version);
    if (version && !this.apiVersions.includes(version)) return reply(410, { message: 'Unsupported API version' });
    const call = {
      method: request.method,
      path: url.pathname.replace(/^\/api\/v3/, ''),
      query: Object.fromEntries(url.searchParams),
      headers: request.headers,
      body,
    };
    const operation = this.description.router.matchOperation(call, true);
    const { operationId } = operation;
    this.requests.push(operationId);
    this.#check(`Request ${operationId}`, this.description.validator.validateRequest(call, operation));

    const fault = this.#faults.find(
      (candidate) => [operationId, '*'].includes(candidate.operation) && candidate.times-- > 0,
    );
    await fault?.wait?.();
    const goWrong = () =>
      fault.reset
        ? void request.socket.resetAndDestroy()
        : reply(fault.status, { message: fault.message ?? 'Trouble' }, fault.headers);
    if (fault && !fault.wait && !fault.afterEffect) return goWrong();

    const [permission, handle] = OPERATIONS[operationId];
    const { params } = this.description.router.parseRequest(call, operation);
    const needed = typeof permission === 'function' ? permission(this, params) : permission;
    if (needed && !this.permissions.includes(needed))
      return reply(403, { message: 'Resource not accessible by integration' });
    const [status, given, headers] = handle(this, { ...call, params, url, login });
    if (fault?.afterEffect) return goWrong();
    if (status >= 300 || status === 204) return reply(status, given, headers);
    const data = complete(operation.responses[status].content['application/json'].schema, given);
    this.#check(`Reply ${operationId}`, this.description.validator.validateResponse(data, operation, status));
    reply(status, data, headers);
  }

  #check(what, { errors }) {
    if (errors) this.violations.push(`${what}: ${JSON.stringify(errors.slice(0, 3))}`);
  }
}
