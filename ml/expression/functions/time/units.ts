import { unitSize } from '../../calendar/intervals.js';

export interface TimeUnit {
  readonly counts: 'months' | 'microseconds';
  readonly size: number;
}

/** What a time can be moved by and measured in. */
export const SHIFT_UNITS: ReadonlyMap<string, TimeUnit> = new Map([
  ['YEAR', { counts: 'months', size: 12 }],
  ['QUARTER', { counts: 'months', size: 3 }],
  ['MONTH', { counts: 'months', size: 1 }],
  ['WEEK', { counts: 'microseconds', size: 7 * unitSize('day') }],
  ['DAY', { counts: 'microseconds', size: unitSize('day') }],
  ['HOUR', { counts: 'microseconds', size: unitSize('hour') }],
  ['MINUTE', { counts: 'microseconds', size: unitSize('minute') }],
  ['SECOND', { counts: 'microseconds', size: unitSize('second') }],
  ['MILLISECOND', { counts: 'microseconds', size: 1000 }],
  ['MICROSECOND', { counts: 'microseconds', size: 1 }],
]);
