/* The proleptic Gregorian calendar, on counts of days since 1970. A year is reckoned from 1 March, which puts the leap day
   last, and the calendar repeats every 400 years. Year 0 is 1 BC. */

export const DAYS_IN_400_YEARS = 146_097;
const MARCH_OF_YEAR_0 = -719_468;
/** Spark keeps a date in 32 bits. */
const MOST_DAYS = 2 ** 31 - 1;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export function floorMod(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

export function isLeapYear(year: number): boolean {
  return (year & 3) === 0 && (year % 100 !== 0 || year % 400 === 0);
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return isLeapYear(year) ? 29 : 28;
  return 30 + ((month + (month >> 3)) & 1);
}

export function isCivilDate(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && (day <= 28 || day <= daysInMonth(year, month));
}

export function isDateInRange(days: number): boolean {
  return days >= -MOST_DAYS - 1 && days <= MOST_DAYS;
}

export function daysOfCivil(year: number, month: number, day: number): number {
  const years = month > 2 ? year : year - 1;
  const centuries = Math.floor(years / 100);
  const sinceMarch = (((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0) + day - 1;
  return MARCH_OF_YEAR_0 + years * 365 + (years >> 2) - centuries + (centuries >> 2) + sinceMarch;
}

export function civilOfDays(days: number): CivilDate {
  const era = Math.floor((days - MARCH_OF_YEAR_0) / DAYS_IN_400_YEARS);
  const quarterDays = (4 * (days - MARCH_OF_YEAR_0 - era * DAYS_IN_400_YEARS) + 3) | 0;
  const century = (quarterDays / DAYS_IN_400_YEARS) | 0;
  const inCentury = (quarterDays - century * DAYS_IN_400_YEARS) | 3;
  const years = (inCentury / 1461) | 0;
  const sinceMarch = (inCentury - years * 1461) >> 2;
  const months = ((5 * sinceMarch + 2) / 153) | 0;
  const carry = (months + 6) >> 4;
  return {
    year: (era * 400 + century * 100 + years + carry) | 0,
    month: months + 3 - 12 * carry,
    day: sinceMarch - (((153 * months + 2) / 5) | 0) + 1,
  };
}

/** Monday is 0. */
export function weekdayOf(days: number): number {
  // Whole-number arithmetic is several times as fast as a double's remainder.
  return (((days | 0) % 7) + 10) % 7;
}

export function dayOfYear(days: number): number {
  return days - daysOfCivil(civilOfDays(days).year, 1, 1) + 1;
}

/** An ISO week belongs to the year that its Thursday is in. */
export function thursdayOfWeek(days: number): number {
  return days - weekdayOf(days) + 3;
}

/** A day that the new month lacks becomes its last. */
export function plusMonths(days: number, months: number): number {
  const date = civilOfDays(days);
  const count = date.year * 12 + date.month - 1 + months;
  const year = Math.floor(count / 12);
  const month = count - year * 12 + 1;
  return daysOfCivil(year, month, Math.min(date.day, daysInMonth(year, month)));
}
