import { rmSync } from 'node:fs';
import { delimiter, dirname } from 'node:path';
import { focusOn, type Report } from '../formats/report.ts';
import { Git } from '../git/git.ts';
import { parseOptions } from '../options/parse.ts';
import { huntSchema, type HuntOptions } from '../options/schema.ts';
import { titleOf } from '../report/title.ts';
import { temporaryFolder } from '../workspace/workspace.ts';
import { demoHistory, type DemoCommit } from './demo-history.ts';

// Fixed, so that the commits have the same ids everywhere.
const FIRST_COMMIT_TIME = Date.UTC(2026, 0, 5) / 1000;

/** Builds the demo's repository, hands `use` the options that hunt it, and removes it again. */
export async function withDemo<T>(use: (options: HuntOptions) => Promise<T>): Promise<T> {
  const folder = temporaryFolder('firstbad-demo-');
  try {
    const history = demoHistory();
    const git = new Git(folder);
    await git.run(['init', '--quiet', '--initial-branch=main', '--object-format=sha1']);
    await git.run(['fast-import', '--quiet'], { input: history.map(importCommand).join('') });
    await git.run(['reset', '--quiet', '--hard']);
    process.env.PATH = `${dirname(process.execPath)}${delimiter}${process.env.PATH}`;
    // Under a parent's test runner, node --test would report to that one instead of printing.
    delete process.env.NODE_TEST_CONTEXT;
    const given: Record<string, string> = {
      run: 'node --test',
      good: `main~${history.length - 1}`,
      name: 'Nightly / test',
      'working-directory': folder,
    };
    return await use(parseOptions(huntSchema, (name) => given[name]));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export function epilogue(report: Report): string {
  const titles = report.findings.map((finding) => `- ${titleOf(focusOn(report, finding))}`);
  return `firstbad would now file an issue for each culprit, and tell only its author:\n${titles.join('\n')}`;
}

function importCommand({ subject, author, files }: DemoCommit, index: number): string {
  const data = (content: string) => `data ${Buffer.byteLength(content)}\n${content}\n`;
  const changes = Object.entries(files).map(([path, content]) => `M 644 inline ${path}\n${data(content)}`);
  return `commit refs/heads/main\ncommitter ${author} <demo@example.com> ${FIRST_COMMIT_TIME + index * 1200} +0000\n${data(subject)}${changes.join('')}`;
}
