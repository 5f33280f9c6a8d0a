import { chmodSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { problemsIn } from './support/checker.js';
import { CLI, firstbad } from './support/cli.js';
import { cleanEnv, newFolder, PROJECT, writeFiles } from './support/folders.js';
import { start } from './support/process.js';

const read = (path) => readFileSync(join(PROJECT, path), 'utf8');
const filesIn = (folder) => readdirSync(join(PROJECT, folder)).map((name) => `${folder}/${name}`);
const blocksIn = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, 'gm'))].map((match) => match[1]);
const PAGES = ['README.md', ...filesIn('docs')];

describe("GitHub's checker", () => {
  const asWorkflow = (yaml) =>
    /^jobs:/m.test(yaml)
      ? yaml
      : `on: push\njobs:\n  test:\n    runs-on: ubuntu-latest\n${yaml.replace(/^(?=.)/gm, '    ')}`;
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
    ['run: npm test\n', 'command: npm test\n', 'Invalid action input'],
    ['failure()', 'failed()', 'Unrecognized function'],
  ])('would refuse an example with %j changed', async (right, wrong, message) => {
    expect(
      (await problemsIn(examples[0][1].replace(new RegExp(`(?<!- )${right.replace('()', '\\(\\)')}`), wrong))).join(),
    ).toContain(message);
  });
});

describe('the recipe', () => {
  const [introduction, ...recipes] = read('docs/recipes.md').split(/^## /m);

  it.each(recipes.map((recipe) => [recipe.split('\n')[0], recipe]))('"%s" gives what it shows', async (_, recipe) => {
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
  });
});

it("the README holds the demo's issue", async ({ expect }) => {
  const { stdout } = await firstbad(newFolder(), ['demo']);
  const readme = read('README.md');
  const current = readme.replace(
    /(?<=<!-- demo -->\n)[^]*(?=<!-- \/demo -->)/,
    () => `<!-- prettier-ignore-start -->\n\n${stdout.slice(stdout.indexOf('###'))}\n<!-- prettier-ignore-end -->\n`,
  );
  const withoutTimes = (text) => text.replace(/\b[\d.]+s\b/g, 'a moment');
  await expect(withoutTimes(current) === withoutTimes(readme) ? readme : current).toMatchFileSnapshot(
    join(PROJECT, 'README.md'),
  );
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
