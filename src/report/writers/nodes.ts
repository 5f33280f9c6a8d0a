import type {
  BlockContent,
  Code,
  InlineCode,
  Link,
  List,
  Paragraph,
  PhrasingContent,
  Strong,
  Table,
  Text,
} from 'mdast';

declare module 'mdast' {
  interface CodeData {
    /** To be pasted as it is, so plain text must not indent it. */
    verbatim?: boolean;
  }
  interface Data {
    /** What the command prints instead. */
    atDesk?: string;
  }
}

export interface Fold {
  summary: string;
  content: BlockContent[];
}

/** What is seen at once, and what opens on a click. */
export interface Section {
  lead: BlockContent[];
  folds: Fold[];
}

/** A page as a tree, from which the Markdown, the HTML and the plain text are all written. */
export interface Page extends Section {
  title: string;
}

export const NOTHING: Section = { lead: [], folds: [] };

export function joinSections(...parts: readonly (Section | BlockContent[])[]): Section {
  return {
    lead: parts.flatMap((part) => (Array.isArray(part) ? part : part.lead)),
    folds: parts.flatMap((part) => (Array.isArray(part) ? [] : part.folds)),
  };
}

export type Inline = PhrasingContent | PhrasingContent[];

// Control characters and those that turn the direction of text could make foreign text look like ours.
const INVISIBLE = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069\u2028\u2029]/gu;
const ZERO_WIDTH_SPACE = '\u200b';

const tame = (foreign: string) =>
  foreign.replace(INVISIBLE, '\ufffd').replace(/<!(?=--\s*\/?firstbad)/gi, `<!${ZERO_WIDTH_SPACE}`);

export function clip(value: string, length: number): string {
  return value.length > length ? `${value.slice(0, length).replace(/[\ud800-\udbff]$/, '')}…` : value;
}

export const oneLine = (foreign: string, length: number): string =>
  clip(tame(foreign.replace(/\s+/g, ' ').trim()), length);

/** A title cannot hold code spans for certain, so what GitHub would link is broken up instead. */
export const titleText = (foreign: string, length: number): string =>
  oneLine(foreign, length).replace(/[@#]|\bGH-|:(?=\/\/)/gi, `$&${ZERO_WIDTH_SPACE}`);

/** Our own words. */
export const text = (value: string): Text => ({ type: 'text', value });

/** Foreign text. GitHub finds no mention, reference or markup inside code. */
export const code = (foreign: string, length = 160): InlineCode => ({
  type: 'inlineCode',
  value: oneLine(foreign, length) || ' ',
});

/** An option of ours: an input in a workflow, and a flag on the command line. */
export const option = (name: string, value?: string): InlineCode => ({
  ...code(value === undefined ? name : `${name}: ${value}`),
  data: { atDesk: value === undefined ? `--${name}` : `--${name} ${value}` },
});

/** Our own words, where they fit only a workflow. */
export const inWorkflow = (value: string, atDesk = ''): Text => ({ ...text(value), data: { atDesk } });

export const codeBlock = (foreign: string, lang = 'text'): Code => ({ type: 'code', lang, value: tame(foreign) });

/** The literal parts are our words. A string put in is foreign and becomes code, so that none can be forgotten. */
export function say(
  parts: TemplateStringsArray,
  ...values: (Inline | string | number | undefined | false)[]
): PhrasingContent[] {
  const inline = (value: (typeof values)[number]): Inline =>
    typeof value === 'string' ? code(value) : typeof value === 'number' ? text(String(value)) : value || [];
  return parts.flatMap((part, index) => [...(part ? [text(part)] : []), ...[inline(values[index])].flat()]);
}

export const strong = (content: Inline): Strong => ({ type: 'strong', children: [content].flat() });
export const paragraph = (...content: Inline[]): Paragraph => ({ type: 'paragraph', children: content.flat() });

export const labelled = (label: string, content: Inline): PhrasingContent[] =>
  say`${strong(text(`${label}:`))} ${content}`;

export const link = (url: string | undefined, content: Text | InlineCode): Link | Text | InlineCode =>
  url && /^https?:\/\//.test(url) ? { type: 'link', url, children: [content] } : content;

export const joined = (items: readonly Inline[]): PhrasingContent[] =>
  items.flatMap((item, index) => [
    ...(index === 0 ? [] : [text(index === items.length - 1 ? ' and ' : ', ')]),
    ...[item].flat(),
  ]);

/** The first few, and how many more there are. */
export function someOf<T>(items: readonly T[], write: (item: T) => Inline, most = 5): PhrasingContent[] {
  const rest = items.length - most;
  return joined([...items.slice(0, most).map((item) => write(item)), ...(rest > 0 ? [text(`${rest} more`)] : [])]);
}

export function list(items: readonly (Inline | undefined | false)[]): List[] {
  const children = items.flatMap((item) =>
    item ? { type: 'listItem' as const, spread: false, children: [paragraph(item)] } : [],
  );
  return children.length > 0 ? [{ type: 'list', spread: false, children }] : [];
}

export function table(header: readonly string[], rows: readonly Inline[][]): Table {
  // Parsers disagree on a backslash before a pipe, and one reading would end the cell in the middle of its code.
  const safe = (node: PhrasingContent) =>
    node.type === 'inlineCode' ? { ...node, value: node.value.replaceAll('|', '¦') } : node;
  const row = (cells: readonly Inline[]) => ({
    type: 'tableRow' as const,
    children: cells.map((cell) => ({ type: 'tableCell' as const, children: [cell].flat().map(safe) })),
  });
  return { type: 'table', children: [row(header.map(text)), ...rows.map(row)] };
}
