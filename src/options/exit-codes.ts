import { quoted } from '../errors.ts';
import { readWords } from './lists.ts';

const SKIP_CODE = 125;
const FIRST_ABORT_CODE = 128;
const LAST_POSIX_CODE = 255;
const WINDOWS_CODES = 2 ** 32;

const isReserved = (code: number) => code === SKIP_CODE || code >= FIRST_ABORT_CODE;

export const readBadExitCodes = (text: string): number[] => {
  const isRange = (entry: string) => /^\d{1,3} [-–] \d{1,3}$/.test(entry);
  return [...new Set(readWords(readExitCodes, isRange)(text).flat())];
};

/** One code or a range, as the codes in it that would otherwise skip or abort. */
function readExitCodes(text: string): number[] {
  const codes = codesIn(text).filter(isReserved);
  if (codes.length > 0) return codes;
  throw new Error(
    `${quoted(text)} is not a code that skips or aborts. Give 125, one from 128 to 255, a range such as 128-255, ` +
      'or a Windows code such as 0xC0000005.',
  );
}

function codesIn(text: string): number[] {
  const range = /^(\d{1,3}) ?(?:[-–]|\.\.) ?(\d{1,3})$/.exec(text);
  if (range) {
    const [first, last] = [Number(range[1]), Number(range[2])];
    return first > last || last > LAST_POSIX_CODE ? [] : Array.from({ length: last - first + 1 }, (_, n) => first + n);
  }
  // Windows shows one crash as 3221225477, 0xC0000005 or -1073741819.
  if (/^-\d{1,10}$/.test(text)) return -Number(text) <= WINDOWS_CODES / 2 ? [Number(text) >>> 0] : [];
  return /^(?:\d+|0x[\da-f]+)$/i.test(text) && Number(text) < WINDOWS_CODES ? [Number(text)] : [];
}
