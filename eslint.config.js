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
  { ignores: ['dist'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  layer(['engine'], '^(?!\\./)'),
  layer(['git', 'workspace', 'probe'], '^\\.\\./(hunt|report|github|mail|action|cli)/|^@(actions|octokit)/'),
  layer(['hunt'], '^\\.\\./(report|github|mail|action|cli)/|^@(actions|octokit)/'),
  layer(['report'], '^\\.\\./(github|mail|action|cli)/|^node:|^@(actions|octokit)/'),
  layer(['github', 'mail'], '^\\.\\./(action|cli)/'),
);
