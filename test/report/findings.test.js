import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { focusOn } from '../../src/formats/report.ts';
import { describeReport } from '../../src/report/describe.ts';
import { renderAnnouncement, renderMarkdown, renderShared, renderSummary } from '../../src/report/writers/markdown.ts';
import { liveText, toHtml } from '../support/pages.js';
import * as sample from '../support/reports.js';

const { CULPRIT, LATER, NIGHTLY, PINPOINTED, failing, finding, found, goodFails, reportOf } = sample;
const cents = found();
const shipping = found({ tests: ['shipping is free'], failure: failing('490 !== 0', { commit: LATER }) }, LATER);
const feed = goodFails({ tests: ['feed loads'], failure: failing('the feed is retired', { test: 'feed loads' }) });
const stuck = finding({ status: 'incomplete', budget: 'time-limit', candidates: [CULPRIT] }, { tests: ['a', 'b'] });
const night = reportOf([cents, shipping, feed, stuck]);

describe('a night with several findings', () => {
  it('gives each culprit an issue that names only its own tests', () => {
    const { title, body } = renderMarkdown(focusOn(night, shipping), NIGHTLY, 60_000);
    expect(body).toMatch(/shipping is free[^]*490 !== 0/);
    expect(title + body).not.toMatch(/cents are not lost|1998|feed loads/);
  });

  it('gives the others one issue, with the way to resume once', () => {
    const rebisect = { command: 'gh workflow run rebisect.yml', workflowExists: true };
    const { title, body } = renderShared(night, [feed, stuck], { ...NIGHTLY, rebisect }, 60_000);
    expect(title).toBe('"feed loads" and 2 more fail, and no commit is named [Nightly / test]');
    expect(body).toMatch(
      /^\*\*3 tests fail\*\*[^]*\*\*`feed loads` fails[^]*the feed is retired[^]*broke `a` and 1 more/,
    );
    expect(body.split(rebisect.command)).toHaveLength(2);
    expect(body).not.toMatch(/cents are not lost|shipping is free/);
  });

  it('lets a lone failure without a culprit keep its own page', () => {
    expect(renderShared(night, [feed], NIGHTLY, 60_000)).toEqual(renderMarkdown(focusOn(night, feed), NIGHTLY, 60_000));
  });

  it('lists all in the summary, with the issue of each', () => {
    const contexts = new Map([
      [cents, { issueUrl: 'https://github.example/issues/7' }],
      [shipping, { unfiled: true }],
    ]);
    const summary = renderSummary(night, (each) => contexts.get(each) ?? {}, 300_000);
    expect(summary).toMatch(/^## firstbad: found\n/);
    expect(summary).toContain('| `cents are not lost` | `3333333` `Speed up the checkout` | [#7](');
    expect(summary).toContain('| `shipping is free` | `4444444` `Prepare express shipping` | not filed yet |');
    expect(summary.match(/^\*\*What to do/gm)).toHaveLength(4);
  });

  it('prints all as text, in order', () => {
    expect(describeReport(night)).toMatch(
      /^== Finding 1 of 4 ==[^]*Speed up[^]*2 of 4[^]*Prepare express[^]*3 of 4[^]*feed loads[^]*4 of 4[^]*not finished/,
    );
  });
});

describe('a page that is too long', () => {
  const long = (index) =>
    goodFails({ tests: [`test ${index} ${'x'.repeat(200)}`], failure: failing(`${'y'.repeat(300)}\n`.repeat(60)) });
  const many = Array.from({ length: 120 }, (_, index) => long(index));

  it.each([0, 900, 4000, 20_000])('shrinks to %i characters and leaves nothing open', (limit) => {
    const report = reportOf(many);
    const pages = [
      renderMarkdown(report, NIGHTLY, limit).body,
      renderShared(report, many, NIGHTLY, limit).body,
      renderSummary(report, () => NIGHTLY, limit),
    ];
    for (const page of pages) {
      expect(page.length).toBeLessThanOrEqual(limit);
      expect(toHtml(`${page}\nThe end`)).toMatch(/<p>The end<\/p>$/);
      expect(page.split('<details>').length).toBe(page.split('</details>').length);
      if (limit >= 4000) expect(page).toContain('test 0 ');
    }
  });
});

it('keeps foreign text inert in every field and on every page', () => {
  const pieces = [
    '@victim',
    '#12',
    '`',
    '```',
    '\n',
    '|',
    '\\',
    '<img src=x>',
    '[a](http://evil.test)',
    '<!-- firstbad',
    '\u001b[2J',
    '\ud800',
    ' ',
    '**',
    ')',
  ];
  const foreign = fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 6 }).map((parts) => parts.join(''));
  const check = (text) => {
    const failure = failing(text, { test: text });
    const fault = { kind: 'disk', line: text };
    const findings = [
      found({
        tests: [text, text],
        failure,
        reproduce: text,
        lines: [{ ...PINPOINTED.lines[0], path: text }],
        pinpoint: { diff: text, hunks: 1, of: 2, patch: text },
        carried: { from: LATER, paths: [text] },
        observations: [sample.runLine(CULPRIT, 'bad', { installed: text })],
      }),
      goodFails({ tests: [text], failure, unknownCommand: text }),
      finding({ status: 'incomplete', cause: 'environment', fault, control: LATER, candidates: [] }, { tests: [text] }),
    ];
    const report = reportOf(findings, { name: text, script: { run: text }, editsSetAside: 1, editedFiles: [text] });
    const place = { job: 'a', jobName: text, branch: text, state: 'fails', lastSeen: '2026-01-01', legs: 2 };
    const places = [
      { ...place, listedAs: text, values: { [text]: text } },
      { ...place, listedAs: `${text}2`, values: { [text]: '2' }, state: 'passes' },
      { ...place, job: 'b', listedAs: text },
    ];
    const context = { ...NIGHTLY, branch: text, repository: text, places, otherStepFailed: text };
    context.runnerChanges = [{ what: text, from: text, to: text }];
    const issues = [renderMarkdown(report, context, 60_000), renderShared(report, findings.slice(1), context, 60_000)];
    const comments = [renderSummary(report, () => context, 300_000), renderAnnouncement(report, context)];
    for (const { title } of issues) expect(title).not.toMatch(/@\w|#\d|\p{Cc}/u);
    for (const markdown of [...issues.map(({ body }) => body), ...comments]) {
      expect(liveText(markdown)).not.toMatch(/victim|#12|evil/);
      expect(toHtml(markdown)).not.toMatch(/<img|href="http:\/\/evil|<!--/);
      expect(markdown).not.toContain('<!-- firstbad');
    }
    expect(describeReport(report, { context })).not.toMatch(/[^\P{Cc}\n\t]/u);
  };
  fc.assert(fc.property(foreign, check), { seed: 1, numRuns: 10 });
});
