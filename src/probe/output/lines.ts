import { StringDecoder } from 'node:string_decoder';
import { plainText } from '../../runners/reading/plain-text.ts';

const LONGEST_LINE = 32 * 1024;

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
