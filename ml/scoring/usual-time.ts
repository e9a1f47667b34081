/* Nearly every event spells its time one way. Reading that by its digits takes a small part of the general reader's time. */
import { daysOfCivil, isCivilDate } from '../expression/calendar/civil.js';

const USUAL = /^\d{4}-\d\d-\d\dT(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3})?Z$/;
const WITHOUT_FRACTION = '2026-01-31T12:00:00Z'.length;
const ZERO = 0x30;

function digits(text: string, start: number, count: number): number {
  let number = 0;
  for (let at = start; at < start + count; at++) number = 10 * number + text.charCodeAt(at) - ZERO;
  return number;
}

/** The milliseconds of a text as `toISOString` writes it, with or without its fraction. NaN for any other. */
export function usualTime(text: string): number {
  if (!USUAL.test(text)) return NaN;
  const [year, month, day] = [digits(text, 0, 4), digits(text, 5, 2), digits(text, 8, 2)];
  if (!isCivilDate(year, month, day)) return NaN;
  const hours = 24 * daysOfCivil(year, month, day) + digits(text, 11, 2);
  const seconds = 60 * (60 * hours + digits(text, 14, 2)) + digits(text, 17, 2);
  return 1000 * seconds + (text.length === WITHOUT_FRACTION ? 0 : digits(text, 20, 3));
}
