/*
 * Keeps one plan's window state by reading a log. Nothing else adds events, and it adds each offset once, so whatever
 * is done with a batch, however often, counts nothing twice.
 *
 * Before events are scored, each partition is read until its clock is past their time, or to an end that was learnt
 * after they were fetched. The partitions being scored set the pace: none is read far beyond the slowest of those that
 * have a backlog, a faster one waits for that, and what the slowest no longer needs is dropped.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { WindowEvents, WindowPlan } from '../../ml/windows/plan.js';
import type { WindowState } from '../../ml/windows/state/window-state.js';
import type { BatchWindows } from './batch-windows.js';
import { readableRows, type EventLog, type LogChunk, type LogPlace } from './event-log.js';
import { FollowedPartition, savedPartition } from './followed-partition.js';
import type { HistoryOverlap } from './overlap.js';
import { lateMarginMs } from './margin.js';

/** How far a partition may be read beyond the pace, give or take a chunk. */
const AHEAD_OFFSETS = 10_000;
const FEW_OFFSETS = 1000;
/** New partitions are noticed within this. */
const SURVEY_FRESH_MS = 1000;
const WAIT_MS = 100;
/** Ageing trails the pace by one or two of these, since a partition that looks idle may be about to be written. */
const GRACE = { ms: 1500, events: 20_000 };
const DAY_MS = 86_400_000;

/** JSON has no -Infinity. */
const timeOrNever = z
  .number()
  .nullable()
  .transform((time) => time ?? -Infinity);

export const followerProgress = z.object({
  partitions: z.array(savedPartition),
  /** Reading began too late for the windows of an event before this. */
  warmFromMs: timeOrNever,
  /** The log had lost events up to this time. */
  lostUntilMs: timeOrNever,
});
export type FollowerProgress = z.infer<typeof followerProgress>;

/** Where a follower begins. */
export interface FollowerStart extends FollowerProgress {
  readonly state: WindowState;
  readonly overlap?: HistoryOverlap;
}

export interface FollowerSetup {
  readonly log: EventLog;
  /** The one partition to follow. Unset: all. */
  readonly only?: number;
  /** Sees events before they are added, and may refuse them by throwing. */
  readonly inspect?: (partition: number, events: WindowEvents) => void;
  readonly onGrown: () => void;
  readonly signal: AbortSignal;
}

/** Readable events of one partition, in order. */
export interface PendingEvents {
  readonly partition: number;
  readonly offsets: readonly number[];
  readonly rows: readonly object[];
}

/** A partition that is being scored here. */
interface Own {
  /** The next offset to be scored. */
  offset: number;
  /** No event from there on is earlier, late ones apart. */
  floorMs: number;
  /** How far the log must be read for it to go on. */
  needMs: number;
}

export class Follower {
  readonly state: WindowState;
  readonly plan: WindowPlan;
  readonly overlap?: HistoryOverlap;
  /** The state is no longer the log's, and must be made again. */
  isBroken = false;
  /** The events that it has read. */
  eventsRead = 0;
  private readonly marginMs: number;
  private readonly partitions = new Map<number, FollowedPartition>();
  private readonly readers = new Map<number, (from: LogPlace) => Promise<LogChunk>>();
  private readonly reading = new Map<number, Promise<void>>();
  private own = new Map<number, Own>();
  private readonly warmFromMs: number;
  private lostUntilMs: number;
  /** The latest time that has been scored, here or by whoever has the other partitions. */
  private scoredMs = -Infinity;
  /** When the last finished look at the partitions' ends began. */
  private surveyedAt = -Infinity;
  private surveying?: Promise<void>;
  private grace = { olderMs: -Infinity, newerMs: -Infinity, at: performance.now(), events: 0 };
  private readonly waiting = new Set<() => void>();

  constructor(
    private readonly setup: FollowerSetup,
    start: FollowerStart,
  ) {
    ({
      state: this.state,
      overlap: this.overlap,
      warmFromMs: this.warmFromMs,
      lostUntilMs: this.lostUntilMs,
    } = start);
    this.plan = start.state.plan;
    this.marginMs = lateMarginMs(this.plan);
    for (const saved of start.partitions) this.partitions.set(saved.partition, new FollowedPartition(saved));
  }

  get progress(): FollowerProgress {
    const { heldFromMs: warmFromMs, lostUntilMs } = this;
    return { partitions: this.all.map(({ saved }) => saved), warmFromMs, lostUntilMs };
  }

  get bytes(): number {
    return this.all.reduce((sum, { bytes }) => sum + bytes, this.state.bytes + (this.overlap?.bytes ?? 0));
  }

  /** For an earlier event, warming again would find more. */
  get heldFromMs(): number {
    return Math.max(this.warmFromMs, this.state.completeFromMs);
  }

  /** Takes the next offset of each partition that is scored here, and the time of the events there if it is known. */
  assign(places: ReadonlyMap<number, { offset: number; timeMs: number }>): void {
    this.own = new Map(
      Array.from(places, ([partition, { offset, timeMs }]) => [
        partition,
        { offset, floorMs: timeMs, needMs: timeMs },
      ]),
    );
    this.grace.olderMs = this.grace.newerMs = -Infinity;
    this.wake();
  }

  /** Hears that a partition has been scored up to this offset. */
  moved(partition: number, offset: number): void {
    const own = this.own.get(partition);
    if (own) own.offset = offset;
    this.wake();
  }

  /** Reads as far as the pace allows. Where nothing has a backlog, that is to the log's end. */
  async keepUp(): Promise<void> {
    const [since, leadingMs] = [performance.now(), this.leadingMs];
    await this.survey(since);
    while (!this.hasEnded) {
      const paceMs = this.paceMs;
      await this.cover(paceMs, since, (each) => this.mayRead(each));
      const behind = this.all.filter(
        (each) => !each.isAtEnd && each.place.offset < (this.own.get(each.partition)?.offset ?? -1),
      );
      if (behind.length === 0) break;
      await this.readSlowest(behind);
    }
    if (this.all.every(({ isAtEnd }) => isAtEnd)) this.scoredMs = Math.max(this.scoredMs, leadingMs);
    this.age();
  }

  /**
   * The windows of as many of the events as may be scored now, which is at least one. It waits while slower partitions
   * catch up, unless it is not `paced`. Undefined if the signal aborts, or the state has to be made again.
   */
  async windowsOf(
    pending: PendingEvents,
    signal: AbortSignal,
    paced = true,
  ): Promise<BatchWindows | undefined> {
    const { partition, offsets, rows } = pending;
    const [since, last] = [performance.now(), offsets[offsets.length - 1]];
    if (!this.partitions.has(partition)) await this.survey(since);
    const part = this.followed(partition);
    part.end = Math.max(part.end, last + 1);
    // What follows the last event tells whether that is a stray.
    while (part.place.offset <= last + 1 && !part.isAtEnd && !this.hasEnded) await this.read(part);

    const events = this.plan.ofRows(rows);
    const late = part.lateAmong(offsets);
    const { floors, needs, latestMs } = this.timesOf(
      events.times,
      late,
      part.punctual.offset > last ? part.punctual.time : Infinity,
    );
    const own = this.own.get(partition) ?? { offset: offsets[0], floorMs: -Infinity, needMs: -Infinity };
    if (floors[0] < Infinity) own.floorMs = floors[0];
    own.needMs = needs[0];
    this.wake();

    const furthestMs = needs.reduce((a, b) => Math.max(a, b));
    const mayRead = (each: FollowedPartition): boolean =>
      this.mayRead(each) || (!paced && each.time < furthestMs);
    while (!signal.aborted && !this.hasEnded) {
      const coveredMs = await this.cover(latestMs, since, mayRead);
      const count = coveredMs >= furthestMs ? rows.length : needs.findIndex((need) => need > coveredMs);
      if (this.hasEnded as boolean) break;
      // Only the slowest cuts its batch short. Others would be left with many small ones.
      if (count < rows.length && (count === 0 || own.needMs > this.paceMs)) {
        await this.change();
        continue;
      }
      own.needMs = needs[Math.min(count, rows.length - 1)];
      this.noteScored(floors.subarray(0, count));
      this.wake();
      return this.answer(
        count < rows.length ? this.plan.ofRows(rows.slice(0, count)) : events,
        late,
        coveredMs,
      );
    }
    return undefined;
  }

  /** Drops what is no longer needed. `now` leaves out the grace. */
  age(now = false): void {
    const floorMs = Math.min(this.leadingMs, ...this.busy.map(({ floorMs }) => floorMs));
    const at = performance.now();
    if (now || at - this.grace.at > GRACE.ms || this.eventsRead - this.grace.events > GRACE.events)
      this.grace = {
        olderMs: now ? floorMs : this.grace.newerMs,
        newerMs: floorMs,
        at,
        events: this.eventsRead,
      };
    const fromMs = Math.min(floorMs, this.grace.olderMs) - this.marginMs;
    if (fromMs === -Infinity) return;
    this.state.dropBefore(fromMs);
    for (const each of this.all) each.forgetBefore(fromMs, this.own.get(each.partition)?.offset);
  }

  private get all(): FollowedPartition[] {
    return [...this.partitions.values()];
  }

  private get hasEnded(): boolean {
    return this.isBroken || this.setup.signal.aborted;
  }

  private get leadingMs(): number {
    return Math.max(...this.all.map(({ time }) => time));
  }

  /** The own partitions with a backlog. Where none of its batches has come by, as while warming, a clock stands in. */
  private get busy(): Own[] {
    return Array.from(this.own).flatMap(([partition, own]) => {
      const part = this.partitions.get(partition);
      if (!part || own.offset >= part.end) return [];
      const passedMs = part.timeBefore(own.offset);
      return { ...own, floorMs: Math.max(own.floorMs, passedMs), needMs: Math.max(own.needMs, passedMs) };
    });
  }

  private get paceMs(): number {
    return Math.min(...this.busy.map(({ needMs }) => needMs));
  }

  private mayRead(part: FollowedPartition): boolean {
    const { paceMs } = this;
    return part.time < paceMs || part.offsetsBeyond(paceMs) < AHEAD_OFFSETS;
  }

  /**
   * For each event, the earliest time from it on, and the time that must be covered for it. That is its own, unless it
   * is far ahead of those after it: such a stray is not waited for.
   */
  private timesOf(
    times: Float64Array,
    late: Uint8Array,
    followingMs: number,
  ): { floors: Float64Array; needs: Float64Array; latestMs: number } {
    const [floors, needs] = [new Float64Array(times.length), new Float64Array(times.length)];
    let [floor, latestMs] = [followingMs, -Infinity];
    for (let at = times.length - 1; at >= 0; at--) {
      const time = times[at];
      if (time < floor && !late[at]) floor = time;
      if (time > latestMs) latestMs = time;
      floors[at] = floor;
      needs[at] = Number.isNaN(time) ? -Infinity : time - floor > this.marginMs ? floor : time;
    }
    return { floors, needs, latestMs };
  }

  /** A stray at the log's end must not make all that follows late. */
  private noteScored(floors: Float64Array): void {
    const { leadingMs } = this;
    const nearMs = Math.min(Date.now(), leadingMs > -Infinity ? leadingMs + DAY_MS : Infinity);
    const believedMs = Math.max(nearMs, leadingMs + this.marginMs);
    this.scoredMs = Math.max(this.scoredMs, floors.findLast((time) => time <= believedMs) ?? -Infinity);
  }

  private answer(events: WindowEvents, late: Uint8Array, coveredMs: number): BatchWindows {
    const { count, times, errors } = events;
    const fromMs = Math.max(this.heldFromMs, this.lostUntilMs + this.plan.reachMs + 1);
    const short = new Uint8Array(count);
    for (let at = 0; at < count; at++) if (times[at] < fromMs || times[at] > coveredMs) short[at] = 1;
    const columns = this.state.windowsOf(events);
    const given = new Map(this.plan.fields.map(({ name }, place) => [name, columns[place]]));
    return { count, given, errors, late, short };
  }

  /** Reads towards a time, and gives the time up to which all events are held that were there at `since`. */
  private async cover(
    goalMs: number,
    since: number,
    mayRead: (part: FollowedPartition) => boolean,
  ): Promise<number> {
    await this.survey(performance.now() - SURVEY_FRESH_MS);
    while (!this.hasEnded) {
      const behind = this.all.filter(({ time }) => time < goalMs);
      const open = behind.filter(({ isAtEnd }) => !isAtEnd);
      const readable = open.filter(mayRead);
      if (readable.length > 0) await this.readSlowest(readable);
      else if (open.length < behind.length && this.surveyedAt < since) await this.survey(since);
      else return Math.min(...open.map(({ time }) => time));
    }
    return -Infinity;
  }

  /** Those that are far ahead of the others wait, so that events are added roughly in order. */
  private async readSlowest(parts: readonly FollowedPartition[]): Promise<void> {
    const nextMs = Math.min(...parts.map(({ time, strideMs }) => time + strideMs));
    const due = parts.filter(({ time, end, place }) => time <= nextMs || end - place.offset < FEW_OFFSETS);
    await Promise.all(due.map((each) => this.read(each)));
  }

  private followed(partition: number): FollowedPartition {
    const part = this.partitions.get(partition) ?? new FollowedPartition({ partition, place: { offset: 0 } });
    this.partitions.set(partition, part);
    return part;
  }

  /** Makes sure that the ends were asked for at `since`, or later. Callers share a request. */
  private async survey(since: number): Promise<void> {
    while (this.surveyedAt < since)
      await (this.surveying ??= this.learnEnds().finally(() => (this.surveying = undefined)));
  }

  private async learnEnds(): Promise<void> {
    const [{ log, only }, began] = [this.setup, performance.now()];
    const reached = new Map(this.all.map(({ partition, place }) => [partition, place.offset]));
    const ends = await log.ends(only === undefined ? undefined : [only]);
    for (const [partition, offset] of reached) if ((ends.get(partition) ?? -1) < offset) this.isBroken = true;
    for (const [partition, end] of ends) {
      const part = this.followed(partition);
      part.end = Math.max(part.end, end);
    }
    this.surveyedAt = began;
  }

  private read(part: FollowedPartition): Promise<void> {
    const { partition } = part;
    const reading =
      this.reading.get(partition) ?? this.readChunk(part).finally(() => this.reading.delete(partition));
    this.reading.set(partition, reading);
    return reading;
  }

  private async readChunk(part: FollowedPartition): Promise<void> {
    const [{ partition, place }, { log, inspect, onGrown }] = [part, this.setup];
    const reader = this.readers.get(partition) ?? log.readerOf(partition);
    this.readers.set(partition, reader);
    const chunk = await reader(place);
    if (chunk.change === 'rewritten') this.isBroken = true;
    if (this.hasEnded) return;
    // A broker that throttles gives nothing.
    if (chunk.next.offset === place.offset) return sleep(WAIT_MS);

    const events = this.plan.ofRows(readableRows(chunk.events));
    inspect?.(partition, events);
    if (chunk.change === 'expired') {
      const resumedMs = events.times.find(Number.isFinite) ?? this.leadingMs;
      this.lostUntilMs = Math.max(
        this.lostUntilMs,
        Math.min(resumedMs, Math.max(Date.now(), this.leadingMs)),
      );
    }
    // If an allocation fails half way, the place and the state no longer agree.
    this.isBroken = true;
    const skip = part.take(chunk, events.times, this.scoredMs);
    this.overlap?.skipKnown(events, skip);
    this.state.add(events, skip);
    this.isBroken = false;
    this.eventsRead += events.count;
    this.age();
    onGrown();
  }

  private wake(): void {
    for (const resume of this.waiting) resume();
  }

  private change(): Promise<void> {
    return new Promise((resolve) => {
      const resume = (): void => {
        clearTimeout(timer);
        this.waiting.delete(resume);
        resolve();
      };
      const timer = setTimeout(resume, WAIT_MS);
      this.waiting.add(resume);
    });
  }
}
