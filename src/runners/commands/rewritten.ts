export interface Rewritten {
  text: string;
  /** The ids of the tests whose runner was found and narrowed. */
  selected: string[];
  /** A task runner leaves out the packages or environments that hold none of the tests. */
  isLimited?: boolean;
}

/** Runs each command, even if another fails. */
export function eachOf(parts: readonly Rewritten[]): Rewritten | undefined {
  if (parts.length <= 1) return parts[0];
  return {
    text: `(code=0; ${parts.map(({ text }) => `${text} || code=$?; `).join('')}exit $code)`,
    selected: parts.flatMap(({ selected }) => selected),
    isLimited: parts.some(({ isLimited }) => isLimited),
  };
}
