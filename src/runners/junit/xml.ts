import { Tokenizer } from 'htmlparser2';

/** Its message follows the file's name. */
export class MalformedXml extends Error {}

export type Attributes = ReadonlyMap<string, string>;

export interface XmlHandler {
  open: (name: string, attributes: Attributes) => void;
  /** May come in many pieces. Of a very long CDATA section, only the start and the end come. */
  text: (text: string) => void;
  close: () => void;
}

const KEPT_AT_EACH_END = 32 * 1024;
const LONGEST_ATTRIBUTE = 16 * 1024;
const MOST_ATTRIBUTES = 100;
const DEEPEST = 200;

/**
 * Reads XML in constant memory. The library's own parser would hold a whole CDATA section, and tests' output goes there.
 * It forgives what runners get wrong, such as control characters, but not tags that do not pair up. A DTD is skipped, so
 * only XML's own five entities and numeric ones are expanded.
 */
export class XmlReader {
  readonly #handler: XmlHandler;
  readonly #tokenizer: Tokenizer;
  readonly #open: string[] = [];
  #hasRoot = false;
  #tag = '';
  #attributes = new Map<string, string>();
  #attribute = { name: '', value: '' };
  /** The text from position `#start` on, less `#dropped` characters in its middle. */
  #window = '';
  #start = 0;
  #dropped = 0;
  #readUpTo = 0;

  constructor(handler: XmlHandler) {
    this.#handler = handler;
    const addToValue = (text: string) => {
      if (this.#attribute.value.length < LONGEST_ATTRIBUTE) this.#attribute.value += text;
    };
    const skip = (_: number, end: number) => void (this.#readUpTo = end);
    this.#tokenizer = new Tokenizer(
      { xmlMode: true },
      {
        onopentagname: (start, end) => {
          this.#tag = this.#take(start, end);
          this.#attributes = new Map();
        },
        onattribname: (start, end) => (this.#attribute = { name: this.#take(start, end), value: '' }),
        onattribdata: (start, end) => addToValue(this.#take(start, end)),
        onattribentity: (codePoint) => addToValue(String.fromCodePoint(codePoint)),
        onattribend: () => {
          const { name, value } = this.#attribute;
          if (this.#attributes.size < MOST_ATTRIBUTES) this.#attributes.set(name, value);
        },
        onopentagend: () => this.#openTag(),
        onselfclosingtag: () => {
          this.#openTag();
          this.#closeTag(this.#tag);
        },
        onclosetag: (start, end) => this.#closeTag(this.#take(start, end)),
        ontext: (start, end) => handler.text(this.#take(start, end)),
        ontextentity: (codePoint) => handler.text(String.fromCodePoint(codePoint)),
        oncdata: (start, end, endOffset) => handler.text(this.#take(start, end - endOffset)),
        oncomment: skip,
        ondeclaration: skip,
        onprocessinginstruction: skip,
        onend: () => {},
      },
    );
  }

  write(text: string): void {
    if (text === '') return;
    this.#window += text;
    this.#tokenizer.write(text);
    if (this.#readUpTo > this.#start) {
      this.#window = this.#window.slice(this.#positionOf(this.#readUpTo));
      this.#dropped = 0;
      this.#start = this.#readUpTo;
    }
    const excess = this.#window.length - 2 * KEPT_AT_EACH_END;
    if (excess <= 0) return;
    this.#window = this.#window.slice(0, KEPT_AT_EACH_END) + this.#window.slice(-KEPT_AT_EACH_END);
    this.#dropped += excess;
  }

  end(): void {
    if (!this.#hasRoot) throw new MalformedXml('is empty, cut off or not XML');
    if (this.#open.length > 0) throw new MalformedXml('is cut off');
  }

  #positionOf(index: number): number {
    const position = index - this.#start;
    return position <= KEPT_AT_EACH_END ? position : Math.max(KEPT_AT_EACH_END, position - this.#dropped);
  }

  #take(start: number, end: number): string {
    this.#readUpTo = end;
    return this.#window.slice(this.#positionOf(start), this.#positionOf(end));
  }

  #openTag(): void {
    // What a runner adds to an existing file would bring an earlier run's results with it.
    if (this.#hasRoot && this.#open.length === 0) throw new MalformedXml('holds several documents, one after another');
    if (this.#open.length >= DEEPEST) throw new MalformedXml(`is nested more than ${DEEPEST} deep`);
    this.#hasRoot = true;
    this.#open.push(this.#tag);
    this.#handler.open(this.#tag, this.#attributes);
  }

  #closeTag(name: string): void {
    if (this.#open.pop() !== name) throw new MalformedXml('is not well-formed XML: its tags do not pair up');
    this.#handler.close();
  }
}
