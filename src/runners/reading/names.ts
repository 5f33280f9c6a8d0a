/** Stands for a part of a name that differs from run to run. */
export const VARIES = '\u2026';

const LONGEST_NAME = 2000;
const PATH_CHARACTERS = String.raw`[^\s'"\])>,]`;
const DURATION = String.raw`\d{1,9}(?:\.\d{1,20})? ?(?:[mµun]?s|sec|seconds)\b`;

// A bare number is never among these: it is what tells parametrised cases apart.
const VARYING = new RegExp(
  [
    String.raw`(?:/private)?(?<![\w.])(?:/tmp|/var/tmp|/var/folders|/dev/shm|/home/runner/work/_temp)/${PATH_CHARACTERS}*`,
    String.raw`\b[A-Z]:[\\/]${PATH_CHARACTERS}{0,100}?[\\/]_?temp[\\/]${PATH_CHARACTERS}*`,
    String.raw`\d{4}-\d\d-\d\d[T _]\d\d:\d\d(?::\d\d(?:[.,]\d{1,9})?)?(?:Z|[+-]\d\d:?\d\d)?`,
    String.raw`(?<![\d:])\d\d?:\d\d:\d\d(?:\.\d{1,9})?(?![\d:])`,
    String.raw`(?<!\d)1[6-9]\d{8}(?:\d{3}){0,3}(?!\d)`,
    String.raw`(?<=(?:localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1?\]):|\bport[ :=_-]{1,2})\d{4,5}(?!\d)`,
    String.raw`(?<=\bpid[ :=_-]{1,2})\d+`,
    String.raw`(?<![0-9a-f])[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}`,
    String.raw`\b0x(?:[0-9a-f]{10,12}|0000[0-9a-f]{12})\b`,
    String.raw`(?<=\b(?:took|elapsed:?|(?:finished|completed|done|ran) in)[ _])${DURATION}`,
    String.raw`(?<![\d.])\d{1,9}\.\d{3,20} ?[mµun]?s\b`,
  ].join('|'),
  'gi',
);
const MAY_VARY = /\d|te?mp|\/dev\/shm|\/var\/folders/i;
const TIME_AT_END = new RegExp(String.raw`(?: [(\[]${DURATION}[)\]]){1,2}$`);

/** The name with `VARIES` for its times, ports, temporary paths, addresses and random ids. */
export const maskVarying = (name: string): string =>
  MAY_VARY.test(name) ? name.replace(TIME_AT_END, VARIES).replace(VARYING, VARIES) : name;

/** The part of a test's name that is the same in every run, whichever reporter printed it. `root` is the checkout. */
export function stableName(name: string, root?: string): string {
  const relative = root && name.includes(root) ? name.replaceAll(`${root}/`, '').replaceAll(root, '.') : name;
  const oneLine = relative
    .slice(0, LONGEST_NAME)
    .replace(/(?:\s|\\[nrt])+/g, ' ')
    .trim();
  return maskVarying(oneLine.replace(TIME_AT_END, ''));
}
