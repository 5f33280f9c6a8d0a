import { micromark } from 'micromark';
import { gfm, gfmHtml } from 'micromark-extension-gfm';
import { renderMarkdown } from '../../src/report/writers/markdown.ts';

export const toHtml = (markdown) =>
  micromark(markdown, { allowDangerousHtml: true, extensions: [gfm()], htmlExtensions: [gfmHtml()] });

/** The text in which GitHub looks for mentions and references: all but code and links. */
export const liveText = (markdown) => toHtml(markdown).replace(/<(code|a)\b[^]*?<\/\1>/g, '');

export const mentionsIn = (markdown) =>
  [...liveText(markdown).matchAll(/(?<![\w/])@([\w-]+)/g)].map((match) => match[1]);

/** A report as its reader sees it, without the markup. */
export const readable = (report) => toHtml(renderMarkdown(report, {}, Infinity).body).replace(/<[^>]+>/g, '');

const ENTITIES = { '&lt;': '<', '&gt;': '>', '&quot;': '"', '&amp;': '&' };

/** What a reader gets by copying each code block. */
export const codeBlocksIn = (markdown) =>
  [...toHtml(markdown).matchAll(/<pre><code[^>]*>([^]*?)<\/code>/g)].map(([, html]) =>
    html.replace(/&\w+;/g, (entity) => ENTITIES[entity]),
  );
