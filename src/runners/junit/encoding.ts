import { isUtf8 } from 'node:buffer';
import { MalformedXml } from './xml.ts';

export type Decode = (bytes: Buffer) => string;

const DECLARED = /^\s{0,20}<\?xml\s[^>]{0,100}?encoding\s?=\s?["']([\w.:-]{1,40})["']/;
const UTF8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
const UNFINISHED_SEQUENCE = /(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/;

/** Chooses by a file's first bytes. They count for more than its declaration, which saving it again leaves as it was. */
export function decoderFor(head: Buffer): Decode {
  const start = head.toString('latin1', 0, 200);
  if (start.startsWith('\xff\xfe') || (head[0] !== 0 && head[1] === 0)) return streaming('utf-16le');
  if (start.startsWith('\xfe\xff') || head[0] === 0) return streaming('utf-16be');
  const declared = DECLARED.exec(start)?.[1];
  if (declared === undefined || /^(?:utf|ucs|unicode|(?:us-)?ascii)/i.test(declared)) return utf8OrLatin1();
  try {
    return streaming(declared.replace(/^latin-/i, 'latin'));
  } catch {
    throw new MalformedXml(`is in the encoding ${declared}, which cannot be read`);
  }
}

function streaming(encoding: string): Decode {
  const decoder = new TextDecoder(encoding);
  return (bytes) => decoder.decode(bytes, { stream: true });
}

/** Byte by byte, so that a stray one in some test's output does not change how another test's name is read. */
function utf8OrLatin1(): Decode {
  let held: Buffer = Buffer.alloc(0);
  return (chunk) => {
    const all = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const unfinished = UNFINISHED_SEQUENCE.exec(all.subarray(-3).toString('latin1'))?.[0].length ?? 0;
    const bytes = all.subarray(0, all.length - unfinished);
    held = all.subarray(bytes.length);
    if (isUtf8(bytes)) return bytes.toString();
    return bytes.toString('latin1').replace(UTF8_SEQUENCE, (sequence) => Buffer.from(sequence, 'latin1').toString());
  };
}
