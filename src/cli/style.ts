import { styleText } from 'node:util';
import { PLAIN, type TextStyle } from '../report/writers/text.ts';

export type Screen = Pick<NodeJS.WriteStream, 'isTTY' | 'columns' | 'hasColors'>;

export interface ScreenStyle extends TextStyle {
  /** For what matters less than the result. */
  faint: (text: string) => string;
}

// Longer lines are hard to read, and shorter ones hold no sentence.
const WIDEST = 100;
const NARROWEST = 20;
const NO_BREAK_SPACE = '\u00a0';

export const isLive = (screen: Screen): boolean => screen.isTTY === true && process.env.TERM !== 'dumb';

/** Lines broken at words, and colour, on a terminal. A pipe gets a paragraph a line, so that it can be searched. */
export async function styleFor(screen: Screen): Promise<ScreenStyle> {
  if (!screen.isTTY) return { ...PLAIN, faint: (text) => text };
  // Loaded only for a terminal, as it is slow to start.
  const { default: wrapAnsi } = await import('wrap-ansi');
  const width = () => Math.max(NARROWEST, Math.min(WIDEST, screen.columns || 80));
  const paint = (format: 'bold' | 'dim' | 'red' | 'green', text: string) =>
    screen.hasColors() ? styleText(format, text, { validateStream: false }) : text;
  return {
    wrap: (text, indent) =>
      wrapAnsi(text, width() - indent.length)
        .replaceAll('\n', `\n${indent}`)
        .replaceAll(NO_BREAK_SPACE, ' '),
    code: (text) => (text.length <= width() / 2 ? text.replaceAll(' ', NO_BREAK_SPACE) : text),
    strong: (text) => paint('bold', text),
    faint: (text) => paint('dim', text),
    diffLine: (line) =>
      /^-(?!-- )/.test(line) ? paint('red', line) : /^\+(?!\+\+ )/.test(line) ? paint('green', line) : line,
    rule: (label = 'Result') => paint('bold', `── ${label} `.padEnd(width(), '─')),
  };
}
