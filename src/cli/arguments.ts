import { existsSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { Command, CommanderError } from 'commander';
import { join } from 'shlex';
import packageJson from '../../package.json' with { type: 'json' };
import { quoted, UserError } from '../errors.ts';
import { parseOptions } from '../options/parse.ts';
import { huntSchema, type HuntOptions } from '../options/schema.ts';
import { flagsFor, HUNT_FLAGS, withSwitchValues } from './flags.ts';
import { AFTER_ALL_FLAGS, SHORT_HELP, USAGE } from './help.ts';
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

const NO_COMMAND = 'No command is given. Put the one that fails after --, as in: firstbad -- npm test';

export function readArguments(argv: readonly string[]): Invocation {
  if (argv[0] === 'job') return { kind: 'job', argv: argv.slice(1) };
  const separator = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const words = argv.length === 0 || argv.join() === 'help' ? ['--help'] : withSwitchValues(argv.slice(0, separator));
  const wantsAllHelp = words.includes('--all') && words.some((word) => ['--help', '-h'].includes(word));
  const program = new Command('firstbad')
    .description('Finds the commit that broke a test.')
    .usage(USAGE)
    .version(packageJson.version)
    .allowExcessArguments()
    .configureOutput({ outputError: () => {} })
    .exitOverride();
  if (wantsAllHelp) program.addHelpText('after', AFTER_ALL_FLAGS);
  else program.configureHelp({ formatHelp: () => SHORT_HELP });
  const flags = new Map(HUNT_FLAGS.map((info) => [info.name, flagsFor(info)]));
  for (const option of [...flags.values()].flat()) program.addOption(option);
  program
    .option('--json', 'Print the report as JSON.')
    .option('--verbose', "Show the scripts' output.")
    .option('--log <file>', 'Write a log for git bisect replay.');

  try {
    program.parse(words, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    if (error.exitCode === 0 && argv.length > 0) return { kind: 'answered' };
    throw new UserError(
      argv.length === 0
        ? NO_COMMAND
        : `${error.message.replace(/^error: /, '').replace('\n', ' ')}. See firstbad --help.`,
    );
  }
  const values = program.opts<Record<string, string | boolean | undefined>>();
  const display = { json: values.json === true, verbose: values.verbose === true, logFile: checkLogFile(values.log) };
  const command = argv.slice(separator + 1);
  if (program.args.join() === 'demo' && command.length === 0) return { kind: 'demo', display };
  Object.assign(values, readLooseWords(program.args, values, command.length > 0 || values.run !== undefined));
  if (command.length > 0 && values.run !== undefined)
    throw new UserError('The command is given twice. Use --run or a command after --, not both.');

  if (command.length > 0) values.run = scriptFrom(command);
  if (/^resolve$/i.test(String(values.mode).trim()))
    throw new UserError('mode: resolve is only for the action. Use hunt, plan or probe.');
  if (String(values.run ?? '').trim() === '') throw new UserError(NO_COMMAND);
  const options = parseOptions(huntSchema, (name) => values[flags.get(name)![0].attributeName()]?.toString());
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
  throw new UserError(`--log: ${quoted(path)} cannot be written. Give a file in a folder that exists.`);
}
