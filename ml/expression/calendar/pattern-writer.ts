/* A timestamp as text, by a pattern, in UTC. */
import { type CivilDate, civilOfDays, dayOfYear, weekdayOf } from './civil.js';
import { epochDays, microOfSecond, secondOfDay } from './instants.js';
import { type Letters, type PatternPart, timePattern, utcOfLetters, wordsOfLetters } from './pattern.js';
import { zeroPadded } from './spelling.js';

type Writer = (date: CivilDate, micros: number) => string;

const hourOf = (micros: number): number => Math.floor(secondOfDay(micros) / 3600);

const FIELDS: Record<string, (date: CivilDate, micros: number) => number> = {
  G: ({ year }) => (year > 0 ? 1 : 0),
  Q: ({ month }) => Math.ceil(month / 3),
  M: ({ month }) => month,
  D: (_, micros) => dayOfYear(epochDays(micros)),
  d: ({ day }) => day,
  E: (_, micros) => weekdayOf(epochDays(micros)),
  F: ({ day }) => ((day - 1) % 7) + 1,
  a: (_, micros) => (hourOf(micros) < 12 ? 0 : 1),
  H: (_, micros) => hourOf(micros),
  k: (_, micros) => hourOf(micros) || 24,
  K: (_, micros) => hourOf(micros) % 12,
  h: (_, micros) => hourOf(micros) % 12 || 12,
  m: (_, micros) => Math.floor(secondOfDay(micros) / 60) % 60,
  s: (_, micros) => secondOfDay(micros) % 60,
};
FIELDS.q = FIELDS.Q;
FIELDS.L = FIELDS.M;

/** No field but the year goes beyond the days of a year. */
const MOST_VALUE = 366;

export function patternWriter(pattern: string): (micros: number) => string {
  const { parts, hasEra } = timePattern(pattern, 'writing');
  const writers = writersOf(parts, hasEra);
  return (micros) => {
    const date = civilOfDays(epochDays(micros));
    let text = '';
    for (const write of writers) text += write(date, micros);
    return text;
  };
}

/** A timestamp has every field, so an optional section is always written. */
function writersOf(parts: readonly PatternPart[], hasEra: boolean): Writer[] {
  return parts.flatMap((part) => {
    if (part.kind === 'optional') return writersOf(part.parts, hasEra);
    return part.kind === 'literal' ? () => part.text : lettersWriter(part, hasEra);
  });
}

function lettersWriter(letters: Letters, hasEra: boolean): Writer {
  const { letter, count } = letters;
  const zone = utcOfLetters(letters);
  if (zone !== undefined) return () => zone;
  if (letter === 'y') return ({ year }) => spellYear(hasEra && year < 1 ? 1 - year : year, count);
  if (letter === 'S')
    return (_, micros) => zeroPadded(microOfSecond(micros), 6).padEnd(count, '0').slice(0, count);
  const field = FIELDS[letter];
  const words = wordsOfLetters(letters);
  const least = words && 'MLQq'.includes(letter) ? 1 : 0;
  const texts = words ?? Array.from({ length: MOST_VALUE + 1 }, (_, value) => zeroPadded(value, count));
  return (date, micros) => texts[field(date, micros) - least];
}

function spellYear(year: number, count: number): string {
  if (count === 2) return zeroPadded(Math.abs(year) % 100, 2);
  const digits = zeroPadded(Math.abs(year), count);
  return year < 0 ? `-${digits}` : count >= 4 && digits.length > count ? `+${digits}` : digits;
}
