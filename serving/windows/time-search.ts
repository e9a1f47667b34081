/*
 * Finds places in a log by the events' own times, since a replay gives them other timestamps. Times are only roughly in
 * order, so every judgement rests on a sample, and errs towards reading more.
 */
import type { WindowPlan } from '../../ml/windows/plan.js';
import { EventClock } from '../../ml/windows/state/event-clock.js';
import { readableRows, type EventLog, type LogSpan } from './event-log.js';

const SAMPLE_EVENTS = 64;
const PROBES = 8;
/** Reading this many offsets costs less than another round of probes. */
const NEAR_OFFSETS = 2048;
/** Enough to fill a clock. */
const RUN_UP_OFFSETS = 2 * SAMPLE_EVENTS;

function quantile(times: readonly number[], share: number): number | undefined {
  return times.toSorted((a, b) => a - b).at(Math.floor(share * (times.length - 1)));
}

export class TimeSearch {
  constructor(
    private readonly log: EventLog,
    private readonly plan: WindowPlan,
  ) {}

  /** The earliest time among the next events from `place` on, late ones apart. Infinity if there are none. */
  async nextTime(span: LogSpan, place: number): Promise<number> {
    const clock = new EventClock();
    const runUp = { ...span, first: Math.max(span.first, place - SAMPLE_EVENTS), end: place };
    for (const time of await this.timesIn(runUp)) clock.observe(time, Date.now());
    const next = await this.timesIn({ ...span, first: Math.max(span.first, place) });
    const punctual = next.filter((time) => !clock.isLate(time));
    return Math.min(...punctual, quantile(next, 0.5) ?? Infinity);
  }

  /** How far the log has come. -Infinity if that cannot be told. */
  async presentTime(spans: readonly LogSpan[]): Promise<number> {
    const tails = await Promise.all(
      spans.map((span) => this.timesIn({ ...span, first: Math.max(span.first, span.end - SAMPLE_EVENTS) })),
    );
    // A partition with a few events may hold only strays, so it cannot put the log ahead of the others.
    const medianOf = (times: number[]): number[] => [quantile(times, 0.5) ?? []].flat();
    const filled = tails.filter((times) => times.length >= SAMPLE_EVENTS / 4).flatMap(medianOf);
    const past = filled.filter((time) => time <= Date.now());
    return Math.min(Date.now(), quantile(past, 1) ?? quantile(tails.flatMap(medianOf), 0) ?? -Infinity);
  }

  /** The time of a span's first events. */
  async firstTime(span: LogSpan): Promise<number | undefined> {
    return quantile((await this.timesIn(span)).slice(0, 3), 0.5);
  }

  /**
   * An offset before which all events are older than `time`. Each round stops at the first probe that is not, so a block
   * of old events further on, such as a backfill, cannot mislead it as it would a bisection.
   */
  async offsetBefore(span: LogSpan, time: number): Promise<number> {
    let [low, high] = [span.first, span.end - RUN_UP_OFFSETS];
    while (high - low > NEAR_OFFSETS) {
      const [from, step] = [low, Math.ceil((high - low) / PROBES)];
      const width = high - low;
      for (let probe = from + step; probe < high; probe += step) {
        const latest = quantile(await this.timesIn({ ...span, first: probe }), 0.9);
        if (latest === undefined) continue;
        if (latest < time) low = probe;
        else high = probe;
      }
      if (high - low === width) break;
    }
    return low;
  }

  private async timesIn(span: LogSpan): Promise<number[]> {
    const rows = span.first < span.end ? readableRows(await this.log.sample(span, SAMPLE_EVENTS)) : [];
    return rows.length === 0 ? [] : Array.from(this.plan.ofRows(rows).times).filter(Number.isFinite);
  }
}
