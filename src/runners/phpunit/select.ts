import { Arguments, type Syntax } from '../commands/arguments.ts';
import { programOf } from '../commands/launchers.ts';
import { oneOf } from '../selecting/patterns.ts';
import type { Selector } from '../selecting/selector.ts';

const SYNTAX: Syntax = { flags: /^(?:-v|--(?:no-[\w-]+|stop-on-\w+|fail-on-[\w-]+|testdox))$/, valued: /^--filter$/ };

export const phpunitSelector: Selector = {
  runners: ['phpunit'],

  match(words) {
    const at = programOf(words[0]!) === 'php' ? 1 : 0;
    return /^(?:simple-)?phpunit(?:\.phar)?$/.test(programOf(words[at] ?? '')) ? at + 1 : undefined;
  },

  narrow(words, { level, tests }) {
    const names = tests.map(({ address = [], title, wholeFile }) => {
      const suite = /\w+$/.exec(address[0] ?? '')?.[0];
      const method = level === 'tests' && !wholeFile ? /^\w+/.exec(title)?.[0] : '';
      return suite && `${suite}::${method ? `${method}\\b` : ''}`;
    });
    if (names.includes(undefined)) return undefined;
    const args = new Arguments(words, SYNTAX);
    args.remove(/^--filter$/);
    // Before version 9, options had to come before the path.
    return [`--filter=/\\b${oneOf(names as string[])}/`, ...args.words];
  },
};
