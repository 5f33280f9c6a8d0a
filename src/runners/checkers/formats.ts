// How type checkers and linters print a complaint.

export interface Complaint {
  /** The checker. For one that is not known, the ending of the file's name stands in. */
  tool: string;
  file: string;
  /** Its line, and perhaps its column. */
  position: string;
  text: string;
  rule: string;
  /** Nothing but its checker prints such a line. */
  isDistinct: boolean;
}

const FILE = String.raw`(?<file>(?:[A-Z]:)?[^\s:()"'<>][^:"'<>]{0,300}?\.\w{1,10})`;
const WORD_FILE = String.raw`(?<file>(?:[A-Z]:)?[^\s:"'<>]{1,300}\.[A-Za-z]\w{0,9})`;
const POSITION = String.raw`(?<position>\d+(?:[:,]\d+)*)`;
const format = (source: string) => new RegExp(`^${source}$`);

/** The first that matches counts. Those with `below` take the rest from the line or heading above them. */
const FORMATS: { tool?: string; line: RegExp; below?: RegExp }[] = [
  { tool: 'tsc', line: format(String.raw`${FILE}[(:]${POSITION}(?:\):| -) error (?<text>(?<rule>TS\d+): .*)`) },
  { tool: 'mypy', line: format(String.raw`${FILE}:${POSITION}: error: (?<text>.* {2}\[(?<rule>[a-z-]+)\])`) },
  {
    tool: 'eslint',
    line: format(String.raw` +${POSITION} +error {2,}(?<text>\S.*?(?: {2}(?<rule>[\w@/-]+))?)`),
    below: format(FILE),
  },
  {
    tool: 'ruff',
    line: format(String.raw` +--> ${FILE}:${POSITION}`),
    below: format(String.raw`(?<text>(?<rule>[A-Z]+\d+) .*)`),
  },
  { line: format(String.raw`${WORD_FILE}:${POSITION}:? (?<text>(?:(?<rule>[A-Z]+\d+)\b)?.*\w.*)`) },
];

export const SIGN = /^(?:\S[^:\n]{0,300}\.\w{1,10}[(:]\d| +\d+:\d+ +error | +--> )/m;

const HARMLESS = /^\W*(?:\w*warning|note|info|hint|help|remark)\b/i;
/** A compiler stops at the first file that fails, and what fails then is the build. */
const isOfCompiler = ({ file, text }: Complaint) =>
  file.endsWith('.go')
    ? !/ \([\w-]+\)$/.test(text)
    : /\.(?:[ch](?:c|h|pp|xx|u)?|mm?|java|kt|scala|swift|zig|f\d*)$/i.test(file) && /^(?:fatal )?error\b/i.test(text);

/** `heading` is the last line at the margin before this one. */
export function readComplaint(line: string, heading: string): Complaint | 'harmless' | undefined {
  for (const { tool, line: pattern, below } of FORMATS) {
    const own = pattern.exec(line)?.groups;
    const above = own && below?.exec(heading)?.groups;
    if (!own || (below && !above)) continue;
    const { file = '', position = '', text = '', rule = '' } = { ...above, ...own };
    const complaint = {
      tool: tool ?? file.slice(file.lastIndexOf('.')),
      file,
      position: position.replace(',', ':'),
      text: text.replace(/ {2,}/g, ' '),
      rule,
      isDistinct: tool !== undefined,
    };
    if (tool) return complaint;
    return HARMLESS.test(text) ? 'harmless' : isOfCompiler(complaint) ? undefined : complaint;
  }
  return undefined;
}

/** What may follow a checker's complaints: extracts of the source, its count, and the words of what called it. */
export const CLOSING =
  /^(?:$|\s|[-^~*=]+(?:$| )|\d+ +\||help: |\[\*\] |Found \d|\d+ .*\b(?:issue|error|problem|offense|warning)|\d+$|Your code has been rated|g?make(?:\[\d+\])?: |npm (?:error|ERR!)|\[?ELIFECYCLE|error Command failed|info Visit|\S+: (?:exit \d|FAIL code)|nox > )/;

/** As coverage.py, pytest-cov, Jest, and Vitest, c8 and nyc put it. */
export const LOW_COVERAGE =
  /^(?:(?:ERROR: )?Coverage failure: |FAIL Required test coverage |Jest: .{1,200} threshold .{0,40}not met|ERROR: Coverage for )/m;
