// Colours and cursor moves, links and titles, and the short escapes. Node's own pattern is quadratic on some lines.
// eslint-disable-next-line no-control-regex
const ESCAPES = /\u001b(?:\[[0-?]*[ -/]*[@-~]|\][^\u0007\u001b\n]*(?:\u0007|\u001b\\)|[ -/]*[0-~])/g;

/** Without a terminal's escapes, and with \n for every line break. */
export function plainText(text: string): string {
  const plain = text.includes('\u001b') ? text.replace(ESCAPES, '') : text;
  return plain.includes('\r') ? plain.replace(/\r+\n?/g, '\n') : plain;
}
