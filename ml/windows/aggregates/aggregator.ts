/*
 * An aggregator answers for any range of a series, and keeps what it worked out, so that a range near the last one is
 * cheap. Its answer depends on the range's events alone, bit for bit, and never on the way that it came there. That is
 * why training, which slides over sorted rows, and a scorer, which meets events in any order, have the same values.
 */

/** Events in the order of their times. A text is a code, and a missing value is NaN. */
export interface EventSeries {
  readonly times: Float64Array;
  readonly values: Float64Array;
  /** For codes: the order of the texts that they stand for. */
  readonly compare?: (left: number, right: number) => number;
}

export interface Aggregator {
  /** Of the events from `first` up to `end`. NaN where there is no value. */
  over(series: EventSeries, first: number, end: number): number;
  /** Hears that an event was put in at this place, and that those from there on have moved up. */
  inserted(series: EventSeries, at: number): void;
  /** Forgets all, before it is given another series, or one whose events have moved. */
  reset(): void;
}

/** Counts the values that are not missing. An aggregate from which a value can be taken out again extends it. */
export class SlidingCount implements Aggregator {
  protected count = 0;
  protected first = 0;
  protected end = 0;

  protected clear?(): void;
  /** Puts a value in, or with a sign of -1 takes it out. */
  protected change?(value: number, sign: number): void;

  over(series: EventSeries, first: number, end: number): number {
    if (Math.abs(first - this.first) + Math.abs(end - this.end) > end - first || this.first === this.end) {
      this.reset();
      this.first = this.end = first;
    }
    const { values } = series;
    while (this.end < end) this.take(values[this.end++], 1);
    while (this.first > first) this.take(values[--this.first], 1);
    while (this.end > end) this.take(values[--this.end], -1);
    while (this.first < first) this.take(values[this.first++], -1);
    return this.result(series);
  }

  inserted({ values }: EventSeries, at: number): void {
    if (at >= this.end) return;
    this.end++;
    if (at <= this.first) this.first++;
    else this.take(values[at], 1);
  }

  reset(): void {
    if (this.count > 0) this.clear?.();
    this.count = this.first = this.end = 0;
  }

  protected result(_series: EventSeries): number {
    return this.count;
  }

  private take(value: number, sign: number): void {
    if (value !== value) return;
    this.count += sign;
    this.change?.(value, sign);
  }
}
