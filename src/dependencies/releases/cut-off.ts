import parseDuration from 'parse-duration';

const DAY_MS = 86_400_000;

/** The user's own limit on how new a release may be. */
export interface CutOff {
  /** As milliseconds since 1970. */
  latest: number;
  minimumAgeMs: number;
}

const IN_SCRIPT =
  /(--before|--min-release-age|--exclude-newer|--uploaded-prior-to|\bnpm_config_before|\bnpm_config_min_release_age|\bUV_EXCLUDE_NEWER|\bPIP_UPLOADED_PRIOR_TO)[= ]("[^"]*"|'[^']*'|[^\s;&|)]+)/gi;
const IS_AGE = /min.release.age/i;

/** The values of the cut-offs that a script gives by flag or variable. */
export const cutOffsIn = (script: string): string[] =>
  [...script.matchAll(IN_SCRIPT)].map(([, option, value]) => {
    const bare = value!.replace(/^["']|["']$/g, '');
    return IS_AGE.test(option!) ? `${bare} days` : bare;
  });

/** A flag in the script would win over our variable. `time` must already be within the script's own cut-off. */
export const withCutOff = (script: string, time: string): string =>
  script.replace(IN_SCRIPT, (_, option: string) => `${option.replace(IS_AGE, 'before')}=${time}`);

/** The strictest of these dates and ages. Gives nothing if one of them cannot be read. */
export function strictest(values: readonly string[]): CutOff | undefined {
  const cutOff = { latest: Infinity, minimumAgeMs: 0 };
  for (const value of values.map((text) => text.trim()).filter((text) => !/^(false|null|)$/.test(text))) {
    const age = ageOf(value);
    // A date without a time or zone is read in the local zone by some clients, and as UTC by others.
    const date = /\d{4}/.test(value) && !value.includes('$') ? earliestReading(value) : NaN;
    if (age !== undefined) cutOff.minimumAgeMs = Math.max(cutOff.minimumAgeMs, age);
    else if (Number.isNaN(date)) return undefined;
    else cutOff.latest = Math.min(cutOff.latest, date);
  }
  return cutOff;
}

const earliestReading = (date: string) =>
  Math.min(Date.parse(date), /^\d{4}-\d\d-\d\d$/.test(date) ? Date.parse(`${date}T00:00`) : Infinity);

function ageOf(value: string): number | undefined {
  const iso = /^P(?=.)(?:(\d+)W)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?)?$/i.exec(value);
  const units = [7 * DAY_MS, DAY_MS, 3_600_000, 60_000];
  if (iso) return units.reduce((sum, unit, index) => sum + unit * Number(iso[index + 1] ?? 0), 0);
  return /^([\d.]+ ?[a-z]+,? ?)+$/i.test(value) ? (parseDuration(value) ?? undefined) : undefined;
}

export const within = ({ latest, minimumAgeMs }: CutOff, time: string, now: number): string =>
  new Date(Math.min(Date.parse(time), latest, now - minimumAgeMs)).toISOString();
