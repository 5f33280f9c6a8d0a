const LONGEST_NUMBER = 400;
const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const COMMA_OR_THOUSANDS = /^[-+]?[1-9]\d{0,2},\d{3}$/;

/** Gives nothing where the text is no number, or could be two: "1,234" is 1234 in English and 1.234 in German. */
export function readNumber(captured: string): number | undefined {
  const text = captured
    .trim()
    .replace(/^−/, '-')
    .replace(/(?<=\d)[.,]$/, '');
  if (text.length > LONGEST_NUMBER || COMMA_OR_THOUSANDS.test(text)) return undefined;
  const joined = text.replace(/(?<=\d)[\s_'’](?=\d{3}(?!\d))/g, '');
  const readings = [
    joined,
    /^[-+]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d+)?$/.test(joined) && joined.replaceAll(',', ''),
    /^[-+]?([1-9]\d{0,2}(\.\d{3})+|\d+)(,\d+(e[-+]?\d+)?)?$/i.test(joined) &&
      joined.replaceAll('.', '').replace(',', '.'),
  ];
  const value = Number(readings.find((reading) => reading && PLAIN.test(reading)));
  return Number.isFinite(value) ? value : undefined;
}
