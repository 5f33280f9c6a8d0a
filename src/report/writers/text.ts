import type { Nodes } from 'mdast';

/** What a terminal adds to plain text. */
export interface TextStyle {
  /** Breaks a paragraph into lines, and puts `indent` before all but the first. */
  wrap: (text: string, indent: string) => string;
  strong: (text: string) => string;
  /** Keeps a command or a name on one line. */
  code: (text: string) => string;
  diffLine: (line: string) => string;
  /** The line above a finding. Empty for none. */
  rule: (label: string | undefined) => string;
}

const unchanged = (text: string) => text;

export const PLAIN: TextStyle = {
  wrap: unchanged,
  strong: unchanged,
  code: unchanged,
  diffLine: unchanged,
  rule: (label) => (label === undefined ? '' : `== ${label} ==`),
};

/** Blocks as plain text, for a terminal or a mail. With `links`, their addresses are listed at the end. */
export function writeText(
  blocks: readonly Nodes[],
  { links, style = PLAIN, atDesk = false }: { links: boolean; style?: TextStyle; atDesk?: boolean },
): string {
  const addresses = new Map<string, string>();
  const write = (node: Nodes, indent = ''): string => {
    const inner = (separator: string, innerIndent = indent) =>
      'children' in node ? node.children.map((child) => write(child, innerIndent)).join(separator) : '';
    const deskWords = atDesk ? node.data?.atDesk : undefined;
    if (deskWords !== undefined) return node.type === 'inlineCode' ? style.code(deskWords) : deskWords;
    switch (node.type) {
      case 'text':
        return node.value;
      case 'inlineCode':
        return style.code(node.value.includes(' ') ? `"${node.value}"` : node.value);
      case 'code': {
        if (node.lang === 'mermaid') return '';
        if (node.data?.verbatim) return node.value;
        const paint = node.lang === 'diff' ? style.diffLine : unchanged;
        return node.value
          .split('\n')
          .map((line) => line && `    ${paint(line)}`)
          .join('\n');
      }
      case 'link':
        addresses.set(node.url, inner(''));
        return inner('');
      case 'strong':
        return style.strong(inner(''));
      case 'paragraph':
        return style.wrap(inner(''), indent);
      case 'list':
      case 'table':
        return inner('\n');
      case 'tableRow':
        return inner('  ');
      case 'listItem':
        return `- ${inner('\n', `${indent}  `)}`;
      default:
        return inner('');
    }
  };
  const paragraphs = blocks.map((block) => write(block));
  if (links) paragraphs.push([...addresses].map(([url, label]) => `${label}: ${url}`).join('\n'));
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}

/** Keeps a line of foreign text from acting as a workflow command, should it end up in a runner's log. */
export const withoutWorkflowCommands = (text: string): string =>
  text.replace(/##(?=\[)/g, '##\u200b').replace(/^([\s\u0085]*:)(?=:)/gm, '$1\u200b');
