/*
 * How far a sequence of events has come: the median of the last 64 times that it believed. It doubts a time that leaps
 * ahead of those, or past the wall clock, until thousands more have leapt than have not. Doubting is cheap, since it
 * only keeps old events a while longer, and believing a wrong time would drop them all.
 */
import { z } from 'zod';

const REMEMBERED = 64;
const LEAP_MS = 24 * 3_600_000;
/** How far ahead of ours a producer's clock may be. */
const SKEW_MS = 5 * 60_000;
const LEAPS_TO_BELIEVE = 4096;
const LEAPS_TO_BELIEVE_THE_FUTURE = 65_536;
/** An event is not late just because a stray one before it is further ahead than this. */
const STRAY_MS = 30 * LEAP_MS;

const times = z.array(z.number()).max(REMEMBERED);
export const savedEventClock = z.object({ believed: times, doubted: times, leaps: z.int().nonnegative() });
export type SavedEventClock = z.infer<typeof savedEventClock>;

class RecentTimes {
  /** No time here is later. It may be of one that left within the last round. */
  latest = -Infinity;
  readonly times: number[] = [];
  private next = 0;

  constructor(times: readonly number[] = []) {
    for (const time of times) this.push(time);
  }

  push(time: number): void {
    this.times[this.next] = time;
    this.next = (this.next + 1) % REMEMBERED;
    this.latest = this.next === 0 ? Math.max(...this.times) : Math.max(this.latest, time);
  }

  inOrder(): number[] {
    return [...this.times.slice(this.next), ...this.times.slice(0, this.next)];
  }
}

export class EventClock {
  private believed: RecentTimes;
  private doubted: RecentTimes;
  /** The times that were doubted, less those that were believed since. */
  private leaps: number;
  /** Times past this are in the future. */
  private presentMs = Infinity;

  constructor(saved?: SavedEventClock) {
    this.believed = new RecentTimes(saved?.believed);
    this.doubted = new RecentTimes(saved?.doubted);
    this.leaps = saved?.leaps ?? 0;
  }

  /** -Infinity until 33 times are believed. It may go back, as when many events in a row are late. */
  get time(): number {
    const { times } = this.believed;
    return times.length > REMEMBERED / 2
      ? Float64Array.from(times).sort()[times.length - 1 - REMEMBERED / 2]
      : -Infinity;
  }

  observe(timeMs: number, nowMs: number): void {
    if (!Number.isFinite(timeMs)) return;
    const { latest } = this.believed;
    this.presentMs = nowMs + SKEW_MS;
    // Where times run ahead of the wall clock, it says nothing of them.
    const horizon = latest > this.presentMs ? Infinity : Math.max(nowMs, latest) + SKEW_MS;
    if (timeMs <= horizon && (latest === -Infinity || timeMs <= latest + LEAP_MS)) {
      this.believed.push(timeMs);
      if (this.leaps > 0 && --this.leaps === 0) this.doubted = new RecentTimes();
      return;
    }
    this.doubted.push(timeMs);
    if (++this.leaps < LEAPS_TO_BELIEVE) return;
    const future = this.doubted.times.filter((time) => time > this.presentMs).length;
    if (future > REMEMBERED / 2 && this.leaps < LEAPS_TO_BELIEVE_THE_FUTURE) return;
    // A stray among them would make every later time believable.
    const median = Float64Array.from(this.doubted.times).sort()[this.doubted.times.length >> 1];
    this.believed = new RecentTimes(this.doubted.inOrder().filter((time) => time <= median + LEAP_MS));
    this.doubted = new RecentTimes();
    this.leaps = 0;
  }

  /** Whether an event of this time is earlier than one that came shortly before it, strays apart. */
  isLate(timeMs: number): boolean {
    const { believed, doubted, presentMs } = this;
    if (timeMs < believed.latest) {
      let later = 0;
      for (const time of believed.times)
        if (time > timeMs && (time - timeMs <= STRAY_MS || ++later > 1)) return true;
    }
    // Doubted times count only against one of their own kind.
    const isDoubted = timeMs > Math.min(presentMs, believed.latest + LEAP_MS);
    if (!isDoubted || timeMs >= doubted.latest) return false;
    const furthest = Math.min(timeMs + STRAY_MS, timeMs > presentMs ? Infinity : presentMs);
    return doubted.times.some((time) => time > timeMs && time <= furthest);
  }

  /** Plain JSON, which `savedEventClock` checks and the constructor takes. */
  save(): SavedEventClock {
    return { believed: this.believed.inOrder(), doubted: this.doubted.inOrder(), leaps: this.leaps };
  }
}
