import { expect, it } from 'vitest';
import { describeReport } from '../../src/report/describe.ts';
import { renderMarkdown } from '../../src/report/writers/markdown.ts';
import { found, GOOD, goodFails, LATER, NIGHTLY, reportOf } from '../support/reports.js';

const words = (finding) =>
  describeReport(reportOf(finding), { context: NIGHTLY }).replace(/\s+/g, ' ').replaceAll('"', '');
const AS_OF = '2026-01-02T03:00:00.000Z';
const RELEASE = {
  name: '@shop/fees',
  from: '1.0.0',
  to: '1.1.0',
  published: '2026-01-03T12:30:00.000Z',
  via: ['till'],
  pin: { file: 'package.json', text: '{ "overrides": { "@shop/fees": "1.0.0" } }' },
  testedAt: GOOD,
  heldBack: { passes: 3, failures: 0, skips: 0 },
  added: { passes: 0, failures: 3, skips: 0, asOf: AS_OF },
};

it('a release is in the title and on the first screen, and its scope mentions nobody', () => {
  const { title, body } = renderMarkdown(reportOf(goodFails({ dependency: RELEASE })), NIGHTLY, 60_000);
  expect(title).toBe('"cents are not lost" broken by the release of @\u200bshop/fees 1.1.0 [Nightly / test]');
  const firstScreen = body.split('<details>')[0];
  for (const fact of [
    'from `1.0.0` to `1.1.0`',
    '2026-01-03 12:30 UTC',
    '`till`',
    '`cents are not lost`',
    RELEASE.pin.text,
  ])
    expect(firstScreen).toContain(fact);
  expect(body.replace(/```[^]*?```|`[^`]*`/g, '')).not.toContain('@');
});

it.each([
  [
    { releaseSearch: { outcome: 'ruled-out', asOf: AS_OF, unchanged: false } },
    /Dependencies are ruled out: .* 2026-01-02 03:00 UTC/,
  ],
  [
    { releaseSearch: { outcome: 'unavailable', problem: { cause: 'withdrawn', line: 'No matching version' } } },
    /could not be tried: a release is no longer in the registry \(No matching version\)/,
  ],
  [
    { releaseSearch: { outcome: 'unconfirmed', asOf: AS_OF, doubt: 'pin-fails', suspects: [RELEASE] } },
    /fail with @shop\/fees 1.0.0 to 1.1.0, but holding it back is not enough/,
  ],
  [
    { untestedBumps: { commits: [LATER], files: ['uv.lock'], setup: 'uv sync --locked' } },
    /changed uv.lock.*Prepare express shipping.*give this as setup: uv sync --locked/,
  ],
  [
    {
      invisibleChanges: [
        { commit: LATER, files: ['.nvmrc'], actions: [{ name: 'actions/cache', from: 'v4', to: 'v5' }] },
      ],
    },
    /Prepare express shipping: .nvmrc \(actions\/cache from v4 to v5\)/,
  ],
])('%j is put in words', (details, expected) => {
  const text = words(goodFails(details));
  expect(text).toMatch(expected);
  if (!details.releaseSearch) expect(text).not.toMatch(/no commit .*to blame/);
});

it('a bump lists its first packages at once, and the rest in a fold', () => {
  const bumped = Array.from({ length: 20 }, (_, index) => ({
    name: `p${index}`,
    from: index ? '1.0.0' : null,
    to: '2.0.0',
  }));
  const [firstScreen, ...folds] = renderMarkdown(reportOf(found({ bumped })), NIGHTLY, 60_000).body.split('<details>');
  expect(firstScreen).toMatch(/It moved 20 packages[^]*`p0` +\| none +\| `2.0.0`/);
  expect([firstScreen.includes('`p19`'), folds.join().includes('`p19`')]).toEqual([false, true]);
});
