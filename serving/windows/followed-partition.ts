import { z } from 'zod';
import { ReplayRule } from '../../formats/events/replays.js';
import { EventClock, savedEventClock } from '../../ml/windows/state/event-clock.js';
import type { LogChunk, LogPlace } from './event-log.js';

export const savedPartition = z.object({
  partition: z.int(),
  place: z.object({ offset: z.int(), epoch: z.int().optional() }),
  clock: savedEventClock.optional(),
  replays: z.object({ first: z.int(), exceptions: z.array(z.int()) }).optional(),
  late: z.array(z.tuple([z.int(), z.int(), z.number()])).optional(),
});
export type SavedPartition = z.infer<typeof savedPartition>;

/** Offsets of late events that follow each other, and how far scoring had come when they were read. */
type LateRun = [first: number, end: number, seenAtMs: number];
const RUN_BYTES = 80;

/** What is known of one partition as it is read: how far it has come, and which of its events count or are late. */
export class FollowedPartition {
  readonly partition: number;
  place: LogPlace;
  /** The last that was learnt. */
  end = 0;
  /** By its clock. */
  time: number;
  /** How far the last chunk moved that. */
  strideMs = 0;
  /** The last event that was read and was not late. */
  punctual = { offset: -1, time: Infinity };
  private readonly clock: EventClock;
  private readonly replays: ReplayRule;
  private late: LateRun[];
  /** Where each recent chunk began, and the clock before it. */
  private marks: { offset: number; time: number }[] = [];

  constructor({ partition, place, clock, replays, late = [] }: SavedPartition) {
    this.partition = partition;
    this.place = place;
    this.clock = new EventClock(clock);
    this.time = this.clock.time;
    this.replays = new ReplayRule(replays?.first ?? place.offset, replays?.exceptions);
    this.late = late;
  }

  get saved(): SavedPartition {
    const { partition, place, late } = this;
    return savedPartition.parse({
      partition,
      place,
      late,
      clock: this.clock.save(),
      replays: this.replays.saved,
    });
  }

  get bytes(): number {
    return this.late.length * RUN_BYTES;
  }

  get isAtEnd(): boolean {
    return this.place.offset >= this.end;
  }

  /**
   * Moves past a chunk, whose readable events have `times`. Gives a 1 for each of those that must not count. An event
   * before `scoredMs` is late whatever its partition says, since a later one has been scored without it.
   */
  take({ events, next }: LogChunk, times: Float64Array, scoredMs: number): Uint8Array {
    const [{ clock, replays }, skip, now] = [this, new Uint8Array(times.length), Date.now()];
    this.marks.push({ offset: this.place.offset, time: this.time });
    let at = 0;
    for (const { offset, row, original } of events) {
      const counts = replays.counts(offset, original, row !== undefined);
      if (row === undefined) continue;
      const time = times[at];
      skip[at++] = Number(!counts || Number.isNaN(time));
      if (Number.isNaN(time)) continue;
      if (time < scoredMs || clock.isLate(time)) this.noteLate(offset, Math.max(time, this.time, scoredMs));
      else [this.punctual.offset, this.punctual.time] = [offset, time];
      if (counts) clock.observe(time, now);
    }
    const before = this.time;
    this.time = clock.time;
    this.strideMs = this.time > before && before > -Infinity ? this.time - before : 0;
    this.place = next;
    return skip;
  }

  /** A 1 for each late one. The offsets rise. */
  lateAmong(offsets: readonly number[]): Uint8Array {
    const { late } = this;
    let run = late.findLastIndex(([, end]) => end <= offsets[0]) + 1;
    const flags = new Uint8Array(offsets.length);
    for (let at = 0; at < offsets.length && run < late.length; at++) {
      while (run < late.length && late[run][1] <= offsets[at]) run++;
      if (run < late.length && late[run][0] <= offsets[at]) flags[at] = 1;
    }
    return flags;
  }

  /** A time that its clock had reached before this offset. */
  timeBefore(offset: number): number {
    if (offset >= this.place.offset) return this.time;
    return this.marks.findLast((mark) => mark.offset <= offset)?.time ?? -Infinity;
  }

  /** How many offsets have been read since its clock passed this time. */
  offsetsBeyond(time: number): number {
    return this.place.offset - (this.marks.find((mark) => mark.time > time) ?? this.place).offset;
  }

  /** Forgets what is of no use from this time on, but no late event that is still to be scored. */
  forgetBefore(time: number, unscored = Infinity): void {
    const kept = this.marks.findIndex((mark) => mark.time > time);
    this.marks = this.marks.slice(kept < 0 ? -1 : Math.max(0, kept - 1));
    const live = this.late.findIndex(([, end, seenAtMs]) => seenAtMs >= time || end > unscored);
    if (live !== 0) this.late = live < 0 ? [] : this.late.slice(live);
  }

  private noteLate(offset: number, seenAtMs: number): void {
    const last = this.late.at(-1);
    if (last?.[1] === offset) [last[1], last[2]] = [offset + 1, seenAtMs];
    else this.late.push([offset, offset + 1, seenAtMs]);
  }
}
