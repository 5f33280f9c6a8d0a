import { programOf } from '../commands/launchers.ts';
import type { Word } from '../commands/shell-words.ts';
import { javaNames } from '../selecting/java.ts';
import { unique, type Selector } from '../selecting/selector.ts';

const VALUED = /^(?:-[xpbcgIPD]|--(?:exclude-task|project-dir|init-script|tests|console|max-workers|warning-mode))$/;
const isKept = ({ text }: Word) => !/^--(?:(?:no-)?build-cache|continue)$/.test(text);

export const gradleSelector: Selector = {
  runners: ['gradle'],
  alsoBuilds: true,
  match: (words) => (/^gradlew?$/.test(programOf(words[0]!).replace(/\.bat$/, '')) ? 1 : undefined),

  narrow(words, { level, tests }) {
    const names = javaNames(tests, level, '.');
    const isTask = (at: number) => !words[at]!.text.startsWith('-') && !VALUED.test(words[at - 1]?.text ?? '');
    const at = words.findIndex(
      ({ text }, index) => isTask(index) && /^(?:.*:)?(?:test|check|build|\w+Test)$/.test(text) && !/clean/.test(text),
    );
    if (!names || at < 0 || words.some(({ text }) => /^--tests\b/.test(text))) return undefined;
    // Only a test task takes --tests.
    const task = words[at]!.text.replace(/\b(?:check|build)$/, 'test');
    // A project in which no test matches fails, so where the tests are all in one, only that is run.
    const [folder, ...others] = unique(tests.map(({ found }) => /^(.+?)\/src\//.exec(found?.path ?? '')?.[1]));
    const isPlaced = task.includes(':') || words.some(({ text }) => /^(?:-p|--project-dir)/.test(text));
    return [
      ...(folder && others.length === 0 && !isPlaced ? ['-p', folder] : []),
      ...words.slice(0, at).filter(isKept),
      // Otherwise a pass is up to date, and is not run again.
      task.replace(/[^:]+$/, (name) => `clean${name[0]!.toUpperCase()}${name.slice(1)}`),
      task,
      ...names.flatMap((name) => ['--tests', name]),
      ...words.slice(at + 1).filter(isKept),
      '--no-build-cache',
      '--continue',
    ];
  },
};
