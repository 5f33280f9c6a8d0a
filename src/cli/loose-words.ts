import { quote } from 'shlex';
import { quoted, UserError } from '../errors.ts';

type Values = Readonly<Record<string, string | boolean | undefined>>;

/** The ends that a range such as v1.2..HEAD gives. Any other word that belongs to no flag is refused. */
export function readLooseWords(words: readonly string[], values: Values, hasCommand: boolean): Values {
  const [range, ...others] = words.filter(isRange);
  const stray = words.find((word) => !isRange(word));
  if (stray !== undefined) throw new UserError(`${quoted(stray)} is not an option. ${advice(words, hasCommand)}`);
  if (range === undefined) return {};
  if (others.length > 0) throw new UserError(`${quoted(others[0]!)} is a second range. Give one, or repeat --good.`);

  const [older = '', newer = ''] = range.split(/\.{2,3}/);
  const isFix = String(values.find).toLowerCase() === 'fix';
  const ends = isFix ? { bad: older, good: newer } : { good: older, bad: newer };
  const given = Object.entries(ends).filter(([, revision]) => revision !== '');
  const [twice] = given.find(([name]) => values[name] !== undefined) ?? [];
  if (twice) throw new UserError(`${twice}: is given twice. Use --${twice} or the range ${quoted(range)}, not both.`);
  return Object.fromEntries(given);
}

/** Not a path such as ../check.sh. */
const isRange = (word: string): boolean =>
  word.split(/\.{2,3}/).length === 2 && !/^\.+$|\.\.[/\\]|[/\\]\.\./.test(word);

function advice(words: readonly string[], hasCommand: boolean): string {
  const [first = '', second] = words.filter((word) => !isRange(word)).map((word) => quote(word.slice(0, 120)));
  if (words.at(-1) === 'ago') return 'Put a date in quotes, as in --good "3 days ago".';
  if (!hasCommand) return 'Put -- before the test command, and --good before a commit at which it passed.';
  return `Did you mean --good ${first}${second === undefined ? '' : ` --bad ${second}`}?`;
}
