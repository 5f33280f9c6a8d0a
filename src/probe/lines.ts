import { StringDecoder } from 'node:string_decoder';

const LONGEST_LINE = 32 * 1024;
// Colours and cursor moves, links and titles, and the short escapes. Node's own pattern is quadratic on some lines.
// eslint-disable-next-line no-control-regex
const ESCAPES = /\u001b(?:\[[0-?]*[ -/]*[@-~]|\][^\u0007\u001b\n]*(?:\u0007|\u001b\\)|[ -/]*[0-~])/g;

/**
 * Turns a stream of bytes into pieces of colourless text that hold whole lines. A line that is too long comes in
 * several pieces; all but its first are marked as `continued` and come alone.
 */
export class LineReader {
  readonly #decoder = new StringDecoder('utf8');
  readonly #emit: (text: string, continued: boolean) => void;
  #pending = '';
  #continued = false;

  constructor(emit: (text: string, continued: boolean) => void) {
    this.#emit = (text, continued) => emit(plainText(text), continued);
  }

  readonly write = (chunk: Buffer): void => {
    let text = this.#pending + this.#decoder.write(chunk);
    const restOfLine = this.#continued ? text.indexOf('\n') + 1 : 0;
    if (restOfLine > 0) {
      this.#emit(text.slice(0, restOfLine), true);
      this.#continued = false;
      text = text.slice(restOfLine);
    }
    const whole = text.lastIndexOf('\n') + 1;
    if (whole > 0) this.#emit(text.slice(0, whole), false);
    this.#pending = text.slice(whole);
    if (this.#pending.length > LONGEST_LINE) {
      this.#emit(this.#pending, this.#continued);
      this.#pending = '';
      this.#continued = true;
    }
  };

  end(): void {
    const rest = this.#pending + this.#decoder.end();
    if (rest !== '') this.#emit(`${rest}\n`, this.#continued);
  }
}

/** Without a terminal's escapes, and with \n for every line break. */
export function plainText(text: string): string {
  const plain = text.includes('\u001b') ? text.replace(ESCAPES, '') : text;
  return plain.includes('\r') ? plain.replace(/\r+\n?/g, '\n') : plain;
}
