import { mkdirSync, readFileSync, readlinkSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findReach } from '../../src/workspace/isolated/reach.ts';
import { redirectInstalls } from '../../src/workspace/isolated/stranded-installs.ts';
import { newFolder, writeFiles } from '../support/folders.js';

const editable = (root) => JSON.stringify({ dir_info: { editable: true }, url: `file://${root}` });

describe("an isolated run reaches into the user's checkout", () => {
  it.each([
    ['through PYTHONPATH', (root) => ({ PYTHONPATH: `/usr/lib:${root}/src` }), 'PYTHONPATH'],
    ['through a PATH to its own programs', (root) => ({ PATH: `${root}/build` }), 'PATH'],
    ['not through a relative path', () => ({ PYTHONPATH: 'src:.' }), undefined],
    ['not through a neighbour', (root) => ({ NODE_PATH: `${root}-other` }), undefined],
    [
      'not through its dependencies',
      (root) => ({ NODE_PATH: `${root}/node_modules`, PATH: `${root}/.venv/bin` }),
      undefined,
    ],
  ])('%s', (_, env, expected) => {
    const root = newFolder();
    writeFiles(root, { '.venv/pyvenv.cfg': '', 'node_modules/dep/index.js': '' });
    expect(findReach(root, [], env(root))).toBe(expected);
  });

  it.each([
    ['shop.pth', (root) => `${root}/src\n`, true],
    ['shop.egg-link', (root) => `${root}\n.`, true],
    ['__editable___shop_finder.py', (root) => `MAPPING = {'shop': '${root}/shop'}`, true],
    ['shop-1.dist-info/direct_url.json', editable, true],
    ['copy-1.dist-info/direct_url.json', (root) => JSON.stringify({ dir_info: {}, url: `file://${root}` }), false],
    ['other.pth', (root) => `${root}-other\n`, false],
  ])('as %s says', (name, content, reaches) => {
    const [root, packages] = [newFolder(), newFolder()];
    writeFiles(packages, { [name]: content(root) });
    expect(findReach(root, [packages], {})).toBe(reaches ? join(packages, name) : undefined);
  });

  it('through the link of a workspace package', () => {
    const root = newFolder();
    for (const folder of ['packages/a', 'node_modules/@shop']) mkdirSync(join(root, folder), { recursive: true });
    symlinkSync('../../packages/a', join(root, 'node_modules/@shop/a'));
    expect(findReach(root, [], { NODE_PATH: join(root, 'node_modules') })).toBe(join(root, 'node_modules/@shop/a'));
  });
});

it("points what was installed from our worktrees at the user's checkout, and nothing else", () => {
  const [root, packages, worktree] = [newFolder(), newFolder(), newFolder()];
  writeFiles(packages, {
    'a.pth': `${worktree}/src\n`,
    'a-1.dist-info/direct_url.json': editable(worktree),
    'b.pth': `${worktree}2\n`,
  });
  symlinkSync(worktree, join(packages, 'linked'));
  expect(redirectInstalls(root, [worktree], [packages])).toContain('It now points at your checkout');
  const texts = ['a.pth', 'a-1.dist-info/direct_url.json', 'b.pth'].map((name) =>
    readFileSync(join(packages, name), 'utf8'),
  );
  expect([...texts, readlinkSync(join(packages, 'linked'))]).toEqual([
    `${root}/src\n`,
    editable(root),
    `${worktree}2\n`,
    root,
  ]);
  expect(redirectInstalls(root, [worktree], [packages])).toBeUndefined();
});
