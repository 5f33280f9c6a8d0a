import { Option } from 'commander';
import type { NamedOption } from '../options/schema.ts';

const COMMAND_DEFAULTS: Record<string, string> = {
  run: '',
  mode: 'hunt',
  bad: 'HEAD',
  shell: 'bash -e',
  name: 'the command',
  'time-limit': '5h',
};

/** An option's flag and, for a switch, its --no- form. */
export function flagsFor({ name, value, description, list, default: preset }: NamedOption): [Option, ...Option[]] {
  if (value === undefined) {
    const isOn = preset === 'true';
    return [
      new Option(`--${name} [true|false]`, description + (isOn ? ' (default: true)' : '')),
      new Option(`--no-${name}`, `The same as --${name} false.`).hideHelp(!isOn),
    ];
  }
  const shown = COMMAND_DEFAULTS[name] ?? preset;
  const option = new Option(`--${name} <${value}>`, description + (shown ? ` (default: ${shown})` : ''));
  if (list) option.argParser((entry, earlier: string | undefined) => (earlier ? `${earlier}\n${entry}` : entry));
  return [option];
}

/** Keeps a switch from taking a range for its value, as in --isolate v1.2..HEAD. */
export function withSwitchValues(words: readonly string[], options: readonly NamedOption[]): string[] {
  const switches = new Set(options.filter(({ value }) => value === undefined).map(({ name }) => `--${name}`));
  return words.map((word, index) => {
    const next = words[index + 1] ?? '';
    return switches.has(word) && next.includes('..') && !next.startsWith('-') ? `${word}=true` : word;
  });
}
