import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/**
 * Data flows one way, so each folder is barred from importing the ones that come after it. In `barred`, ~ stands for the
 * way up to src, which differs with a file's depth.
 */
const layer = (folders, barred) =>
  [1, 2, 3, 4].map((depth) => ({
    files: folders.map((folder) => `src/${folder}/${'*/'.repeat(depth - 1)}*.ts`),
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex: barred.replaceAll('~', `^(\\.\\./){${depth}}`) }] }],
    },
  }));

export default defineConfig(
  { ignores: ['dist', '.cache'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['{src,bench,scripts}/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  layer(['engine'], '^(?!\\./)'),
  layer(['runners'], '~(?!secrets|memoize|group-by|limits|errors)|^node:(fs|child_process)'),
  layer(
    ['git', 'workspace', 'probe', 'dependencies', 'formats'],
    '~(hunt|report|github|mail|action|cli)/|^@(actions|octokit)/',
  ),
  // Questions reach git and processes through their two ports alone. node:path only works on text.
  layer(['investigate'], '~(hunt|workspace|report|github|mail|action|cli)/|^(?!\\.|node:path$)'),
  // A plan is a function of a workflow's text and of facts that are handed to it.
  layer(['job'], '~(hunt|workspace|git|report|github|mail|action|cli)/|^node:(fs|child_process)'),
  layer(['hunt'], '~(report|github|mail|action|cli)/|^@(actions|octokit)/'),
  layer(['report'], '~(github|mail|action|cli)/|^node:|^@(actions|octokit)/'),
  layer(['github', 'mail'], '~(action|cli)/'),
);
