/* The fields that a pattern has read from a text, and the timestamp that they make. */
import { civilOfDays, daysOfCivil, isCivilDate, isLeapYear } from './civil.js';
import { SECONDS_IN_DAY, timestampOf } from './instants.js';
import type { Zone } from './zone-rules.js';
import { MOST_OFFSET, offsetOfLocal } from './zones.js';

/** A field's place among the values is its letter's place here. `X` is any offset, in seconds, and `S` is in nanoseconds. */
const LETTERS = 'GyMDdaHkKhmsSX';
const [
  ERA,
  YEAR,
  MONTH,
  DAY_OF_YEAR,
  DAY,
  HALF,
  HOUR,
  HOUR_FROM_1,
  HALF_HOUR,
  HALF_HOUR_FROM_1,
  MINUTE,
  SECOND,
  NANOS,
  OFFSET,
] = Array.from(LETTERS, (_, place) => place);

/** Past any year that a timestamp holds, and within those that the calendar's arithmetic does. */
const MOST_YEAR = 1_000_000;

export function placeOfField(letter: string): number {
  return LETTERS.indexOf(letter === 'L' ? 'M' : letter);
}

export class ReadFields {
  private readonly values = new Float64Array(LETTERS.length);
  /** A bit for each field that has been read. */
  present = 0;
  zone: Zone | undefined;

  constructor(private readonly hasEra: boolean) {}

  /** False if the field has another value already. */
  set(place: number, value: number): boolean {
    if (this.has(place)) return this.values[place] === value;
    this.values[place] = value;
    this.present |= 1 << place;
    return true;
  }

  /** What was not read is as at the start of 1970. Null if a field is out of range, or at odds with another. */
  timestamp(): number | null {
    const days = this.days();
    const hour = this.hour();
    const [minute, second] = [this.get(MINUTE, 0), this.get(SECOND, 0)];
    if (days === null || hour === null || !within(minute, 0, 59) || !within(second, 0, 59)) return null;
    const local = days * SECONDS_IN_DAY + hour * 3600 + minute * 60 + second;
    const offset = this.get(OFFSET, 0);
    if (Math.abs(offset) > MOST_OFFSET) return null;
    return timestampOf(
      local - (this.zone ? offsetOfLocal(this.zone, local) : offset),
      Math.floor(this.get(NANOS, 0) / 1000),
    );
  }

  private has(place: number): boolean {
    return (this.present & (1 << place)) !== 0;
  }

  private get(place: number, otherwise: number): number {
    return this.has(place) ? this.values[place] : otherwise;
  }

  private year(): number {
    if (!this.has(YEAR)) return 1970;
    const year = this.values[YEAR];
    if (!this.hasEra) return year;
    if (year < 1) return NaN;
    return !this.has(ERA) ? 1970 : this.values[ERA] === 1 ? year : 1 - year;
  }

  private days(): number | null {
    const year = this.year();
    if (!within(year, -MOST_YEAR, MOST_YEAR)) return null;
    if (!this.has(DAY_OF_YEAR)) {
      const [month, day] = [this.get(MONTH, 1), this.get(DAY, 1)];
      return isCivilDate(year, month, day) ? daysOfCivil(year, month, day) : null;
    }
    if (!within(this.values[DAY_OF_YEAR], 1, isLeapYear(year) ? 366 : 365)) return null;
    const days = daysOfCivil(year, 1, 1) + this.values[DAY_OF_YEAR] - 1;
    const { month, day } = civilOfDays(days);
    return this.set(MONTH, month) && this.set(DAY, day) ? days : null;
  }

  private hour(): number | null {
    if (!this.countFromZero(HOUR_FROM_1, 24, HOUR) || !this.countFromZero(HALF_HOUR_FROM_1, 12, HALF_HOUR))
      return null;
    const ofHalf = this.get(HALF_HOUR, 0);
    if (!within(ofHalf, 0, 11)) return null;
    const hour = this.get(HOUR, this.get(HALF, 0) * 12 + ofHalf);
    if (!within(hour, 0, 23)) return null;
    // java.time compares the hour with a lone half of the day, or hour of a half, only if no field is skipped below the hour.
    const skips = this.has(MINUTE)
      ? !this.has(SECOND) && this.has(NANOS)
      : this.has(SECOND) || this.has(NANOS);
    if (skips && !(this.has(HALF) && this.has(HALF_HOUR))) return hour;
    return this.set(HALF, hour < 12 ? 0 : 1) && this.set(HALF_HOUR, hour % 12) ? hour : null;
  }

  private countFromZero(place: number, most: number, target: number): boolean {
    return (
      !this.has(place) || (within(this.values[place], 1, most) && this.set(target, this.values[place] % most))
    );
  }
}

function within(value: number, least: number, most: number): boolean {
  return value >= least && value <= most;
}
