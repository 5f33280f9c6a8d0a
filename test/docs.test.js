import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { firstScreenOf } from '../scripts/first-screen.ts';
import { problemsIn } from './support/checker.js';
import { CLI, firstbad } from './support/cli.js';
import { cleanEnv, newFolder, PROJECT, writeFiles } from './support/folders.js';
import { start } from './support/process.js';

const read = (path) => readFileSync(join(PROJECT, path), 'utf8');
const filesIn = (folder) => readdirSync(join(PROJECT, folder)).map((name) => `${folder}/${name}`);
const blocksIn = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, 'gm'))].map((match) => match[1]);
const PAGES = ['README.md', ...filesIn('docs').filter((path) => path.endsWith('.md'))];

describe("GitHub's checker", () => {
  const indented = (yaml) => yaml.replace(/^(?=.)/gm, '    ');
  /** An example may show a workflow, a job, a step's `with`, or bare inputs. */
  function asWorkflow(yaml) {
    if (/^jobs:/m.test(yaml)) return yaml;
    if (/^steps:/m.test(yaml)) return `on: push\njobs:\n  test:\n    runs-on: ubuntu-latest\n${indented(yaml)}`;
    if (yaml.startsWith('- ')) return asWorkflow(`steps:\n${indented(yaml)}`);
    if (/^with:/m.test(yaml)) return asWorkflow(`steps:\n  - uses: OWNER/firstbad@v1\n${indented(yaml)}`);
    return asWorkflow(`with:\n${indented(yaml)}`);
  }
  const examples = PAGES.flatMap((page) =>
    blocksIn(read(page), 'yaml').map((yaml, index) => [`${page}, example ${index + 1}`, asWorkflow(yaml)]),
  );

  it.each(['action.yml', ...filesIn('.github/workflows')])('accepts %s', async (path) => {
    expect(await problemsIn(read(path), path)).toEqual([]);
  });

  it.each(examples)('accepts %s', async (_, yaml) => {
    expect(await problemsIn(yaml)).toEqual([]);
  });

  it.each([
    [/(?<=\n( +))if: .*/, 'with: { command: make }', 'Invalid action input'],
    ['cancelled()', 'canceled()', 'Unrecognized function'],
  ])('would refuse an example with %s changed', async (right, wrong, message) => {
    expect((await problemsIn(examples[0][1].replace(right, wrong))).join()).toContain(message);
  });
});

describe('the recipe', () => {
  const [introduction, ...recipes] = read('docs/recipes.md').split(/^## /m);

  it.each(recipes.map((recipe) => [recipe.split('\n')[0], recipe]))(
    '"%s" gives what it shows',
    { tags: ['slow'] },
    async (_, recipe) => {
      const home = newFolder();
      writeFiles(home, {
        firstbad: `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`,
        gitconfig: '[user]\nname = Reader\nemail = reader@example.com\n',
      });
      chmodSync(join(home, 'firstbad'), 0o755);
      const env = { ...cleanEnv(), PATH: `${home}:${process.env.PATH}`, GIT_CONFIG_GLOBAL: join(home, 'gitconfig') };
      const result = await start('sh', ['-ec', blocksIn(introduction + recipe, 'sh').join('')], {
        cwd: newFolder(),
        env,
      });
      expect(result).toMatchObject({ code: 0 });
      for (const shown of blocksIn(recipe, 'text')[0].trim().split('\n')) expect(result.stdout).toContain(shown);
    },
  );
});

it("the README's picture is of the first screen of the demo's first issue", async ({ expect }) => {
  const { code, stdout } = await firstbad(newFolder(), ['demo', '--json']);
  expect(code).toBe(0);
  const report = JSON.parse(stdout);
  expect(report.findings.map(({ tests, lines }) => [tests, lines])).toEqual([
    [['cents are not lost'], [{ path: 'src/money.js', start: 1, end: 1 }]],
    [['shipping is free from 50'], [{ path: 'src/shipping.js', start: 5, end: 5 }]],
  ]);
  const { title, body } = firstScreenOf(report);
  expect(body).toContain('1998 !== 1999');
  // Each version of Node words the assertion in its own way, and the number of repeats depends on what a run costs.
  const steady = body.replace(/```text[^]*?```|Why this commit.*/g, '…');
  await expect(`${title}\n\n${steady}\n`, 'Run "npm run picture", and this test with --update').toMatchFileSnapshot(
    'pictured-issue.txt',
  );
});

it('the README lists every page of the manual', () => {
  const index = read('README.md').split('## Manual')[1];
  expect(PAGES.slice(1).filter((page) => !index.includes(`](${page})`))).toEqual([]);
});

it.each(PAGES)('%s links only to files and headings that exist', (page) => {
  const broken = [...read(page).matchAll(/\]\(([^)#:]*)(?:#([^)]+))?\)/g)].filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    const anchors = () =>
      [...read(target).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
    return !existsSync(join(PROJECT, target)) || (anchor !== undefined && !anchors().includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
