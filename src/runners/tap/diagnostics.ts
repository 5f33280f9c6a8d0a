import type { Message } from '../reading/message.ts';
import { indentOf } from '../reading/runner.ts';

const MOST_LINES = 60;
const MOST_FIELDS = 30;
const FIELD = /^(\w+):(?: +(.*))?$/;
const NEXT_TEST = /^ *(?:(?:not )?ok\b|# Subtest: |1\.\.\d)/;

/**
 * The lines below a result in TAP: a YAML block, indented text or comments. Runners write the block by hand and often
 * get YAML wrong, so it is only split into its fields.
 */
export class Diagnostics {
  readonly #indent: number;
  readonly #message: Message | undefined;
  readonly #fields = new Map<string, string[]>();
  #state: 'start' | 'text' | 'block' | 'over' = 'start';
  #fieldIndent: number | undefined;
  #current: string[] = [];

  constructor(indent: number, message: Message | undefined) {
    this.#indent = indent;
    this.#message = message;
  }

  /** Says whether the line belongs here. */
  read(line: string): boolean {
    const [indent, text] = [indentOf(line), line.trim()];
    if (this.#state === 'over') return false;
    if (this.#state === 'block') {
      if (text !== '' && indent <= this.#indent) return !NEXT_TEST.test(line);
      if (text === '...' && indent <= this.#indent + 2) this.#state = 'over';
      else this.#readField(line, indent, text);
      return true;
    }
    if (this.#state === 'start' && text === '---') this.#state = 'block';
    else if (!this.#message || NEXT_TEST.test(line)) return false;
    else if (indent > this.#indent || /^#(?: |$)/.test(text)) {
      // A comment after an assertion without a block is tape's next heading.
      if (indent <= this.#indent && !this.#message.isEmpty && this.#state === 'start') return false;
      if (/^# (?:tests|pass|fail) +\d+$/.test(line)) return false;
      this.#state = 'text';
      this.#message.addJavaScript(line.replace(/^ *# ?/, ''));
    } else return false;
    return true;
  }

  field(name: string): string | undefined {
    const value = this.#fields.get(name)?.join('\n');
    return value?.replace(/^(['"`])(.*)\1$/, (_, _quote, inner: string) => inner.replaceAll('\\\\', '\\'));
  }

  /** Puts the fields that tell something into the message. */
  finish(): void {
    const message = this.#message;
    if (!message) return;
    const text = this.field('error') ?? this.field('message') ?? '';
    if (text && (text !== 'test failed' || message.isEmpty)) for (const line of text.split('\n')) message.addText(line);
    const names = text.includes('+ actual - expected') ? [] : ['expected', 'wanted', 'actual', 'found', 'got', 'diff'];
    for (const name of names.filter((known) => this.#fields.has(known))) {
      const lines = this.#fields.get(name)!;
      if (lines.length === 1) message.addText(`${name}: ${lines[0]}`);
      else for (const line of [`${name}:`, ...lines.map((value) => `  ${value}`)]) message.addText(line);
    }
    for (const line of [...(this.#fields.get('at') ?? []), ...(this.#fields.get('stack') ?? [])]) {
      if (/:\d+:\d+\)?$/.test(line)) message.addJavaScript(`at ${line.trim().replace(/^at /, '')}`);
    }
  }

  #readField(line: string, indent: number, text: string): void {
    this.#fieldIndent ??= indent;
    const field = indent === this.#fieldIndent ? FIELD.exec(text) : null;
    if (field) {
      this.#current = field[2] && !/^[|>][-+]?$/.test(field[2]) ? [field[2]] : [];
      if (this.#fields.size < MOST_FIELDS) this.#fields.set(field[1]!, this.#current);
    } else if (this.#current.length < MOST_LINES)
      this.#current.push(line.slice(Math.min(indent, this.#fieldIndent + 2)));
  }
}
