import { toHtml } from 'hast-util-to-html';
import type { BlockContent } from 'mdast';
import { toHast } from 'mdast-util-to-hast';

// Mail programs drop style sheets, so each element carries its own.
const STYLES: Record<string, string> = {
  pre: 'background:#f6f8fa;padding:12px;border-radius:6px;white-space:pre-wrap;font-size:13px',
  code: 'font-family:ui-monospace,Menlo,Consolas,monospace;background:#f6f8fa',
  li: 'margin:4px 0',
  blockquote: 'margin:0;padding-left:12px;border-left:4px solid #d1d9e0',
};
const DIFF_STYLES: Record<string, string> = {
  '+': 'background:#dafbe1;color:#116329',
  '-': 'background:#ffebe9;color:#82071e',
};
const BODY_STYLE = 'font-family:system-ui,sans-serif;font-size:15px;line-height:1.45;color:#1f2328;max-width:760px';

const colourDiff = (diff: string) =>
  diff.split(/(?<=\n)/).map((line) => ({
    type: 'element' as const,
    tagName: 'span',
    properties: { style: DIFF_STYLES[line[0] ?? ''] },
    children: [{ type: 'text' as const, value: line }],
  }));

export function writeHtml(blocks: readonly BlockContent[]): string {
  const tree = toHast({
    type: 'root',
    children: blocks.filter((block) => block.type !== 'code' || block.lang !== 'mermaid'),
  });
  const style = (node: typeof tree) => {
    if (node.type === 'element' && STYLES[node.tagName]) node.properties.style = STYLES[node.tagName];
    if (node.type === 'element' && String(node.properties.className) === 'language-diff')
      node.children = node.children.flatMap((child) => (child.type === 'text' ? colourDiff(child.value) : []));
    if ('children' in node) node.children.forEach(style);
  };
  style(tree);
  return `<!doctype html><html><head><meta charset="utf-8"></head><body style="${BODY_STYLE}">${toHtml(tree)}</body></html>`;
}
