import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Command, CommanderError, Option } from 'commander';
import { join } from 'shlex';
import packageJson from '../../package.json' with { type: 'json' };
import { quoted, UserError } from '../errors.ts';
import { parseOptions } from '../options/parse.ts';
import { describeOptions, huntSchema, type HuntOptions } from '../options/schema.ts';
import { EXIT_CODE_HELP } from './exit-codes.ts';

export interface Display {
  json: boolean;
  verbose: boolean;
  logFile: string | undefined;
}

export type Invocation =
  { kind: 'hunt'; options: HuntOptions; display: Display } | { kind: 'demo'; display: Display } | { kind: 'answered' };

const EXAMPLES = `Examples:
  firstbad --good v1.2 -- npm test
  firstbad --setup "npm ci" --run "npm test"    (walks back to find a good commit)
  firstbad demo                                 (a real hunt in a temporary repository)`;

export function readArguments(argv: readonly string[]): Invocation {
  const separator = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const program = new Command('firstbad')
    .description('Finds the commit that broke a test.')
    .usage('[options] -- <command...>')
    .version(packageJson.version)
    .allowExcessArguments()
    .addHelpText('after', `\n${EXAMPLES}\n\n${EXIT_CODE_HELP}`)
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  const flags = new Map(describeOptions(huntSchema).map((info) => [info.name, toOption(info)]));
  for (const option of flags.values()) program.addOption(option);
  program
    .option('--json', 'Print the report as JSON.')
    .option('--verbose', "Show the scripts' output.")
    .option('--log <file>', 'Write a log for git bisect replay.');

  try {
    program.parse(argv.length === 0 ? ['--help'] : argv.slice(0, separator), { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0 && argv.length > 0) return { kind: 'answered' };
    throw new UserError(
      argv.length === 0
        ? 'run: is empty. Give the command that fails after --.'
        : `${error.message.replace(/^error: /, '').replace('\n', ' ')}. See firstbad --help.`,
    );
  }
  const values = program.opts<Record<string, string | true | undefined>>();
  const display = { json: values.json === true, verbose: values.verbose === true, logFile: checkLogFile(values.log) };
  const command = argv.slice(separator + 1);
  if (program.args.join() === 'demo' && command.length === 0) return { kind: 'demo', display };
  if (program.args.length > 0)
    throw new UserError(`${quoted(program.args[0]!)} is not an option. Put -- before the test command.`);
  if (command.length > 0 && values.run !== undefined)
    throw new UserError('run: is given twice. Use --run or a command after --, not both.');

  if (command.length > 0) values.run = scriptFrom(command);
  const options = parseOptions(huntSchema, (name) => values[flags.get(name)!.attributeName()]?.toString());
  if (options.mode === 'resolve')
    throw new UserError('mode: resolve closes issues, so it is only for the action. Use hunt, plan or probe.');
  return { kind: 'hunt', options, display };
}

function toOption({
  name,
  value,
  description,
  list,
  default: preset,
}: ReturnType<typeof describeOptions>[number]): Option {
  const defaults: Record<string, string> = { bad: 'HEAD', shell: 'bash -e', name: 'the command', 'time-limit': '5h' };
  const shown = defaults[name] ?? (value && preset);
  const option = new Option(
    `--${name} ${value ? `<${value}>` : '[true|false]'}`,
    description + (shown ? ` (default: ${shown})` : ''),
  );
  return list
    ? option.argParser((entry, earlier: string | undefined) => (earlier ? `${earlier}\n${entry}` : entry))
    : option;
}

/** Several words are a command and its arguments. One that is no file is a script, as in -- "make && ./test". */
function scriptFrom(command: readonly string[]): string {
  return command.length === 1 && !existsSync(command[0]!) ? command[0]! : join(command);
}

function checkLogFile(path: string | true | undefined): string | undefined {
  if (typeof path !== 'string') return undefined;
  const isFolder = (candidate: string) => statSync(candidate, { throwIfNoEntry: false })?.isDirectory() === true;
  if (isFolder(dirname(resolve(path))) && !isFolder(resolve(path))) return resolve(path);
  throw new UserError(`log: ${quoted(path)} cannot be written. Give a file in a folder that exists.`);
}
