import { quote } from 'shlex';
import type { Word } from './shell-words.ts';

/** A word of the user's, which is kept as written, or a new one, which is quoted. */
export type Argument = Word | string;

export const written = (start: string, args: readonly Argument[]): string =>
  [start, ...args.map((word) => (typeof word === 'string' ? quote(word) : word.raw))].join(' ');

/** An option with its values, or a word by itself. */
export interface Item {
  /** The option's name with its dashes. Empty for an operand. */
  name: string;
  value: string | undefined;
  words: Word[];
  /** It may be an operand: a variable, or a word after an option that is not known. */
  isUnclear: boolean;
}

export interface Syntax {
  /** Options without a value. */
  flags: RegExp;
  /** Options that are known to take one. Any other is assumed to. */
  valued: RegExp;
  /** Options that take every word up to the next option. */
  lists?: RegExp;
}

/** A runner's arguments, which can be changed without disturbing the others. */
export class Arguments {
  #items: Item[] = [];

  constructor(words: readonly Word[], { flags, valued, lists }: Syntax) {
    for (const word of words) {
      const last = this.#items.at(-1);
      const wantsValue = last?.name && (lists?.test(last.name) || (last.value === undefined && !flags.test(last.name)));
      if (word.text.startsWith('-')) {
        const [, name = '', value] = /^([^=]*)(?:=([^]*))?$/.exec(word.text)!;
        // As in -kname.
        const isJoined =
          /^-\w./.test(word.text) && !valued.test(name) && !flags.test(name) && valued.test(name.slice(0, 2));
        const option = isJoined ? { name: name.slice(0, 2), value: word.text.slice(2) } : { name, value };
        this.#items.push({ ...option, words: [word], isUnclear: false });
      } else if (wantsValue) {
        last.value ??= word.text;
        last.words.push(word);
        last.isUnclear = !valued.test(last.name) && !lists?.test(last.name);
      } else this.#items.push({ name: '', value: word.text, words: [word], isUnclear: word.isDynamic });
    }
  }

  /** The words that are surely no option's. */
  get operands(): string[] {
    return this.#items.filter(({ name, isUnclear }) => !name && !isUnclear).map(({ value }) => value!);
  }

  get isUnclear(): boolean {
    return this.#items.some(({ isUnclear }) => isUnclear);
  }

  get words(): Word[] {
    return this.#items.flatMap(({ words }) => words);
  }

  find(names: RegExp): Item | undefined {
    return this.#items.findLast(({ name }) => name && names.test(name));
  }

  remove(isUnwanted: RegExp | ((item: Item) => boolean)): void {
    const test = isUnwanted instanceof RegExp ? ({ name }: Item) => name !== '' && isUnwanted.test(name) : isUnwanted;
    this.#items = this.#items.filter((item) => !test(item));
  }

  removeOperands(): void {
    this.remove(({ name, isUnclear }) => !name && !isUnclear);
  }
}

/** The words before and after the first that matches. The second list begins with that word. */
export function splitAt(words: readonly Word[], separator: RegExp): [Word[], Word[]] {
  const at = words.findIndex(({ text }) => separator.test(text));
  return at < 0 ? [[...words], []] : [words.slice(0, at), words.slice(at)];
}
