import { Option } from 'commander';
import { describeOptions, huntSchema, type NamedOption } from '../options/schema.ts';

/** Where the schema's words are about a workflow. */
const AT_DESK: Record<string, Partial<NamedOption>> = {
  run: {
    default: undefined,
    description:
      'The test, as a script instead of a command after --. Exit 0 is good, 125 skips the commit, any other code up to 127 is bad, and 128-255 or a signal aborts the hunt.',
  },
  shell: { default: 'bash -e', description: 'bash, sh, python, pwsh, powershell, cmd, or a command with {0}.' },
  good: {
    description:
      'A commit, tag, branch or date at which the test passed. Without one, older and older commits are tried.',
  },
  bad: { default: 'HEAD' },
  name: { default: 'the command', description: 'What the result calls the test.' },
  'time-limit': { default: '5h' },
  jobs: {
    description:
      'How many commits are tested at once. More than 1 turns on --isolate. With --mode plan, the number of machines.',
  },
  mode: {
    default: 'hunt',
    description: 'hunt does the whole search. plan and probe share one among several machines.',
  },
};

export const HUNT_FLAGS: NamedOption[] = describeOptions(huntSchema).map((info) => ({
  ...info,
  ...AT_DESK[info.name],
}));

/** An option's flag and, for a switch, its --no- form. */
export function flagsFor({ name, value, description, list, default: preset }: NamedOption): [Option, ...Option[]] {
  if (value === undefined) {
    const isOn = preset === 'true';
    return [
      new Option(`--${name} [true|false]`, description + (isOn ? ' (default: true)' : '')),
      new Option(`--no-${name}`, `The same as --${name} false.`).hideHelp(!isOn),
    ];
  }
  const words = [description, list && 'May be repeated.', preset && `(default: ${preset})`];
  const option = new Option(`--${name} <${value}>`, words.filter(Boolean).join(' '));
  if (list) option.argParser((entry, earlier: string | undefined) => (earlier ? `${earlier}\n${entry}` : entry));
  return [option];
}

/** Keeps a switch from taking a range for its value, as in --isolate v1.2..HEAD. */
export function withSwitchValues(words: readonly string[]): string[] {
  const switches = new Set(HUNT_FLAGS.filter(({ value }) => value === undefined).map(({ name }) => `--${name}`));
  return words.map((word, index) => {
    const next = words[index + 1] ?? '';
    return switches.has(word) && next.includes('..') && !next.startsWith('-') ? `${word}=true` : word;
  });
}

const NAMES = HUNT_FLAGS.map(({ name }) => name).join('|');
// The first choice passes over a user's value, which stands in double quotes.
const NAMED = new RegExp(`"(?:\\\\.|[^"\\\\])*"|^(${NAMES})(?=: |, line )|\`(${NAMES})(?:: (\\w+))?\``, 'g');

/** A message with the options that it names written as flags. */
export const withFlags = (message: string): string =>
  message.replace(NAMED, (match, leading?: string, marked?: string, value?: string) => {
    const name = leading ?? marked;
    return name === undefined ? match : `--${name}${value === undefined ? '' : ` ${value}`}`;
  });
