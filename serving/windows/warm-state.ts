/* One follower's life: warmed, kept up with the log, saved now and then, and made again when it no longer serves. */
import { errorText, memoryError, ServiceError } from '../../core/errors.js';
import { isOutOfMemory } from '../../core/out-of-memory.js';
import { pause } from '../../core/waiting.js';
import type { Logger } from '../../infra/log.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import type { WindowPlan } from '../../ml/windows/plan.js';
import type { WindowState } from '../../ml/windows/state/window-state.js';
import { WindowSnapshots } from '../../store/window-snapshots.js';
import type { EventLog, LogSpan } from './event-log.js';
import { Follower } from './follower.js';
import type { HistoryFiles } from './history-files.js';
import type { KeyCheck } from './key-check.js';
import { TimeSearch } from './time-search.js';
import { saveSnapshot, startOf } from './warming.js';

const TICK_MS = 500;
const FIRST_SNAPSHOT_MS = 5000;
const SNAPSHOT_EVERY_MS = 60_000;
/** Snapshots of a large state are further apart, so that they take at most this share of the time. */
const SNAPSHOT_SHARE = 0.02;

export interface StateSetup {
  readonly plan: WindowPlan;
  readonly events: EventLog;
  /** The one partition to follow. Unset: all. */
  readonly only?: number;
  /** The partitions that are scored here. It is another list after each change. */
  readonly assigned: () => readonly number[];
  /** The next offset to be scored in each of those. Negative before the first. */
  readonly places: () => Promise<ReadonlyMap<number, number>>;
  readonly keys?: KeyCheck;
  readonly history: () => Promise<HistoryFiles | undefined>;
  /** Where snapshots go, and whose they are. */
  readonly store: ObjectStore;
  readonly owner: string;
  readonly onGrown: () => void;
  /** Hears that it has become warm, or has failed. */
  readonly onChange: () => void;
  readonly log: Logger;
}

type Places = Map<number, { offset: number; timeMs: number }>;

export class WarmState {
  follower?: Follower;
  /** What waiting cannot cure. It has stopped. */
  failure?: Error;
  private filling?: WindowState;
  /** The assignment that the follower has, and the one that it has caught up with. */
  private given?: readonly number[];
  private warmFor?: readonly number[];
  private readonly search: TimeSearch;
  private readonly stopping = new AbortController();
  private nudged = new AbortController();
  private readonly latestPlaces = new Map<number, number>();
  private snapshots?: WindowSnapshots;
  private trustsSnapshots = true;
  private saving?: Promise<void>;
  private saved = { events: 0, dueAt: Infinity };
  private lastFault?: string;

  constructor(private readonly setup: StateSetup) {
    this.search = new TimeSearch(setup.events, setup.plan);
    void this.run();
  }

  /** The follower, if it is ready for the partitions that are assigned now. */
  get warm(): Follower | undefined {
    const isWarm = this.warmFor === this.setup.assigned() && !this.failure && !this.follower?.isBroken;
    return isWarm ? this.follower : undefined;
  }

  get bytes(): number {
    return this.follower?.bytes ?? this.filling?.bytes ?? 0;
  }

  moved(partition: number, offset: number): void {
    this.latestPlaces.set(partition, offset);
    if (this.given === this.setup.assigned()) this.follower?.moved(partition, offset);
  }

  /** Has it look at once whether it needs warming. */
  nudge(): void {
    if (!this.warm) this.nudged.abort();
  }

  reassigned(): void {
    this.latestPlaces.clear();
    // Until the new places are known, nothing may be dropped or read ahead.
    this.follower?.assign(
      new Map(this.own.map((partition) => [partition, { offset: -1, timeMs: -Infinity }])),
    );
    this.nudge();
  }

  fail(error: Error): void {
    this.failure ??= error;
    this.stopping.abort();
    this.follower = this.filling = undefined;
    this.setup.onChange();
  }

  /** Leaves a snapshot. It never fails. */
  async stop(): Promise<void> {
    this.stopping.abort();
    await this.saving;
    await this.save();
  }

  private get own(): readonly number[] {
    const { only, assigned } = this.setup;
    return only === undefined ? assigned() : [only];
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      this.nudged = new AbortController();
      try {
        await this.tend();
        this.lastFault = undefined;
      } catch (thrown) {
        if (signal.aborted as boolean) return;
        const error = isOutOfMemory(thrown) ? memoryError('this process', thrown) : (thrown as Error);
        if (!(error instanceof ServiceError)) {
          this.fail(error);
          return;
        }
        if (error.message !== this.lastFault)
          this.setup.log.warn({ error: error.message }, 'cannot follow the topic for windows; trying again');
        this.lastFault = error.message;
        this.nudged = new AbortController();
      }
      await pause(TICK_MS, this.nudged.signal);
    }
  }

  private async tend(): Promise<void> {
    const { assigned, keys, onChange, log } = this.setup;
    const [assignment, began] = [assigned(), performance.now()];
    if (this.follower?.isBroken) {
      log.warn('the state of windows no longer agrees with the topic; warming again');
      [this.follower, this.given, this.warmFor, this.trustsSnapshots] = [
        undefined,
        undefined,
        undefined,
        false,
      ];
    }
    const follower =
      this.follower && this.given === assignment ? this.follower : await this.prepare(assignment);
    if (!follower) return;
    await keys?.sampleBeyond(assignment);
    await follower.keepUp();
    if (this.stopping.signal.aborted) return;
    if (this.warmFor !== assignment && !follower.isBroken) {
      this.warmFor = assignment;
      const { keys, events } = follower.state;
      log.info(
        {
          keys,
          events,
          bytes: follower.bytes,
          read: follower.eventsRead,
          seconds: (performance.now() - began) / 1000,
        },
        'windows are warm',
      );
      this.saved.dueAt = Math.min(this.saved.dueAt, performance.now() + FIRST_SNAPSHOT_MS);
      onChange();
    }
    if (performance.now() > this.saved.dueAt)
      this.saving ??= this.save().finally(() => (this.saving = undefined));
  }

  /** Gives the follower its partitions, after making it anew if it has dropped what they need. Undefined if they have changed again. */
  private async prepare(assignment: readonly number[]): Promise<Follower | undefined> {
    const { events, only, assigned, log } = this.setup;
    const spans = (await events.spans()).filter(({ partition }) => (only ?? partition) === partition);
    const places = await this.placesIn(spans);
    const firstMs = Math.min(...Array.from(places.values(), ({ timeMs }) => timeMs));
    if (this.follower && firstMs < this.follower.heldFromMs) {
      log.info('a partition is behind what the windows hold; warming again');
      this.follower = undefined;
    }
    const follower = this.follower ?? (await this.open(spans, places, firstMs));
    if (this.stopping.signal.aborted) return undefined;
    this.follower = follower;
    if (assignment !== assigned()) return undefined;
    for (const [partition, place] of places) {
      place.offset = Math.max(place.offset, this.latestPlaces.get(partition) ?? -1);
      if (place.timeMs === Infinity) place.timeMs = -Infinity;
    }
    follower.assign(places);
    this.given = assignment;
    return follower;
  }

  private async placesIn(spans: readonly LogSpan[]): Promise<Places> {
    const [own, offsets] = [this.own, await this.setup.places()];
    const places = spans
      .filter(({ partition }) => own.includes(partition))
      .map(async (span) => {
        const offset = Math.max(span.first, offsets.get(span.partition) ?? -1);
        const timeMs = offset < span.end ? await this.search.nextTime(span, offset) : Infinity;
        return [span.partition, { offset, timeMs }] as const;
      });
    return new Map(await Promise.all(places));
  }

  private async open(spans: readonly LogSpan[], places: Places, firstMs: number): Promise<Follower> {
    const { plan, events, only, keys, store, owner, onGrown, log } = this.setup;
    const { signal } = this.stopping;
    const history = await this.setup.history();
    const of = { owner, log: await events.identity(), plan: plan.id, only, history: history?.digest };
    this.snapshots = new WindowSnapshots(store, of);
    const filled = (state: WindowState): void => {
      signal.throwIfAborted();
      this.filling = state;
      onGrown();
    };
    const snapshots = this.trustsSnapshots ? this.snapshots : undefined;
    const start = await startOf({
      plan,
      search: this.search,
      spans,
      places,
      firstMs,
      snapshots,
      history,
      onGrown: filled,
      log,
    });
    filled(start.state);
    this.filling = undefined;
    this.saved = { events: 0, dueAt: Infinity };
    return new Follower({ log: events, only, inspect: keys?.inspect.bind(keys), onGrown, signal }, start);
  }

  private async save(): Promise<void> {
    const { follower, snapshots } = this;
    if (!follower || !snapshots || follower.isBroken || follower.eventsRead === this.saved.events) return;
    const [began, events, isFirst] = [performance.now(), follower.eventsRead, this.saved.events === 0];
    try {
      await saveSnapshot(snapshots, follower);
      this.saved.events = events;
      if (isFirst) await snapshots.removeAbandoned();
    } catch (error) {
      this.setup.log.warn(
        { error: errorText(error) },
        'cannot save a snapshot of windows; the next start will take longer',
      );
    }
    const now = performance.now();
    this.saved.dueAt = now + Math.max(SNAPSHOT_EVERY_MS, (now - began) / SNAPSHOT_SHARE);
  }
}
