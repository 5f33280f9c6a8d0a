/** Cheap enough to run over every piece of the output. Only lines that match get a closer look. */
export const MAY_TELL =
  /error|fail|not ok|exception|panic|fatal|assert|expect|cannot|can't|could not|not found|no such|no test|denied|undefined|mismatch|missing|[✖●]/i;

const PASSING = /^\s*(ok\b|✔|✓|√|PASS|# Subtest|▶|ℹ|=== RUN|--- PASS)|\b(ok|PASSED)$|\bwarning\b/;
// Runners print these for any failure, so they say nothing about which one it is.
const BOILERPLATE = [
  /^\s*(npm (ERR!|error)|make(\[\d+\])?: \*\*\*|Traceback |at |# (fail|pass|tests)|failureType:|code: |name: |operator: |ELIFECYCLE|error Command failed)/,
  /^\s*(FAILED \(|Test Files |Tests:? |Test Suites: |test result: |error: (test failed|could not compile|aborting)|collect2: )/,
  /^\s*(throw |[⎯=_-]{3}|✖ (failing tests|\d+ problems?)|error: ('test failed'|'\d+ subtests? failed'|\|-))/,
];
const MISSING =
  /No such file or directory|: (command )?not found|: Permission denied|Cannot find module|can't open|cannot open|Could not find '|No test files found|No tests found|no tests ran|file or directory not found|Missing script|No module named|No rule to make target/i;

/** These list a suite after its tests, further left. */
const NESTED_FORMATS = [
  /^(\s*)not ok \d+ (?:- )?(?!.*# (?:TODO|SKIP))(.+)$/,
  /^(\s*)✖ (?!failing tests|\d+ problem)(.+?)(?: \([\d.]+m?s\))?$/,
];
const FLAT_FORMATS = [
  /^\s*FAIL +(?:\|\S+\| )?(\S+ (?:> .+|\[ .+ \]))$/, // Vitest
  /^\s*● (?!Console)(.+)$/, // Jest
  /^(?:FAIL|ERROR): (\w+) \(([\w.]+?)(?:\.\1)?\)/, // unittest
  /^(?:FAILED|ERROR) (\S+\.py(?:::\S+)?)/, // pytest
  /^\s*--- FAIL: (\S+)/, // go test
  /^test (\S+) \.\.\. FAILED$/, // cargo test
  /^(\S+?):\d+(?::\d+)?: (?:fatal )?error: (.+)$/, // gcc, clang, javac
  /^(\S+?)(?:\(\d+,\d+\):|:\d+:\d+ -) error (TS\d+: .+)$/, // tsc
  /(undefined reference to .+)$/, // ld
];

const EMPTY_WORDS = new Set(
  'a an and at be but error errors fail failed failing fails failure for in is it not of ok on or test tests the to was with'.split(
    ' ',
  ),
);

/** A test file that fails as a whole does so for any reason, so its name says as little as the runner's own lines. */
export const isWholeFile = (name: string): boolean =>
  /^\S+\.(?:[cm]?[jt]sx?|py)(?: \[ .* \])?$|\b_FailedTest$/.test(name);

export const isBoilerplate = (line: string): boolean =>
  BOILERPLATE.some((pattern) => pattern.test(line)) || isWholeFile(failureName(line)?.name ?? '');

export const isErrorLine = (line: string): boolean =>
  MAY_TELL.test(line) && !PASSING.test(line) && !isBoilerplate(line);

export const saysMissing = (line: string): boolean => MISSING.test(line) && !PASSING.test(line);

/** The failing test or compiler error that a line announces. `depth` is given where suites enclose tests. */
export function failureName(line: string): { name: string; depth?: number } | undefined {
  for (const format of NESTED_FORMATS) {
    const match = format.exec(line);
    if (match) return { name: withoutPlaces(match[2]!), depth: match[1]!.length };
  }
  for (const format of FLAT_FORMATS) {
    const match = format.exec(line);
    if (match) return { name: withoutPlaces(match.slice(1).join(' ')) };
  }
  return undefined;
}

/** Leaves out what differs between two runs of one failure: folders, times and addresses. */
function withoutPlaces(text: string): string {
  return text
    .replace(/(?:file:\/\/|\b[A-Za-z]:)?(?<![\w.])[/\\](?:[\w.@+~-]+[/\\])+/g, '')
    .replace(/0x[0-9a-f]+|\b\d+(?:\.\d+)? ?m?s\b|\d{4}-\d\d-\d\d[T ][\d:.]+Z?/gi, '#')
    .replace(/[‘’`]/g, "'")
    .trim()
    .slice(0, 200);
}

/** The words by which two lines are compared. Whatever holds a digit is a value, an id or a place, and is left out. */
export function tellingWords(line: string): string {
  const words =
    withoutPlaces(line.replace(/\S*\/(?:tmp|temp|_temp)\/\S*/gi, ''))
      .toLowerCase()
      .match(/[\p{L}\p{N}_]+/gu) ?? [];
  return [...new Set(words.filter((word) => !/\d|^[a-z]$/.test(word) && !EMPTY_WORDS.has(word)))].join(' ');
}
