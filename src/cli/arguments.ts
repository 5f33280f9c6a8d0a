import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Command, CommanderError } from 'commander';
import { join } from 'shlex';
import packageJson from '../../package.json' with { type: 'json' };
import { quoted, UserError } from '../errors.ts';
import { parseOptions } from '../options/parse.ts';
import { describeOptions, huntSchema, type HuntOptions } from '../options/schema.ts';
import { EXIT_CODE_HELP } from './exit-codes.ts';
import { flagsFor, withSwitchValues } from './flags.ts';
import { readLooseWords } from './loose-words.ts';

export interface Display {
  json: boolean;
  verbose: boolean;
  logFile: string | undefined;
}

export type Invocation =
  | { kind: 'hunt'; options: HuntOptions; display: Display }
  | { kind: 'demo'; display: Display }
  | { kind: 'job'; argv: string[] }
  | { kind: 'answered' };

const EXAMPLES = `Examples:
  firstbad v1.2..HEAD -- npm test
  firstbad --good "3 days ago" -- npm test
  firstbad --setup "npm ci" --run "npm test"    (walks back to find a good commit)
  firstbad --find fix --bad v1.2 -- npm test    (the commit that made it pass)
  firstbad job nightly.yml test                 (what the action would repeat of a job)
  firstbad demo                                 (a real hunt in a temporary repository)`;

export function readArguments(argv: readonly string[]): Invocation {
  if (argv[0] === 'job') return { kind: 'job', argv: argv.slice(1) };
  const separator = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const program = new Command('firstbad')
    .description('Finds the commit that broke a test.')
    .usage('[options] [<good>..<bad>] -- <command...>')
    .version(packageJson.version)
    .allowExcessArguments()
    .addHelpText('after', `\n${EXAMPLES}\n\n${EXIT_CODE_HELP}`)
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  const described = describeOptions(huntSchema);
  const flags = new Map(described.map((info) => [info.name, flagsFor(info)]));
  for (const option of [...flags.values()].flat()) program.addOption(option);
  program
    .option('--json', 'Print the report as JSON.')
    .option('--verbose', "Show the scripts' output.")
    .option('--log <file>', 'Write a log for git bisect replay.');

  try {
    program.parse(argv.length === 0 ? ['--help'] : withSwitchValues(argv.slice(0, separator), described), {
      from: 'user',
    });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0 && argv.length > 0) return { kind: 'answered' };
    throw new UserError(
      argv.length === 0
        ? 'run: is empty. Give the command that fails after --.'
        : `${error.message.replace(/^error: /, '').replace('\n', ' ')}. See firstbad --help.`,
    );
  }
  const values = program.opts<Record<string, string | boolean | undefined>>();
  const display = { json: values.json === true, verbose: values.verbose === true, logFile: checkLogFile(values.log) };
  const command = argv.slice(separator + 1);
  if (program.args.join() === 'demo' && command.length === 0) return { kind: 'demo', display };
  Object.assign(values, readLooseWords(program.args, values, command.length > 0 || values.run !== undefined));
  if (command.length > 0 && values.run !== undefined)
    throw new UserError('run: is given twice. Use --run or a command after --, not both.');

  if (command.length > 0) values.run = scriptFrom(command);
  const options = parseOptions(huntSchema, (name) => values[flags.get(name)![0].attributeName()]?.toString());
  if (options.mode === 'resolve')
    throw new UserError('mode: resolve closes issues, so it is only for the action. Use hunt, plan or probe.');
  return { kind: 'hunt', options, display };
}

/** Several words are a command and its arguments. One that is no file is a script, as in -- "make && ./test". */
function scriptFrom(command: readonly string[]): string {
  return command.length === 1 && !existsSync(command[0]!) ? command[0]! : join(command);
}

function checkLogFile(path: string | boolean | undefined): string | undefined {
  if (typeof path !== 'string') return undefined;
  const isFolder = (candidate: string) => statSync(candidate, { throwIfNoEntry: false })?.isDirectory() === true;
  if (isFolder(dirname(resolve(path))) && !isFolder(resolve(path))) return resolve(path);
  throw new UserError(`log: ${quoted(path)} cannot be written. Give a file in a folder that exists.`);
}
