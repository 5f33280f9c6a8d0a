import type { Nodes } from 'mdast';

/** Blocks as plain text, for a terminal or a mail. With `links`, their addresses are listed at the end. */
export function writeText(blocks: readonly Nodes[], { links }: { links: boolean }): string {
  const addresses = new Map<string, string>();
  const write = (node: Nodes): string => {
    const inner = (separator: string) => ('children' in node ? node.children.map(write).join(separator) : '');
    switch (node.type) {
      case 'text':
        return node.value;
      case 'inlineCode':
        return node.value.includes(' ') ? `"${node.value}"` : node.value;
      case 'code':
        return node.lang === 'mermaid' ? '' : node.value.replace(/^/gm, '    ');
      case 'link':
        addresses.set(node.url, inner(''));
        return inner('');
      case 'list':
        return inner('\n');
      case 'listItem':
        return `- ${inner('\n')}`;
      default:
        return inner('');
    }
  };
  const paragraphs = blocks.map(write);
  if (links) paragraphs.push([...addresses].map(([url, label]) => `${label}: ${url}`).join('\n'));
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}

/** Keeps a line of foreign text from acting as a workflow command, should it end up in a runner's log. */
export const withoutWorkflowCommands = (text: string): string =>
  text.replace(/##(?=\[)/g, '##\u200b').replace(/^([\s\u0085]*:)(?=:)/gm, '$1\u200b');
