import type { InstallProblem } from './install.ts';

type Cause = InstallProblem['cause'];

export const PROBLEMS: Record<Cause, string> = {
  unreachable: 'the registry could not be reached',
  slow: 'the registry was too slow',
  refused: 'the registry refused access',
  withdrawn: 'a release is no longer in the registry',
  'damaged-lock': 'the lock file is damaged or does not fit its manifest',
  'no-lock': 'a commit has no lock file',
  'no-client': 'the package manager was not found',
  'cannot-move': "today's install could not be set aside",
  'unknown-cut-off': 'the job has a cut-off for releases that could not be read, and might be overstepped',
  'foreign-python': 'setup installs into a Python that cannot be replaced by a fresh one',
  'date-ignored': 'the date had no effect on what was installed',
  'no-verdict': 'the test cannot be run with them',
  'out-of-budget': 'the hunt ran out of time or runs',
  failed: 'the install failed',
};

/** In this order, since a client that cannot reach the registry also says that it found no version. */
const SIGNS: [Cause, RegExp][] = [
  ['no-client', /\b(npm|pnpm|yarn|pip3?|uv)\b.{0,5}(command not found|not found$|is not recognized)/],
  ['slow', /ETIMEDOUT|ESOCKETTIMEDOUT|ERR_SOCKET_TIMEOUT|network timeout|timed out|Timeout awaiting/i],
  [
    'unreachable',
    /ECONN(REFUSED|RESET)|ENOTFOUND|EAI_AGAIN|E(NET|HOST)UNREACH|ENOTCACHED|NO_OFFLINE|(\bE|FETCH_)(5\d\d|429)\b|\b50[234] (Bad|Service|Gateway|error)|Response Code: 5|Connection refused|NewConnectionError|error sending request/,
  ],
  ['refused', /(\bE|FETCH_)40[13]\b|ENEEDAUTH|\b40[13] (Unauthorized|Forbidden|Error|Client)|YN0041/],
  [
    'withdrawn',
    /ETARGET|ENOVERSIONS|No matching (version|distribution)|(\bE|FETCH_)404\b|404 Not Found|Response Code: 404|Couldn't find any versions/,
  ],
  [
    'damaged-lock',
    /are (not )?in sync|EINTEGRITY|EJSONPARSE|with an existing package-lock|(BROKEN|OUTDATED)_LOCKFILE|TARBALL_INTEGRITY|lockfile needs to be updated|Integrity check failed|YN00(18|28)/,
  ],
];

const BARE_CODE = /^npm (error|ERR!) (code|errno|syscall) /;
const LONGEST_LINE = 300;

/** Whether the next install would meet the same, whatever it is of. */
export const isLasting = ({ cause }: InstallProblem): boolean =>
  ['unreachable', 'slow', 'refused', 'cannot-move'].includes(cause);

/** A registry's address may hold a token as its user, in its path or in its query, so only the host and the end stay. */
export const withoutCredentials = (line: string): string =>
  line
    .replace(/(\w:\/\/)(?:[^\s/]*@)?([^\s/?#]+)([^\s?#]*)\S*/g, (_, scheme: string, host: string, path: string) => {
      const parts = path.split('/').filter(Boolean);
      return [scheme + host, ...(parts.length > 1 ? ['…'] : []), ...parts.slice(-1)].join('/');
    })
    .replace(/(_auth(?:Token)?|_password|npmAuth\w+)\b.*/i, '$1 ***');

/** Why an install failed, from the client's redacted output. */
export function diagnose(output: string, { timedOut = false } = {}): InstallProblem {
  if (timedOut) return { cause: 'slow' };
  const lines = output.split('\n').map((line) => line.trim());
  const telling = lines.filter(
    (line) => /err|fail|YN00(?!00)/i.test(line) && !BARE_CODE.test(line) && line.length > 12,
  );
  for (const [cause, sign] of SIGNS) {
    const matching = lines.filter((line) => sign.test(line));
    if (matching.length > 0) return problem(cause, matching.find((line) => !BARE_CODE.test(line)) ?? telling[0]);
  }
  return problem('failed', telling[0] ?? lines.findLast(Boolean));
}

export const problem = (cause: Cause, line?: string): InstallProblem => ({
  cause,
  line: line && withoutCredentials(line.replace(/^npm (error|ERR!) /, '')).slice(0, LONGEST_LINE),
});

export const describeProblem = ({ cause, line }: InstallProblem): string =>
  PROBLEMS[cause] + (line === undefined ? '' : ` (${line})`);
