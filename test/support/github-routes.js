import { mentionsIn } from './pages.js';
import { pageOf } from './paging.js';
import { RUN_OPERATIONS } from './workflow-runs.js';

const NOT_FOUND = [404, { message: 'Not Found' }];
const now = () => new Date().toISOString().replace(/\.\d+/, '');

export const account = (login) => ({ login, type: login.endsWith('[bot]') ? 'Bot' : 'User' });

/** As on GitHub, an edit notifies only those whom it adds. */
function noteMentions(github, issue, text, before = '') {
  const already = mentionsIn(before);
  for (const login of new Set(mentionsIn(text)))
    if (!already.includes(login)) github.pings.push({ login, issue: issue.number });
}

function commitOf(github, sha) {
  const [name, email] = github.origin.git('log', '-1', '--format=%an%n%ae', sha).split('\n');
  const login = github.accounts[email];
  return { sha, commit: { author: { name, email } }, author: login ? account(login) : null };
}

const withIssue = (handle) => (github, request) => {
  const issue = github.issues.find(({ number }) => number === Number(request.params.issue_number));
  return issue ? handle(github, request, issue) : NOT_FOUND;
};
const tooLong = ({ title = '', body = '' }) => title.length > 256 || body.length > 65_536;
const INVALID = [422, { message: 'Validation Failed' }];

/** For each operation: the permission that it needs, and how it is answered. */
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
    (github, { query }) => [
      200,
      github.origin
        .git('rev-list', '-1', '--fixed-strings', `--author=<${query.author}>`, 'main')
        .split('\n')
        .filter(Boolean)
        .map((sha) => commitOf(github, sha)),
    ],
  ],
  'repos/compare-commits': [
    'contents: read',
    (github, { path }) => {
      const [behind, ahead] = github.origin
        .git('rev-list', '--left-right', '--count', path.split('/').at(-1))
        .split('\t')
        .map(Number);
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
  'repos/list-pull-requests-associated-with-commit': [
    'pull-requests: read',
    (github, { params }) => [
      200,
      github.pulls
        .filter(({ commits }) => commits.includes(params.commit_sha))
        .map(({ number }) => ({ number, merged_at: now() })),
    ],
  ],
  'pulls/get': [
    'pull-requests: read',
    (github, { params }) => {
      const { number, mergedBy } = github.pulls.find((pull) => pull.number === Number(params.pull_number));
      return [200, { number, merged_by: account(mergedBy) }];
    },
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
      return pageOf(github.issues.filter(matches).toReversed(), request);
    },
  ],
  'issues/get': ['issues: read', withIssue((_github, _request, issue) => [200, issue])],
  'issues/create': [
    'issues: write',
    (github, { body, login }) => {
      if (!github.hasIssues) return [410, { message: 'Issues has been disabled in this repository.' }];
      if (tooLong(body) || body.assignees?.some((assignee) => !github.assignable.includes(assignee))) return INVALID;
      const issue = github.addIssue({ ...body, login });
      noteMentions(github, issue, body.body);
      return [201, issue];
    },
  ],
  'issues/update': [
    'issues: write',
    withIssue((github, { body, login }, issue) => {
      if (tooLong(body)) return INVALID;
      if (body.body) noteMentions(github, issue, body.body, issue.body);
      if (body.state) github.setState(issue, body.state, login);
      return [200, Object.assign(issue, body, { updated_at: now() })];
    }),
  ],
  'issues/add-assignees': [
    'issues: write',
    withIssue((github, { body }, issue) => {
      issue.assignees.push(...body.assignees.filter((login) => github.assignable.includes(login)).map(account));
      return [201, issue];
    }),
  ],
  'issues/list-comments': [
    'issues: read',
    withIssue((github, request, issue) =>
      pageOf(
        github.commentsOn(issue).map((body) => ({ body })),
        request,
      ),
    ),
  ],
  'issues/create-comment': [
    'issues: write',
    withIssue((github, { body }, issue) => {
      if (tooLong(body)) return INVALID;
      github.comments.push({ issue: issue.number, body: body.body });
      noteMentions(github, issue, body.body);
      return [201, body];
    }),
  ],
};
