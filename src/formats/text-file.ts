/** Reads UTF-8 or UTF-16, which PowerShell writes, with or without a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const [first, second] = bytes;
  // Our files start with an ASCII character, so a zero byte shows UTF-16 where there is no mark.
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const even = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
  const text =
    littleEndian || bigEndian ? (bigEndian ? even.swap16() : even).toString('utf16le') : bytes.toString('utf8');
  return text.replace(/^\ufeff/, '');
}
