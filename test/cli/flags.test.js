import { expect, it } from 'vitest';
import { withFlags } from '../../src/cli/flags.ts';

it.each([
  ['good: "v9" is not a commit.', '--good: "v9" is not a commit.'],
  ['replay, line 3: "x" is no verdict.', '--replay, line 3: "x" is no verdict.'],
  ['Finish it, or set `isolate`.', 'Finish it, or set --isolate.'],
  ['bad: is empty. With `find: fix`, give one.', '--bad: is empty. With --find fix, give one.'],
  ['carry: "a \\"`setup`\\" b" is not there.', '--carry: "a \\"`setup`\\" b" is not there.'],
  ['fatal: `main` is a good: branch', 'fatal: `main` is a good: branch'],
])('writes the options in %j as flags', (message, expected) => {
  expect(withFlags(message)).toBe(expected);
});
