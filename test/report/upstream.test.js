import { expect, it } from 'vitest';
import { simulate } from '../../bench/simulated/hunt.ts';
import { line } from '../../bench/simulated/repository.ts';
import { composePage } from '../../src/report/page.ts';
import { writeMarkdown } from '../../src/report/writers/markdown.ts';

const [COMMIT, PARENT] = ['a'.repeat(40), 'b'.repeat(40)];

async function issueWith(url) {
  const { report } = await simulate(line(4, { 2: { bug: '' } }), { run: ({ has }) => !has('bug') });
  const upstream = {
    ...{ path: 'lib', repository: 'acme/lib', url, commit: COMMIT, lastGood: PARENT, confidence: 0.99 },
    subject: 'Round up, fixes acme/lib#12',
    author: '@upstream-login',
    lines: [{ path: 'src/fee.js', start: 3, end: 4 }],
    pinpoint: { diff: '@@ -3,2 +3,2 @@\n-5\n+6\n', hunks: 1, of: 2 },
  };
  return writeMarkdown(composePage({ ...report, upstream }, { repositoryUrl: 'https://github.com/acme/shop' }).lead);
}

it('an upstream commit is linked without a mention or a reference', async () => {
  const markdown = await issueWith('https://github.com/acme/lib');
  expect(markdown).toContain(`(https://redirect.github.com/acme/lib/commit/${COMMIT})`);
  expect(markdown).toContain(`(https://redirect.github.com/acme/lib/blob/${COMMIT}/src/fee.js#L3-L4)`);
  expect(markdown).toContain('`@upstream-login`');
  expect(markdown.replace(/`[^`\n]*`/g, '')).not.toMatch(/@upstream|#12|\/\/github.com\/acme\/lib/);
});

it('an upstream commit without a web page is not linked to our own repository', async () => {
  const markdown = await issueWith(undefined);
  expect(markdown).toContain('`aaaaaaa`');
  expect(markdown).not.toMatch(/aaaaaaaa|src\/fee.js#/);
});
