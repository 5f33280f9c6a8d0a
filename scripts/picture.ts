// Draws the README's picture: the first screen of the demo's first issue. It needs Chromium on the PATH.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { execa } from 'execa';
import { micromark } from 'micromark';
import { gfm, gfmHtml } from 'micromark-extension-gfm';
import type { Report } from '../src/formats/report.ts';
import { firstScreenOf } from './first-screen.ts';

const WIDTH = 840;
const STYLE = `
  body { margin: 0; padding: 16px; font: 14px/1.5 'Liberation Sans', Helvetica, sans-serif; color: #1f2328; background: #fff }
  h1 { margin: 0 0 12px; font-size: 22px; font-weight: 400; line-height: 1.3 }
  main { padding: 2px 16px; border: 1px solid #d1d9e0; border-radius: 6px }
  p, ul, pre { margin: 12px 0 }
  code { padding: 2px 5px; font: 12px/1.45 'Liberation Mono', Menlo, monospace; background: #eff1f3; border-radius: 5px }
  pre { padding: 12px; background: #f6f8fa; border-radius: 6px }
  pre code { padding: 0; background: none }
  del, ins { text-decoration: none }
  del { color: #82071e; background: #ffebe9 }
  ins { color: #116329; background: #dafbe1 }`;

const toHtml = (markdown: string) => micromark(markdown, { extensions: [gfm()], htmlExtensions: [gfmHtml()] });
const withColouredDiff = (html: string) => html.replace(/^-.*/gm, '<del>$&</del>').replace(/^\+.*/gm, '<ins>$&</ins>');

const { stdout } = await execa(process.execPath, ['dist/cli.js', 'demo', '--json']);
const { title, body } = firstScreenOf(JSON.parse(stdout) as Report);
const folder = mkdtempSync(join(tmpdir(), 'firstbad-picture-'));
try {
  const page = join(folder, 'issue.html');
  const content = `${toHtml(`# ${title}`)}<main>${withColouredDiff(toHtml(body))}</main>`;
  const measure = '<script>document.title = document.body.offsetHeight</script>';
  writeFileSync(page, `<!doctype html><meta charset="utf-8"><style>${STYLE}</style><body>${content}${measure}`);
  const chromium = (...flags: string[]) =>
    execa('chromium', [
      ...['--headless', '--disable-gpu', '--no-first-run', '--hide-scrollbars', `--user-data-dir=${folder}`],
      ...['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'],
      // Chromium does not start as root with its sandbox.
      ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
      ...flags,
      pathToFileURL(page).href,
    ]);
  const height = /<title>(\d+)/.exec((await chromium('--dump-dom', `--window-size=${WIDTH},600`)).stdout)![1];
  const picture = resolve('docs/issue.png');
  await chromium(`--screenshot=${picture}`, `--window-size=${WIDTH},${height}`, '--force-device-scale-factor=2');
} finally {
  rmSync(folder, { recursive: true, force: true });
}
