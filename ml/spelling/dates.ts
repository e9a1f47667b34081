/* The spellings of a date that are not ISO 8601. Each is rewritten as ISO, which checks that the day exists. */
import { parseText } from './spelling.js';

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const CLOCK =
  /(?:,? +|T|(?<=日))(\d\d?):(\d\d)(:\d\d(?:[.,]\d+)?)? ?([ap]m)? ?(Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?$/i;
const YEAR_FIRST = /^(\d{4})(?:([-/.])(\d\d?)\2(\d\d?)|年(\d\d?)月(\d\d?)日)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)$/;
const DAY_THEN_NAME = /^(?:[a-z]{3,9}, )?(?<day>\d\d?)\.?[- ](?<name>[a-z]{3,9})\.?[- ](?<year>\d{4}|\d\d)$/i;
const NAME_THEN_DAY =
  /^(?:[a-z]{3,9}, )?(?<name>[a-z]{3,9})\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})$/i;
const LONGEST = 60;
/** As in POSIX, 68 is 2068 and 69 is 1969. */
const FIRST_SHORT_YEAR = 69;

const padded = (digits: string | number): string => String(digits).padStart(2, '0');

function isoClock(match: RegExpExecArray | null): string {
  if (!match) return '';
  const [, hours, minutes, seconds = '', half = '', zone = ''] = match;
  if (half && Number(hours) > 12) return 'invalid';
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : hours;
  return `T${padded(hour)}:${minutes}${seconds.replace(',', '.')}${/^[+-]/.test(zone) ? zone : ''}`;
}

/**
 * The time that a text spells if the day comes first, and if the month does. They are the same where the spelling
 * leaves no choice. 01/02/03 could also start with its year, so it counts only where the order is given.
 */
export function readDate(text: string, isOrderGiven: boolean): [number | undefined, number | undefined] {
  if (text.length > LONGEST) return [undefined, undefined];
  const clock = CLOCK.exec(text);
  const date = text.slice(0, clock?.index);
  const timeOf = (year: string, month: string | number, day: string): number | undefined => {
    const century = year.length > 2 ? '' : Number(year) < FIRST_SHORT_YEAR ? '20' : '19';
    return parseText(`${century}${year}-${padded(month)}-${padded(day)}${isoClock(clock)}`, 'timestamp');
  };

  const last = YEAR_LAST.exec(date);
  if (last && (isOrderGiven || last[4].length > 2))
    return [timeOf(last[4], last[3], last[1]), timeOf(last[4], last[1], last[3])];

  let time: number | undefined;
  const first = YEAR_FIRST.exec(date);
  const named = (DAY_THEN_NAME.exec(date) ?? NAME_THEN_DAY.exec(date))?.groups;
  if (first) time = timeOf(first[1], first[3] || first[5], first[4] || first[6]);
  else if (named)
    time = timeOf(
      named.year,
      1 + MONTHS.findIndex((month) => month.startsWith(named.name.toLowerCase())),
      named.day,
    );
  return [time, time];
}
