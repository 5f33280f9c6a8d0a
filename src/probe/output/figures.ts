const MOST_FIGURES = 24;
const FIGURE =
  /(?:(\p{L}[\p{L}_./-]{0,60})[^\p{L}\d]{1,8}|^\W{0,20})(\d{1,3}(?:,\d{3})+|\d{1,15}(?:\.\d{1,9})?)(?=\s?(\p{L}{0,20}))/gu;
// Test counts and the line numbers of stack frames are numbers too, but measure nothing that has a limit.
const NO_MEASUREMENT =
  /\b(?:[Tt]ests?|pass(?:ed|ing)?|specs?|examples?)\b[ :]+\d|\d (?:tests?|pass|fail|spec|example)|:\d+:\d+|, line \d/;

/** The numbers in some lines, each by the word before it or, where it begins its line, the word after. The last ones win. */
export function figuresIn(lines: readonly string[]): Record<string, number> | undefined {
  const figures = lines
    .filter((line) => !NO_MEASUREMENT.test(line))
    .flatMap((line) => [...line.matchAll(FIGURE)])
    .map(
      ([, before, digits, after]) => [(before ?? after!).toLowerCase(), Number(digits!.replaceAll(',', ''))] as const,
    );
  return figures.length > 0 ? Object.fromEntries(figures.slice(-MOST_FIGURES)) : undefined;
}
