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
  /** May be given several times on the command line. */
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
    description: 'The test script. Exit 0 is good, 125 skips, 1-127 is bad, and 128-255 or a signal aborts.',
  }),
  setup: optional(asIs, {
    value: 'script',
    description:
      'Install or build, before the test at each commit. A failure skips the commit, unless it fails at the bad commit: then that is hunted.',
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
      'Revisions at which the test passed. Without any: the last green run, or a walk back from the bad commit.',
  }),
  bad: optional(readRevision, {
    value: 'revision',
    default: 'the commit that was tested',
    description: 'The revision at which the test fails.',
  }),
  name: optional(asIs, {
    value: 'text',
    default: 'workflow, job and matrix values, or the command',
    description: 'Identifies the test across nights.',
  }),
  history: preset(readKeyword('mainline', 'first-parent', 'all'), {
    value: 'kind',
    default: 'mainline',
    description:
      'mainline finds the merge and then looks inside it, first-parent stops at the merge, all treats every commit alike.',
  }),
  paths: preset(readLines(readPathspec), {
    value: 'pathspec',
    list: true,
    description: "Only commits that touch these are suspects. One a line, from the repository's root.",
  }),
  skip: preset(readRevisions, {
    value: 'revision',
    list: true,
    description: 'Commits or ranges (a..b) known to be untestable.',
  }),
  'bad-exit-codes': preset(readBadExitCodes, {
    value: 'codes',
    list: true,
    description:
      'Exit codes that mean bad instead of skip or abort. 134,139 hunts a crash; 125,128-255 suits a runner that exits with its number of failures.',
  }),
  'failure-pattern': optional(readPattern, {
    value: 'regex',
    description: 'A failure whose output lacks this regular expression is another problem, and is skipped.',
  }),
  junit: preset(readLines(readGlob), {
    value: 'glob',
    list: true,
    description: 'The JUnit XML files that run writes, for a runner whose output is not known. One glob a line.',
  }),
  narrow: preset(readBoolean, {
    default: 'true',
    description: 'Run only the failing tests, where the runner allows it.',
  }),
  rerun: optional(asIs, {
    value: 'script',
    description: 'Your own script for that. It gets FIRSTBAD_TESTS and FIRSTBAD_TEST_FILES, one a line.',
  }),
  'setup-paths': preset(readLines(readPathspec), {
    value: 'pathspec',
    list: true,
    description:
      "Run setup again only when one of these differs from the commit last set up. One a line, from the repository's root.",
  }),
  pinpoint: preset(readBoolean, { default: 'true', description: 'Look for the lines inside the culprit.' }),
  'search-releases': preset(readBoolean, {
    default: 'true',
    description:
      'When the good commit fails too and setup installs without a lock file, try earlier releases of the dependencies to find the one that broke the test.',
  }),
  find: preset(readKeyword('break', 'fix'), {
    value: 'kind',
    default: 'break',
    description:
      'fix finds the commit that made the test pass. bad still fails and good still passes, so bad is the older.',
  }),
  timeout: preset(readDuration, {
    value: 'duration',
    default: '1h',
    description: 'For one run. A timeout is bad if the bad commit timed out too, and a skip otherwise.',
  }),
  'time-limit': preset(
    readDuration,
    {
      value: 'duration',
      // In words, so that the action can tell whether a limit was given.
      default: "5h, which in the action counts from the job's start",
      description: 'For the hunt, which stops in time to report incomplete.',
    },
    '5h',
  ),
  'max-runs': preset(readWholeNumber(1, LIMITS.runs), {
    value: 'number',
    default: '200',
    description: 'Test runs after which the hunt reports incomplete.',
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
    description: 'Commits tested at once, which above 1 implies isolate. With mode plan, the number of runners.',
  }),
  carry: preset(readLines(readPath), {
    value: 'path',
    list: true,
    description:
      "Paths taken from the bad commit into every commit tested: a test newer than the bug. One a line, from the repository's root.",
  }),
  fixes: preset(readRevisions, {
    value: 'revision',
    list: true,
    description: 'Commits applied on top of each commit that lacks them and takes them cleanly.',
  }),
  'metric-pattern': optional(readMetricPattern, {
    value: 'regex',
    description: 'A regular expression whose group captures a number: hunt the commit where that number shifted.',
  }),
  replay: optional(asIs, { value: 'file', description: 'A git bisect log to start from.' }),
  state: optional(asIs, {
    value: 'folder',
    description: 'A folder of observation files, read at the start and written as the hunt goes.',
  }),
  mode: preset(readKeyword('hunt', 'resolve', 'plan', 'probe'), {
    value: 'mode',
    default: 'hunt',
    description: 'hunt; plan and probe, to share a hunt among runners; or, in the action, resolve after a green run.',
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
    description: 'The number of an issue that firstbad filed: resume or repeat its hunt, and answer there.',
  }),
  token: optional(asIs, { default: 'github.token', description: 'The token for the API and for fetching history.' }),
  labels: preset(readList(readLabel), { default: 'regression', description: 'Labels for a new issue.' }),
  notify: optional(readNotify, {
    default: 'mention, and email if smtp-url is given',
    description:
      "Any of mention, assign, email and pr (a comment on the culprit's pull request), or none. In a fork the default is none.",
  }),
  'never-notify': preset(readPeople, { description: 'Logins or addresses of people never to notify.' }),
  'smtp-url': optional(readSmtpUrl, {
    description: 'smtp://user:password@host:587 or smtps://host. Credentials go only over TLS.',
  }),
  'email-from': optional(readAddress, {
    default: 'the SMTP user, or firstbad@ the SMTP host',
    description: "The mail's sender.",
  }),
  'email-cc': preset(readAddresses, { description: 'Addresses that get a copy of the mail.' }),
  'revert-pr': preset(readBoolean, {
    default: 'false',
    description: 'Open a draft pull request with the revert, where that was tested and passed.',
  }),
  'dry-run': preset(readBoolean, {
    default: 'false',
    description: 'Hunt and write the summary, but post and send nothing.',
  }),
});

export const actionSchema = huntSchema.extend(deliverySchema.shape);

export type HuntOptions = z.output<typeof huntSchema>;
export type ActionOptions = z.output<typeof actionSchema>;

export type NamedOption = OptionInfo & { name: string };

export function describeOptions(schema: z.ZodObject): NamedOption[] {
  return Object.entries(schema.shape).map(([name, field]) => ({ name, ...optionInfo.get(field as z.ZodType)! }));
}
