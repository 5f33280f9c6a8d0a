/** A whole day or one instant, in milliseconds since 1970. Both ends belong to it. */
export interface Period {
  start: number;
  end: number;
}

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;
const UNITS: Record<string, number> = {
  minute: MINUTE,
  hour: 60 * MINUTE,
  day: DAY,
  week: 7 * DAY,
  month: 30 * DAY,
  year: 365 * DAY,
};
const UNIT = Object.keys(UNITS).join('|');
const AGO = new RegExp(`^(?:(\\d{1,6}|an?|one)[ .]?(${UNIT})s?[ .]ago|last[ .](${UNIT}))$`);
const ISO = /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[t ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?) ?(z|utc|[-+]\d\d:?\d\d)?)?$/;

/** In local time, unless the text names a zone. Gives nothing for other text, or a day that no calendar has. */
export function readDate(typed: string, now = Date.now()): Period | undefined {
  const text = typed.toLowerCase().replace(/\s+/g, ' ');
  if (text === 'today' || text === 'yesterday') {
    const today = new Date(now);
    return wholeDay(today.getFullYear(), today.getMonth(), today.getDate() - (text === 'today' ? 0 : 1));
  }
  const ago = AGO.exec(text);
  if (ago) return instant(now - (/\d/.test(text) ? Number(ago[1]) : 1) * UNITS[ago[2] ?? ago[3]!]!);

  const iso = ISO.exec(text);
  if (!iso) return undefined;
  const [year, month, day] = [Number(iso[1]), Number(iso[2]) - 1, Number(iso[3])];
  const date = new Date(Date.UTC(year, month, day));
  if (date.getUTCMonth() !== month || date.getUTCDate() !== day) return undefined;
  if (iso[4] === undefined) return wholeDay(year, month, day);
  const zone = (iso[5] ?? '').replace(/^(?:z|utc)$/, 'Z');
  const time = Date.parse(`${date.toISOString().slice(0, 10)}T${iso[4]}${zone}`);
  return Number.isNaN(time) ? undefined : instant(time);
}

const instant = (time: number): Period => ({ start: time, end: time });

const wholeDay = (year: number, month: number, day: number): Period => ({
  start: new Date(year, month, day).getTime(),
  end: new Date(year, month, day + 1).getTime() - 1,
});

/** Also for dates that `readDate` does not take, such as 01/02/2026 or "last Friday", to refuse them as dates. */
export const looksLikeDate = (text: string): boolean =>
  /^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}(?:$|[t\s]\d\d?:)|\sago$|^last\s|^\d\d?\s[a-z]{3,9}\s\d{4}$|^[a-z]{3,9}\s\d\d?(?:\s\d{4})?$/i.test(
    text,
  );
