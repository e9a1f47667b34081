/* The start of the year, week, hour and so on that a time is in. */
import { civilOfDays, daysOfCivil, floorMod, weekdayOf } from '../../calendar/civil.js';
import {
  epochDays,
  epochMillis,
  epochSeconds,
  MICROS_IN_DAY,
  MICROS_IN_SECOND,
  SECONDS_IN_DAY,
} from '../../calendar/instants.js';
import { declare, type SqlFunction } from '../declaration.js';
import { interpreted } from './arguments.js';
import { heldDays } from './range.js';

type Cut = (time: number) => number;

function toMonths(size: number): Cut {
  return (days) => {
    const { year, month } = civilOfDays(days);
    return heldDays(daysOfCivil(year, month - ((month - 1) % size), 1));
  };
}

function toSeconds(size: number): Cut {
  return (micros) => {
    const seconds = epochSeconds(micros);
    return (seconds - floorMod(seconds, size)) * MICROS_IN_SECOND;
  };
}

const DATE_CUTS: readonly (readonly [names: string[], Cut])[] = [
  [['YEAR', 'YYYY', 'YY'], toMonths(12)],
  [['QUARTER'], toMonths(3)],
  [['MONTH', 'MM', 'MON'], toMonths(1)],
  [['WEEK'], (days) => (days - weekdayOf(days)) | 0],
];

const TIMESTAMP_CUTS: typeof DATE_CUTS = [
  ...DATE_CUTS.map(
    ([names, cut]) => [names, (micros: number) => cut(epochDays(micros)) * MICROS_IN_DAY] as const,
  ),
  [['DAY', 'DD'], toSeconds(SECONDS_IN_DAY)],
  [['HOUR'], toSeconds(3600)],
  [['MINUTE'], toSeconds(60)],
  [['SECOND'], toSeconds(1)],
  [['MILLISECOND'], (micros) => epochMillis(micros) * 1000],
  [['MICROSECOND'], (micros) => micros],
];

function cutNamed(cuts: typeof DATE_CUTS): (name: string) => (time: number) => number | null {
  return (name) => cuts.find(([names]) => names.includes(name.toUpperCase()))?.[1] ?? (() => null);
}

function helpOf(cuts: typeof DATE_CUTS): string {
  return `The start of its ${cuts.map(([[name]]) => `'${name.toLowerCase()}'`).join(', ')}. Missing for another unit.`;
}

export const TRUNCATION_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'trunc',
    takes: ['day: date', 'unit: string'],
    gives: 'date',
    help: `${helpOf(DATE_CUTS)} A week starts on Monday.`,
    prepare: (call) => {
      const cutOf = interpreted(call, 1, cutNamed(DATE_CUTS));
      return (days, unit) => cutOf(unit)(days);
    },
  }),
  declare({
    name: 'date_trunc',
    takes: ['unit: string', 'time: timestamp'],
    gives: 'timestamp',
    help: helpOf(TIMESTAMP_CUTS),
    prepare: (call) => {
      const cutOf = interpreted(call, 0, cutNamed(TIMESTAMP_CUTS));
      return (unit, micros) => cutOf(unit)(micros);
    },
  }),
];
