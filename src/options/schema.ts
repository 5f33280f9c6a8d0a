import * as z from 'zod';
import { LIMITS } from '../limits.ts';
import { readBadExitCodes } from './exit-codes.ts';
import { readLines, readList, readWords } from './lists.ts';
import { readGlob, readPath, readPathspec } from './paths.ts';
import { readMetricPattern, readPattern } from './patterns.ts';
import { readAddress, readAddresses, readPeople } from './people.ts';
import { readIssue, readRevision, readRevisions } from './references.ts';
import {
  readBoolean,
  readConfidence,
  readDuration,
  readKeyword,
  readLabel,
  readSmtpUrl,
  readWholeNumber,
  textAs,
} from './values.ts';

export interface OptionInfo {
  description: string;
  /** What stands for the value in `--help`. A switch has none. */
  value?: string;
  /** The default as a user would write it, or in words. */
  default?: string;
  /** `default` is the value itself, so action.yml may fill it in. */
  isLiteral?: boolean;
  /** Takes one entry a line, or one for each use of its flag. */
  list?: boolean;
}

const optionInfo = z.registry<OptionInfo>();

function optional<T>(read: (text: string) => T, info: OptionInfo) {
  const schema = textAs(read).optional();
  optionInfo.add(schema, info);
  return schema;
}

/** `fallback` is for a default that `info` states in words. */
function preset<T>(read: (text: string) => T, info: OptionInfo, fallback?: string) {
  const schema = textAs(read).prefault(fallback ?? info.default ?? '');
  optionInfo.add(schema, { ...info, isLiteral: fallback === undefined });
  return schema;
}

const asIs = (text: string) => text;

export const huntSchema = z.object({
  run: optional(asIs, {
    value: 'script',
    default: "in the action, the job's failed steps",
    description:
      'The script that runs the tests. Exit 0 is good, 125 skips the commit, any other code up to 127 is bad, and 128-255 or a signal aborts the hunt.',
  }),
  setup: optional(asIs, {
    value: 'script',
    description:
      'A script that installs or builds, before the tests at each commit. Where it fails, the commit is skipped. If it fails at the bad commit, that failure is hunted.',
  }),
  shell: optional(asIs, {
    value: 'shell',
    default: "the runner's",
    description: 'As in a workflow step: bash, sh, python, pwsh, powershell, cmd, or a command with {0}.',
  }),
  'working-directory': preset(asIs, {
    value: 'folder',
    default: '.',
    description: 'Where the scripts run. The repository is the one that holds it. A commit that lacks it is skipped.',
  }),
  good: preset(readRevisions, {
    value: 'revision',
    list: true,
    description:
      'Commits, tags, branches or dates at which the test passed. Without any, the last green run is taken, or older and older commits are tried.',
  }),
  bad: optional(readRevision, {
    value: 'revision',
    default: 'the commit that was tested',
    description: 'The commit, tag, branch or date at which the test fails.',
  }),
  name: optional(asIs, {
    value: 'text',
    default: 'workflow, job and matrix values, or the command',
    description: 'What this job is called in issues, and how its issues are found again on later nights.',
  }),
  history: preset(readKeyword('mainline', 'first-parent', 'all'), {
    value: 'kind',
    default: 'mainline',
    description:
      'How merges are searched. mainline finds the merge and then looks inside it, first-parent stops at the merge, and all treats every commit alike.',
  }),
  paths: preset(readLines(readPathspec), {
    value: 'pathspec',
    list: true,
    description: "Only commits that change these paths are suspects. From the repository's root.",
  }),
  skip: preset(readRevisions, {
    value: 'revision',
    list: true,
    description: 'Commits or ranges (a..b) that cannot be tested, and are left out.',
  }),
  'bad-exit-codes': preset(readBadExitCodes, {
    value: 'codes',
    list: true,
    description:
      'Exit codes that mean bad instead of skip or abort. 134,139 hunts a crash; 125,128-255 suits a runner that exits with its number of failures.',
  }),
  'failure-pattern': optional(readPattern, {
    value: 'regex',
    description:
      'A regular expression that marks the failure to hunt. A commit that fails without printing it is skipped.',
  }),
  junit: preset(readLines(readGlob), {
    value: 'glob',
    list: true,
    description: 'The JUnit XML files that the tests write, to get a verdict for each test from any test runner.',
  }),
  narrow: preset(readBoolean, {
    default: 'true',
    description: 'Run only the failing tests, where the test runner allows it.',
  }),
  rerun: optional(asIs, {
    value: 'script',
    description:
      'Your own script that runs only the failing tests. FIRSTBAD_TESTS holds their names and FIRSTBAD_TEST_FILES their files, one a line.',
  }),
  'setup-paths': preset(readLines(readPathspec), {
    value: 'pathspec',
    list: true,
    description:
      "Run setup again only when one of these paths differs from the commit last set up. From the repository's root.",
  }),
  pinpoint: preset(readBoolean, {
    default: 'true',
    description:
      'After the search, look for the lines that break the test, an earlier test that it fails after, and the commit upstream.',
  }),
  'search-releases': preset(readBoolean, {
    default: 'true',
    description:
      'When the good commit fails too and setup installs without a lock file, try earlier releases of the dependencies to find the one that broke the test.',
  }),
  find: preset(readKeyword('break', 'fix'), {
    value: 'kind',
    default: 'break',
    description:
      'break finds the commit that made the test fail, and fix the one that made it pass. For fix, give an older commit that still fails as bad; good is then HEAD unless given.',
  }),
  timeout: preset(readDuration, {
    value: 'duration',
    default: '1h',
    description: 'How long one run may take. A timeout is bad if the bad commit timed out too, and a skip otherwise.',
  }),
  'time-limit': preset(
    readDuration,
    {
      value: 'duration',
      // In words, so that the action can tell whether a limit was given.
      default: "5h, which in the action counts from the job's start",
      description: 'How long the whole hunt may take. It stops in time to report incomplete.',
    },
    '5h',
  ),
  'max-runs': preset(readWholeNumber(1, LIMITS.runs), {
    value: 'number',
    default: '200',
    description: 'How many test runs the hunt may use before it reports incomplete.',
  }),
  confidence: preset(readConfidence, {
    value: 'probability',
    default: '0.99',
    description: 'How sure the hunt must be before it names a commit.',
  }),
  isolate: preset(readBoolean, {
    default: 'false',
    description: 'Test in a separate worktree, fully cleaned before each run.',
  }),
  jobs: preset(readWholeNumber(1, LIMITS.jobs), {
    value: 'number',
    default: '1',
    description:
      'How many commits are tested at once. More than 1 turns on isolate. With mode plan, the number of runners.',
  }),
  carry: preset(readLines(readPath), {
    value: 'path',
    list: true,
    description:
      "Paths copied from the bad commit into every commit tested, for a test that is newer than the bug. From the repository's root.",
  }),
  fixes: preset(readRevisions, {
    value: 'revision',
    list: true,
    description:
      'Commits, such as a build fix, to cherry-pick onto each commit that lacks them and takes them cleanly.',
  }),
  'metric-pattern': optional(readMetricPattern, {
    value: 'regex',
    description:
      'A regular expression whose group captures a number in the output, such as a time. The hunt finds the commit where that number shifted.',
  }),
  replay: optional(asIs, { value: 'file', description: 'A git bisect log to start from.' }),
  state: optional(asIs, {
    value: 'folder',
    description:
      'A folder that keeps the result of each run, so that a later hunt or another machine can go on from there.',
  }),
  mode: preset(readKeyword('auto', 'hunt', 'resolve', 'plan', 'probe'), {
    value: 'mode',
    default: 'auto',
    description:
      'hunt does the whole search. plan and probe share one among several machines. In the action, resolve closes issues after a green run. auto hunts where run is given, and otherwise hunts or resolves by how the job went.',
  }),
  commit: optional(readRevision, { value: 'revision', description: 'The commit that mode probe tests.' }),
});

const readNotify = (text: string) => {
  const readChannel = readKeyword('mention', 'assign', 'email', 'pr', 'none');
  const channels = readWords((word) => readChannel(word.replace(/^@/, '').replace(/^(?:no|false|off)$/i, 'none')))(
    text,
  );
  if (channels.includes('none') && channels.length > 1) throw new Error('none cannot stand beside another value.');
  return channels.filter((channel) => channel !== 'none');
};

/** What only the action takes, since it is about GitHub and mail. */
export const deliverySchema = z.object({
  issue: optional((text) => readIssue(text, process.env.GITHUB_REPOSITORY), {
    description: 'The number or URL of an issue that firstbad filed: resume or repeat its hunt, and answer there.',
  }),
  token: optional(asIs, { default: 'github.token', description: 'The token for the API and for fetching history.' }),
  labels: preset(readList(readLabel), { default: 'regression', description: 'Labels for a new issue.' }),
  notify: optional(readNotify, {
    default: 'mention, and email if smtp-url is given',
    description:
      "How to tell the author: any of mention, assign, email and pr (a comment on the culprit's pull request), or none. In a fork the default is none.",
  }),
  'never-notify': preset(readPeople, { description: 'Logins or mail addresses of people never to notify.' }),
  'smtp-url': optional(readSmtpUrl, {
    description: 'The mail server, as smtp://user:password@host:587 or smtps://host. Credentials go only over TLS.',
  }),
  'email-from': optional(readAddress, {
    default: 'the SMTP user, or firstbad@ the SMTP host',
    description: "The mail's sender.",
  }),
  'email-cc': preset(readAddresses, { description: 'Addresses that get a copy of the mail.' }),
  'revert-pr': preset(readBoolean, {
    default: 'false',
    description:
      'Open a draft pull request that reverts the commit found, if the tests were seen to pass with that revert.',
  }),
  'dry-run': preset(readBoolean, {
    default: 'false',
    description: 'Hunt and write the summary, but post and send nothing.',
  }),
});

/** What overrules the action's plan of the job. */
export const jobSchema = z.object({
  step: preset(
    readLines(asIs),
    { default: 'those that failed', description: 'Ids or names of the steps that hold the tests, one a line.' },
    '',
  ),
  'setup-steps': preset(
    readLines(asIs),
    {
      default: "the plan's",
      description: 'Ids or names of the earlier steps to repeat at each commit, one a line, or none.',
    },
    '',
  ),
});

export const actionSchema = huntSchema.extend(jobSchema.shape).extend(deliverySchema.shape);

export type HuntOptions = z.output<typeof huntSchema>;
export type ActionOptions = z.output<typeof actionSchema>;

export type NamedOption = OptionInfo & { name: string };

export function describeOptions(schema: z.ZodObject): NamedOption[] {
  return Object.entries(schema.shape).map(([name, field]) => ({ name, ...optionInfo.get(field as z.ZodType)! }));
}
