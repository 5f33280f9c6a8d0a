import { describe, expect, it } from 'vitest';
import { recognise } from '../../src/dependencies/ecosystems.ts';
import { compareVersions, movesBetween } from '../../src/dependencies/moves.ts';

const read = (file, text) =>
  recognise(file)
    .kind.read(text)
    .packages.map(({ name, version }) => `${name} ${version}`);
const BOTH = ['@shop/fees 1.10.0', 'ink 2.0.0'];

const SAMPLES = [
  [
    'npm 1',
    'package-lock.json',
    '{"lockfileVersion":1,"dependencies":{"@shop/fees":{"version":"1.10.0","dependencies":{"ink":{"version":"2.0.0"}}}}}',
  ],
  [
    'npm 3',
    'npm-shrinkwrap.json',
    `{"lockfileVersion":3,"packages":{"":{"version":"9.0.0"},"packages/a":{"version":"1.0.0"},"node_modules/a":{"link":true},
     "node_modules/@shop/fees":{"version":"1.10.0"},"packages/a/node_modules/ink":{"version":"2.0.0"}}}`,
  ],
  [
    'pnpm 5',
    'pnpm-lock.yaml',
    'lockfileVersion: 5.4\npackages:\n  /@shop/fees/1.10.0_ink@2.0.0:\n    dev: false\n  /ink/2.0.0: {}\n',
  ],
  [
    'pnpm 6',
    'pnpm-lock.yaml',
    "lockfileVersion: '6.0'\npackages:\n  /@shop/fees@1.10.0(ink@2.0.0): {}\n  /ink@2.0.0: {}\n",
  ],
  [
    'pnpm 9',
    'pnpm-lock.yaml',
    "lockfileVersion: '9.0'\nimporters:\n  .: {}\npackages:\n  '@shop/fees@1.10.0': {}\n  ink@2.0.0: {}\n",
  ],
  [
    'yarn 1',
    'yarn.lock',
    '# yarn lockfile v1\n\n"@shop/fees@^1.0.0", "@shop/fees@^1.2.0":\n  version "1.10.0"\n  dependencies:\n    version "^2"\n\nink@^2:\n  version "2.0.0"\n',
  ],
  [
    'yarn 4',
    'yarn.lock',
    `__metadata:\n  version: 8\n"@shop/fees@npm:^1":\n  version: 1.10.0\n  resolution: "@shop/fees@npm:1.10.0"
"ink@npm:^2":\n  version: 2.0.0\n  resolution: "ink@npm:2.0.0"\n"shop@workspace:.":\n  version: 0.0.0-use.local\n  resolution: "shop@workspace:."\n`,
  ],
];

describe.each(SAMPLES)('a lock file of %s', (_, file, text) => {
  it('is read, also as Windows saves it', () => {
    expect(read(file, text)).toEqual(BOTH);
    expect(read(file, `\ufeff${text.replaceAll('\n', '\r\n')}`)).toEqual(BOTH);
  });

  it('is refused with a merge conflict in it', () => {
    expect(() => read(file, `<<<<<<< HEAD\n${text}\n=======\n${text}\n>>>>>>> main\n`)).toThrow();
  });
});

it.each([
  ['Cargo.lock', 'version = 4\n\n[[package]]\nname = "fees"\nversion = "1.0.0"\n', ['fees 1.0.0']],
  [
    'go.mod',
    'module shop\n\nrequire a.test/x v1.0.0\nrequire (\n\tb.test/y v0.2.0 // indirect\n)\n',
    ['a.test/x v1.0.0', 'b.test/y v0.2.0'],
  ],
  [
    'requirements.txt',
    '# pinned\nfees[all]==1.0 ; os_name == "posix"\n-r more.txt\nink>=2  # any\n',
    ['fees 1.0', 'ink >=2'],
  ],
  ['Gemfile.lock', 'GEM\n  specs:\n    fees (1.0.0)\n      ink (>= 2)\n', ['fees 1.0.0']],
  ['composer.lock', '{"packages":[{"name":"shop/fees","version":"v1"}]}', ['shop/fees v1']],
  ['Pipfile.lock', '{"_meta":{},"default":{"fees":{"version":"==1.0"}}}', ['fees 1.0']],
])('%s is read', (file, text, expected) => {
  expect(read(file, text)).toEqual(expected);
});

it('versions are ordered by their numbers, with a prerelease before its release', () => {
  for (const order of [
    '1.2.0 1.10.0-alpha.2 1.10.0-alpha.10 1.10.0 2.0.0-0 2.0.0',
    '1.9 2.0a1 2.0rc1 2.0 2.0.post1 2.1',
  ])
    expect(order.split(' ').reverse().sort(compareVersions).join(' ')).toBe(order);
});

it('where a package is there in several versions, each moves within its own line', () => {
  const set = (text) => text.split(' ').map((version) => ({ name: 'fees', version }));
  expect(movesBetween(set('1.0.0 2.0.0 3.0.0'), set('2.1.0 3.0.0'))).toEqual([
    { name: 'fees', from: '2.0.0', to: '2.1.0' },
    { name: 'fees', from: '1.0.0', to: null },
  ]);
});
