/* A result that is too far from 1970 fails its row, as in Spark. */
import { isDateInRange, plusMonths } from '../../calendar/civil.js';
import { epochDays, onDay } from '../../calendar/instants.js';
import { RowFault } from '../../terms/limits.js';

export const TOO_FAR =
  'a time or an interval goes beyond 73,000 years. Check the unit of the number that it was made from.';

/** For what the calendar gave, where null is out of range. */
export function heldMicros(micros: number | null): number {
  if (micros === null) throw new RowFault(TOO_FAR);
  return micros;
}

export function heldDays(days: number): number {
  if (!isDateInRange(days))
    throw new RowFault('a date goes beyond 5 million years. Check the numbers that it was made from.');
  return days;
}

export function heldMonths(months: number): number {
  if (months !== (months | 0))
    throw new RowFault(
      `${months} months is too long for an interval. Check the numbers that it was made from.`,
    );
  return months | 0;
}

export function datePlusMonths(days: number, months: number): number {
  return heldDays(plusMonths(days, heldMonths(months)));
}

export function timestampPlusMonths(micros: number, months: number): number {
  return heldMicros(onDay(micros, datePlusMonths(epochDays(micros), months)));
}
