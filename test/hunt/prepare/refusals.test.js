// @module-tag slow
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { quickHunt } from '../../support/cli.js';
import { refusalOf } from '../../support/refusal.js';
import { line, Repository, repositoryOf } from '../../support/repository.js';

describe('wrong input', () => {
  it.each([
    [{ good: 'nonsense' }, /^good: "nonsense" is not a commit/],
    [{ good: 'HEAD~99' }, /^good: "HEAD~99" is not a commit/],
    [{ good: 'HEAD^{tree}' }, /^good: .* is not a commit/],
    [{ bad: '--output=x' }, /^bad: "--output=x" is not a revision/],
    [{ good: 3, bad: 1 }, /^good: .* Swap good and bad/],
    [{ good: 'stranger' }, /^good: .* no history in common/],
    [{ skip: 'a..b' }, /^skip: "a" is not a commit/],
    [{ fixes: 'nonsense' }, /^fixes: "nonsense" is not a commit/],
    [{ carry: 'absent.js' }, /^carry: "absent.js" is not in the bad commit/],
    [{ paths: ':(junk)x' }, /^paths: /],
    [{ 'working-directory': 'absent' }, /^working-directory: "absent" is no folder/],
    [{ shell: 'fish' }, /^shell: "fish" is not known/],
    [{ shell: 'absent-shell {0}' }, /^shell: "absent-shell" was not found/],
    [{ replay: 'absent.log' }, /^replay: "absent.log" cannot be read/],
    [{ state: 'notes.txt' }, /^state: .* cannot be used as a folder/],
    [{ 'failure-pattern': '(' }, /^failure-pattern: "\(" is not a JavaScript regular expression/],
    [{ 'metric-pattern': '(\\d+)', good: null }, /^good: is needed with `metric-pattern`/],
  ])('%j gets one message before any test, and changes nothing', async (options, message) => {
    const repository = repositoryOf([
      { name: 'stranger', branch: 'other' },
      ...[0, 1, 2, 3].map((name) => ({ name, ...(name === 0 && { parents: [] }) })),
    ]).write({ 'notes.txt': 'mine' });
    const before = repository.state();
    const state = options.state && join(repository.path, options.state);
    expect(await refusalOf(repository, { ...options, state })).toMatch(message);
    expect(repository.state()).toEqual(before);
  });

  it('outside a repository says so', async () => {
    expect(await refusalOf(new Repository())).toContain('is not in a git checkout');
  });

  it('ends the command with exit code 2 and that one line', async () => {
    expect(await quickHunt(line(1), { good: 'nonsense' })).toMatchObject({
      code: 2,
      calls: [],
      stdout: '',
      stderr: expect.stringMatching(/^firstbad: --good: "nonsense" is not a commit.*\n$/),
    });
  });
});
