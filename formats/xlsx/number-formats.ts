/* The number formats that change what a cell's stored number means, other than dates, which the library knows. */
import { timeOfDay } from '../binary/values.js';
import { attribute, tagsNamed } from './xml.js';

/** Gives nothing for a number that is to stay as it is stored. */
export type Speller = (stored: string) => string | undefined;

/** Such as 00000 or 000-00-0000. */
const PADDING = /^0[0 -]*0$/;
const DAY_MILLISECONDS = 86_400_000;
/** A format may show only the time of a date. No date in use is this near to day 0, and no duration this long. */
const LEAST_DATE = 10_000;

/** The formats of times that have a number and no code, with those of East Asian and Thai editions. */
const BUILT_IN = new Map<string | undefined, string>([
  ...[18, 19, 20, 21, 32, 33, 45, 75, 76, 78].map((id) => [String(id), 'h:mm:ss'] as const),
  ...['46', '79'].map((id) => [id, '[h]:mm:ss'] as const),
  ...['47', '80'].map((id) => [id, 'mm:ss.0'] as const),
]);

function padding(format: string): Speller {
  const places = format.replace(/\D/g, '').length;
  return (stored) => {
    const full = /^(\d+)(\.0)?$/.exec(stored)?.[1].padStart(places, '0');
    if (full === undefined) return undefined;
    let next = full.length - places;
    return full.slice(0, next) + format.replace(/0/g, () => full[next++]);
  };
}

/** A time of day and an elapsed time are both a number of days, and are spelled alike: 23:00:00 and 26:00:00. */
function clock(format: string): Speller | undefined {
  // Without literal text, colours, locales and conditions.
  const tokens = format.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|AM\/PM|A\/P/gi, '').toLowerCase();
  if (!/[hs]|\[m/.test(tokens) || /[^hmsd\P{L}]|mmm/u.test(tokens)) return undefined;
  const [isElapsed, hasFraction] = [tokens.includes('['), /s\]?[.,]0/.test(tokens)];
  return (stored) => {
    const days = Number(stored);
    if (!(Math.abs(days) < (isElapsed ? Number.MAX_SAFE_INTEGER : LEAST_DATE))) return undefined;
    const milliseconds = BigInt(Math.round(days * DAY_MILLISECONDS));
    return hasFraction ? timeOfDay(milliseconds, 1000n) : timeOfDay(milliseconds / 1000n, 1n);
  };
}

function spellerOf(code: string): Speller | undefined {
  const [format] = code.replaceAll('&quot;', '"').replace(/&\w+;/g, '').split(';', 1);
  const bare = format.replace(/[\\"]/g, '');
  return PADDING.test(bare) ? padding(bare) : clock(format);
}

/** By the number of the style that has each. */
export function spellersIn(styles: string): Map<string, Speller> {
  const own = tagsNamed('numFmt', styles).map(
    (tag) => [attribute(tag, 'numFmtId'), attribute(tag, 'formatCode') ?? ''] as const,
  );
  // Conditional formats come later, and may use a number again.
  const codes = new Map([...BUILT_IN, ...own.reverse()]);
  const cellStyles = tagsNamed('xf', styles.slice(styles.search(/<(\w+:)?cellXfs/)));
  return new Map(
    cellStyles.flatMap((tag, style) => {
      const speller = spellerOf(codes.get(attribute(tag, 'numFmtId')) ?? '');
      return speller ? [[String(style), speller] as const] : [];
    }),
  );
}
