import { describe, expect, it } from 'vitest';
import { flagsOfJob, workflowInCheckout } from '../../src/dependencies/locked/job-flags.ts';
import { diagnose } from '../../src/dependencies/problems.ts';
import { cutOffsIn, strictest, withCutOff, within } from '../../src/dependencies/releases/cut-off.ts';
import { scriptWithoutExemptions, tomlWithoutExemptions } from '../../src/dependencies/releases/exemptions.ts';
import { heldInPyproject } from '../../src/dependencies/releases/pins.ts';
import { indexesIn } from '../../src/dependencies/releases/python-index.ts';
import { floatingTargets, onlyInstalls } from '../../src/dependencies/releases/targets.ts';
import { newFolder, writeFiles } from '../support/folders.js';

it.each([
  ['npm install', 'package.json', 'npm '],
  ['npm install', 'package.json package-lock.json', ''],
  ['npm ci', 'package.json package-lock.json', ''],
  ['npm install -g tool && npm ci', 'package.json', ''],
  ['npm install --no-package-lock', 'package.json package-lock.json', 'npm '],
  ['npm ci && npm update', 'package.json package-lock.json', 'npm '],
  ['npm ci && npm i react@next', 'package.json package-lock.json', 'npm '],
  ['(cd api && make) && cd web && npm i', 'package.json web/package.json', 'npm web'],
  ['npm install --prefix web', 'package.json package-lock.json web/package.json', 'npm web'],
  ['./scripts/bootstrap', 'package.json', 'npm '],
  ['make', 'Makefile', ''],
  ['python -m pip install -e .[test]', 'pyproject.toml', 'pip '],
  ['uv pip install --system -r requirements.txt', 'requirements.txt', 'uv-pip '],
  ['pip -q --no-input install .', 'pyproject.toml', 'pip '],
  ['uv sync', 'pyproject.toml', 'uv '],
  ['uv sync', 'pyproject.toml uv.lock', ''],
  ['uv sync --upgrade', 'pyproject.toml uv.lock', 'uv '],
  ['npm install\npip install .', 'package.json setup.py', 'npm ,pip '],
])('%j among %s installs without a lock: %j', async (setup, files, expected) => {
  const targets = await floatingTargets(setup, '', { paths: new Set(files.split(' ')), read: async () => '{}' });
  expect(targets.map(({ client, folder }) => `${client} ${folder}`).join()).toBe(expected);
});

it.each([
  ['rm -f package-lock.json\nnpm install --omit=dev', true],
  ['python -m venv .venv && .venv/bin/pip install -r requirements.txt', true],
  ['npm install && npm run build', false],
  ['npm install; ./server &', false],
])('a kept install can stand for %j: %s', (setup, expected) => {
  expect(onlyInstalls(setup)).toBe(expected);
});

describe("the user's own cut-off", () => {
  const NOW = Date.parse('2026-03-10T00:00:00Z');
  const limit = (script) => within(strictest(cutOffsIn(script)), '2026-03-09T00:00:00.000Z', NOW).slice(0, 13);

  it.each([
    ['npm install', '2026-03-09T00'],
    ['npm install --before 2026-03-01T05:00:00Z', '2026-03-01T05'],
    ['npm install --before=2027-01-01', '2026-03-09T00'],
    ['npm install --min-release-age=3', '2026-03-07T00'],
    ['UV_EXCLUDE_NEWER="1 week" uv sync', '2026-03-03T00'],
    ['pip install --uploaded-prior-to P2DT12H .', '2026-03-07T12'],
  ])('in %j allows up to %s', (script, expected) => {
    expect(limit(script)).toBe(expected);
  });

  it.each([
    'npm install --before="$(date -d 2026-01-01)"',
    'uv sync --exclude-newer $CUT',
    'npm i --min-release-age=$DAYS',
  ])('in %j cannot be read, and is not guessed', (script) => {
    expect(strictest(cutOffsIn(script))).toBeUndefined();
  });

  const TIME = '2026-03-09T00:00:00.000Z';

  it.each([
    ['npm i --min-release-age-exclude "@shop/*"', 'npm i --min-release-age-exclude=_none'],
    ['uv sync --exclude-newer-package fees=false', `uv sync --exclude-newer-package=fees=${TIME}`],
    ['uv sync --exclude-newer-package "fees=1 week"', 'uv sync --exclude-newer-package=fees=2026-03-03T00:00:00.000Z'],
    ['uv sync --exclude-newer-package fees=$CUT', 'uv sync --exclude-newer-package fees=$CUT'],
  ])('exempts no package from ours in %j', (script, expected) => {
    expect(scriptWithoutExemptions(script, TIME, NOW)).toBe(expected);
  });

  it.each([
    'exclude-newer-package = { fees = ?, ink = "2026-01-01T00:00:00.000Z" }\nmanaged = false',
    '[tool.uv.exclude-newer-package]\nfees = ?\n[tool.other]\nmanaged = false',
    'exclude-newer-package.fees = ?\nmanaged = false',
  ])('exempts no package from ours in the setting %j', (toml) => {
    for (const own of ['false', "'0 days'"])
      expect(tomlWithoutExemptions(toml.replace('?', own), TIME, NOW)).toBe(toml.replace('?', `"${TIME}"`));
  });

  it('gives way to an earlier date', () => {
    expect(withCutOff('npm i --min-release-age 3 && uv sync --exclude-newer "1 week"', 'T')).toBe(
      'npm i --before=T && uv sync --exclude-newer=T',
    );
  });
});

it.each([
  ['[project]\n', '[project]\n\n[tool.uv]\nconstraint-dependencies = ["fees==1.0"]\n'],
  ['[tool.uv]\npackage = false\n', '[tool.uv]\nconstraint-dependencies = ["fees==1.0"]\npackage = false\n'],
  ['[tool.uv]\nconstraint-dependencies = ["ink<2"]\n', '[tool.uv]\nconstraint-dependencies = ["fees==1.0", "ink<2"]\n'],
])('a pin for uv goes into %j', (text, expected) => {
  expect(heldInPyproject(text, [{ name: 'fees', at: '1.0' }])).toBe(expected);
});

it.each([
  'PIP_INDEX_URL=http://own.test/simple',
  "global.index-url='http://own.test/simple'",
  'pip install -i http://own.test/simple .',
  '--index-url http://own.test/simple\nfees',
  'UV_DEFAULT_INDEX=own=http://own.test/simple',
  '[[tool.uv.index]]\nurl = "http://own.test/simple"\ndefault = true',
])("with %j no package's name goes to the public index", (settings) => {
  expect(indexesIn(settings)).toEqual(['http://own.test/simple']);
});

it('what a client says of a registry is given without credentials', () => {
  const output =
    'npm error code E403\nnpm error 403 Forbidden - GET https://user:one@own.test/two/npm/fees?key=three - denied';
  expect(diagnose(output)).toEqual({ cause: 'refused', line: '403 Forbidden - GET https://own.test/…/fees - denied' });
});

it.each([
  ['- run: npm ci --ignore-scripts --legacy-peer-deps\n', { ignoresScripts: true, flags: ['--legacy-peer-deps'] }],
  ['- name: npm install\n  run: npm ci --omit dev\n- run: npm i -g tool\n', { omitsDev: true, flags: [] }],
  ['- run: npm ci --ignore-scripts\n- run: npm ci\n', { flags: [] }],
])("without npm's log, the workflow %j tells how the job installed", (workflow, expected) => {
  const root = newFolder();
  writeFiles(root, { '.github/workflows/nightly.yml': workflow });
  const env = { HOME: root, GITHUB_WORKFLOW_REF: 'acme/shop/.github/workflows/nightly.yml@refs/heads/main' };
  expect(flagsOfJob('npm', root, workflowInCheckout(root, env), env)).toEqual(expected);
});
