import { mentionsIn } from './pages.js';
import { pageOf } from './paging.js';
import { RUN_OPERATIONS } from './workflow-runs.js';

const NOT_FOUND = [404, { message: 'Not Found' }];
const now = () => new Date().toISOString().replace(/\.\d+/, '');

export const account = (login) => ({ login, type: login.endsWith('[bot]') ? 'Bot' : 'User' });

/** Only for what is newly posted: a mention that an edit adds notifies nobody. */
function noteMentions(github, number, text) {
  for (const login of new Set(mentionsIn(text))) github.pings.push({ login, issue: number });
}

function commitOf(github, sha) {
  const { name, email } = github.history.authorOf(sha);
  const login = github.accounts[email];
  return { sha, commit: { author: { name, email } }, author: login ? account(login) : null };
}

const withIssue = (handle) => (github, request) => {
  const issue = github.issues.find(({ number }) => number === Number(request.params.issue_number));
  return issue ? handle(github, request, issue) : NOT_FOUND;
};
const withPull = (handle) => (github, request) => {
  const pull = github.pulls.find(({ number }) => number === Number(request.params.pull_number));
  return pull ? handle(github, request, pull) : NOT_FOUND;
};
const withLabel = (handle) => (github, request) => {
  const label = github.labels.get(request.params.name);
  return label ? handle(github, request, label) : NOT_FOUND;
};
const isPull = (github, params) => github.pulls.some(({ number }) => number === Number(params.issue_number));
const withConversation = (handle) => (github, request) => {
  const number = Number(request.params.issue_number);
  const exists = [...github.issues, ...github.pulls].some((item) => item.number === number);
  return exists ? handle(github, request, number) : NOT_FOUND;
};
const describePull = (github, { number, state = 'closed', head, mergedBy }) => ({
  number,
  state,
  html_url: `${github.url}/acme/shop/pull/${number}`,
  ...(head && { head: { ref: head, sha: github.history.tipOf(head) } }),
  ...(mergedBy && { merged_by: account(mergedBy) }),
});
const tooLong = ({ title = '', body = '' }) => title.length > 256 || body.length > 65_536;
const INVALID = [422, { message: 'Validation Failed' }];

/** For each operation: the permission that it needs (or a function that gives it), and how it is answered. */
export const OPERATIONS = {
  'users/get-authenticated': [
    undefined,
    (_, { login }) =>
      login.endsWith('[bot]')
        ? [403, { message: 'Resource not accessible by integration' }]
        : [200, { ...account(login), user_view_type: 'public' }],
  ],
  'users/get-by-id': [
    undefined,
    (github, { params }) =>
      github.accountIds[params.account_id] ? [200, account(github.accountIds[params.account_id])] : NOT_FOUND,
  ],
  'users/get-by-username': [
    undefined,
    (github, { params }) => [200, { ...account(params.username), email: github.publicEmails[params.username] ?? null }],
  ],
  'repos/get': [undefined, (github) => [200, { fork: github.isFork }]],
  'repos/get-commit': ['contents: read', (github, { params }) => [200, commitOf(github, params.ref)]],
  'repos/list-commits': [
    'contents: read',
    (github, { query }) => [200, github.history.lastCommitsBy(query.author).map((sha) => commitOf(github, sha))],
  ],
  'repos/compare-commits': [
    'contents: read',
    (github, { path }) => {
      const [behind, ahead] = github.history.distance(...path.split('/').at(-1).split('...'));
      return [
        200,
        {
          status: [
            ['identical', 'ahead'],
            ['behind', 'diverged'],
          ][Math.sign(behind)][Math.sign(ahead)],
        },
      ];
    },
  ],
  'repos/get-branch': [
    'contents: read',
    (github, { params: { branch } }) =>
      github.history.tipOf(branch) ? [200, { name: branch }] : [404, { message: 'Branch not found' }],
  ],
  'git/delete-ref': [
    'contents: write',
    (github, { path }) => {
      github.origin.git('update-ref', '-d', `refs/${decodeURIComponent(path.split('/git/refs/')[1])}`);
      return [204];
    },
  ],
  'repos/list-pull-requests-associated-with-commit': [
    'pull-requests: read',
    (github, { params }) => [
      200,
      github.pulls
        .filter(({ commits }) => commits?.includes(params.commit_sha))
        .map(({ number, openedBy }) => ({ number, merged_at: now(), ...(openedBy && { user: account(openedBy) }) })),
    ],
  ],
  'pulls/get': ['pull-requests: read', withPull((github, _, pull) => [200, describePull(github, pull)])],
  'pulls/list': [
    'pull-requests: read',
    (github, request) => {
      const { head, state = 'open' } = request.query;
      const matches = (pull) => `acme:${pull.head}` === head && [pull.state, 'all'].includes(state);
      return pageOf(
        github.pulls.filter(matches).map((pull) => describePull(github, pull)),
        request,
      );
    },
  ],
  'pulls/create': [
    'pull-requests: write',
    (github, { body, login }) => {
      const refuse = (message) => [
        422,
        { message: 'Validation Failed', errors: [{ resource: 'PullRequest', code: 'custom', message }] },
      ];
      if (login === 'github-actions[bot]' && !github.allowsPullRequests)
        return [403, { message: 'GitHub Actions is not permitted to create or approve pull requests.' }];
      if (body.draft && !github.hasDrafts) return refuse('Draft pull requests are not supported in this repository.');
      if (tooLong(body) || !github.history.tipOf(body.head) || !github.history.tipOf(body.base)) return INVALID;
      if (github.pulls.some(({ head, state }) => head === body.head && state === 'open'))
        return refuse(`A pull request already exists for acme:${body.head}.`);
      // Far from the issues' numbers, which tests count on.
      const pull = { ...body, number: 1001 + github.pulls.length, state: 'open' };
      github.pulls.push(pull);
      noteMentions(github, pull.number, body.body);
      return [201, describePull(github, pull)];
    },
  ],
  'pulls/update': [
    'pull-requests: write',
    withPull((github, { body }, pull) => [200, describePull(github, Object.assign(pull, body))]),
  ],
  ...RUN_OPERATIONS,
  'issues/list-for-repo': [
    'issues: read',
    (github, request) => {
      const { state = 'open', creator, since = '' } = request.query;
      const matches = (issue) =>
        [issue.state, 'all'].includes(state) &&
        [issue.user.login, undefined].includes(creator) &&
        issue.updated_at >= since;
      return pageOf(github.listedIssues.filter(matches).toReversed(), request);
    },
  ],
  'issues/get': ['issues: read', withIssue((_github, _request, issue) => [200, issue])],
  'issues/create': [
    'issues: write',
    (github, { body, login }) => {
      if (!github.hasIssues) return [410, { message: 'Issues has been disabled in this repository.' }];
      if (tooLong(body) || body.assignees?.some((assignee) => !github.assignable.includes(assignee))) return INVALID;
      const issue = github.addIssue({ ...body, login });
      github.noteWrite(issue, { isNew: true });
      noteMentions(github, issue.number, body.body);
      return [201, issue];
    },
  ],
  'issues/update': [
    'issues: write',
    withIssue((github, { body, login }, issue) => {
      if (tooLong(body)) return INVALID;
      github.noteWrite(issue);
      if (body.state) github.setState(issue, body.state, login);
      return [200, Object.assign(issue, body, { updated_at: now() })];
    }),
  ],
  'issues/create-label': [
    'issues: write',
    (github, { body }) => {
      if (!github.hasLabels) return NOT_FOUND;
      if (body.name.length > 50 || body.description.length > 100) return INVALID;
      if (github.labels.has(body.name))
        return [422, { ...INVALID[1], errors: [{ resource: 'Label', code: 'already_exists', field: 'name' }] }];
      github.labels.set(body.name, body);
      return [201, body];
    },
  ],
  'issues/get-label': ['issues: read', withLabel((_github, _request, label) => [200, label])],
  'issues/update-label': ['issues: write', withLabel((_, { body }, label) => [200, Object.assign(label, body)])],
  'issues/delete-label': ['issues: write', withLabel((github, _, { name }) => github.labels.delete(name) && [204])],
  'issues/add-assignees': [
    'issues: write',
    withIssue((github, { body }, issue) => {
      issue.assignees.push(...body.assignees.filter((login) => github.assignable.includes(login)).map(account));
      return [201, issue];
    }),
  ],
  'issues/list-comments': [
    (github, params) => (isPull(github, params) ? 'pull-requests: read' : 'issues: read'),
    withConversation((github, request, number) =>
      pageOf(
        github.comments
          .filter(({ issue }) => issue === number)
          .map(({ body, login }) => ({ body, user: account(login) })),
        request,
      ),
    ),
  ],
  'issues/create-comment': [
    (github, params) => (isPull(github, params) ? 'pull-requests: write' : 'issues: write'),
    withConversation((github, { body, login }, number) => {
      if (github.locked.includes(number))
        return [403, { message: 'Unable to create comment because issue is locked.' }];
      if (tooLong(body)) return INVALID;
      github.comments.push({ issue: number, body: body.body, login });
      noteMentions(github, number, body.body);
      return [201, body];
    }),
  ],
};
