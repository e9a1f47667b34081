/* The English names of months and weekdays. The short form of each is its first three letters. */

export const MONTH_NAMES = [
  'January',
  'February',
  'March',
  'April',
  'May',
  'June',
  'July',
  'August',
  'September',
  'October',
  'November',
  'December',
];
export const WEEKDAY_NAMES = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];

export function shortNames(names: readonly string[]): string[] {
  return names.map((name) => name.slice(0, 3));
}
