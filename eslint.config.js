import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Data flows one way, so each folder is barred from importing the ones that come after it. */
const layer = (folders, barred) => ({
  files: folders.map((folder) => `src/${folder}/**`),
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex: barred }] }] },
});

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
  layer(['runners'], '^\\.\\./(?!secrets|memoize|limits|errors)|^node:(fs|child_process)'),
  layer(
    ['runners/{commands,parsers,selectors}'],
    '^\\.\\./\\.\\./(?!secrets|memoize|limits|errors)|^node:(fs|child_process)',
  ),
  layer(
    ['git', 'workspace', 'probe', 'dependencies', 'formats'],
    '^\\.\\./(hunt|report|github|mail|action|cli)/|^@(actions|octokit)/',
  ),
  // Steps reach git and processes through their two ports alone.
  layer(['steps'], '^\\.\\./(hunt|workspace|report|github|mail|action|cli)/|^(?!\\.)'),
  layer(['hunt'], '^\\.\\./(report|github|mail|action|cli)/|^@(actions|octokit)/'),
  layer(['report'], '^\\.\\./(github|mail|action|cli)/|^node:|^@(actions|octokit)/'),
  layer(['github', 'mail'], '^\\.\\./(action|cli)/'),
);
