/*
 * Holds the window state that a scorer's models need, and says which models may be used: a version takes over only once
 * its windows are warm. State is known by its plan's id, so versions with the same windows share it. For models with no
 * windows it reads nothing, and starts nothing.
 */
import { errorText, SetupError } from '../../core/errors.js';
import { pause, withDeadline } from '../../core/waiting.js';
import type { Logger } from '../../infra/log.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { memoryBudget } from '../../ml/runner/execution.js';
import type { WindowPlan } from '../../ml/windows/plan.js';
import type { ModelSource } from '../models/model-source.js';
import type { ServedModel } from '../models/served-model.js';
import type { BatchWindows } from './batch-windows.js';
import type { EventLog } from './event-log.js';
import type { PendingEvents } from './follower.js';
import { HistoryFiles } from './history-files.js';
import { KeyCheck } from './key-check.js';
import { WarmState } from './warm-state.js';

const WAIT_MS = 20;
const LAST_SNAPSHOT_MS = 10_000;
const MOST_AGEING_ROUNDS = 64;
const MEGABYTE = 2 ** 20;

type Current = Pick<ModelSource, 'current'>;

export interface KeeperSetup {
  readonly models: Current;
  readonly shadow?: Current;
  readonly events: EventLog;
  /** The next offset to be scored in each partition. Negative before the first. */
  readonly places: () => Promise<ReadonlyMap<number, number>>;
  readonly keyedBy?: string;
  readonly history?: readonly string[];
  /** Where snapshots go, and whose they are. */
  readonly store: ObjectStore;
  readonly owner: string;
  /** Hears that the windows of the model in use cannot be kept. Scoring must stop. */
  readonly onFailure: (error: Error) => void;
  readonly log: Logger;
}

/** All that is held for one plan: one state, or with `keyedBy` one for each partition. */
interface Held {
  readonly plan: WindowPlan;
  readonly states: Map<number | undefined, WarmState>;
  keys?: KeyCheck;
  history?: Promise<HistoryFiles>;
  failure?: Error;
}

export interface WindowFigures {
  readonly keys: number;
  readonly events: number;
  readonly bytes: number;
  /** How many states are being warmed. */
  readonly warming: number;
}

export class WindowKeeper {
  /** The models in use. */
  readonly live: { current: ServedModel };
  readonly shadow: { current?: ServedModel } = {};
  private readonly held = new Map<string, Held>();
  /** Unset until partitions are first assigned. */
  private assigned?: readonly number[];
  private readonly refused = new WeakSet<ServedModel>();
  private readonly stopping = new Set<Promise<void>>();
  private isStopped = false;

  constructor(
    private readonly setup: KeeperSetup,
    first: ServedModel,
  ) {
    this.live = { current: first };
    // A wrong --keyed-by is refused before the group is joined.
    if (first.windows && setup.keyedBy !== undefined)
      new KeyCheck(setup.events, first.windows, setup.keyedBy);
  }

  get isIdle(): boolean {
    return this.held.size === 0;
  }

  /** Whether the model in use has all that it needs. */
  get isReady(): boolean {
    return this.isWarm(this.live.current);
  }

  /** Undefined while no model has windows. */
  get figures(): WindowFigures | undefined {
    if (this.isIdle) return undefined;
    const sum = (read: (each: WarmState) => number | undefined): number =>
      this.states.reduce((total, each) => total + (read(each) ?? 0), 0);
    return {
      keys: sum(({ follower }) => follower?.state.keys),
      events: sum(({ follower }) => follower?.state.events),
      bytes: sum(({ bytes }) => bytes),
      warming: sum(({ warm, failure }) => Number(!warm && !failure)),
    };
  }

  /** Takes the partitions that are scored here, and waits until the model in use is ready for them. */
  async assign(partitions: readonly number[], signal: AbortSignal): Promise<void> {
    this.assigned = [...partitions];
    for (const state of this.states) state.reassigned();
    this.refresh();
    while (!this.isReady && !signal.aborted) {
      await pause(WAIT_MS, signal);
      this.refresh();
    }
  }

  /** Hears of the next offset to be scored in a partition. */
  moved(partition: number, offset: number): void {
    for (const { states } of this.held.values())
      (states.get(undefined) ?? states.get(partition))?.moved(partition, offset);
  }

  /** Begins to warm what new models need, takes up those that are warm, and lets go of what nothing uses. */
  refresh(): void {
    if (this.isStopped || !this.assigned) return;
    const { models, shadow } = this.setup;
    this.live.current = this.chosen(this.live.current, models.current) ?? this.live.current;
    this.shadow.current = this.chosen(this.shadow.current, shadow?.current);
    const wanted = [this.live.current, models.current, this.shadow.current, shadow?.current];
    for (const [id, held] of this.held) {
      if (wanted.some((model) => model?.windows?.id === id)) continue;
      for (const state of held.states.values()) this.release(state);
      this.held.delete(id);
    }
    const failure = this.failureOf(this.live.current);
    if (failure) this.setup.onFailure(failure);
  }

  /**
   * The model's windows for some of the events, from the first. Undefined if they cannot be had now: ask again after
   * a pause, with the model that is then in use.
   */
  async windowsOf(
    model: ServedModel,
    pending: PendingEvents,
    signal: AbortSignal,
  ): Promise<BatchWindows | undefined> {
    const state = this.stateOf(model, pending.partition);
    const windows = await state?.warm?.windowsOf(pending, signal);
    if (windows) return windows;
    state?.nudge();
    await pause(WAIT_MS, signal);
    return undefined;
  }

  /** The same for a shadow, and for all the events. Its failures are its own. */
  async shadowWindowsOf(
    model: ServedModel,
    pending: PendingEvents,
    signal: AbortSignal,
  ): Promise<BatchWindows | undefined> {
    const state = this.stateOf(model, pending.partition);
    return state?.warm?.windowsOf(pending, signal, false).catch(() => undefined);
  }

  /** For a log that has changed under what was read of it. */
  discard(): void {
    for (const { follower } of this.states) if (follower) follower.isBroken = true;
  }

  /** Leaves snapshots. It never fails. */
  async stop(): Promise<void> {
    this.isStopped = true;
    for (const state of this.states) this.release(state);
    await withDeadline(Promise.all(this.stopping), LAST_SNAPSHOT_MS).catch(() =>
      this.setup.log.warn('cannot save a snapshot of windows in time; the next start will take longer'),
    );
  }

  private get states(): WarmState[] {
    return Array.from(this.held.values(), ({ states }) => [...states.values()]).flat();
  }

  private heldFor({ windows }: ServedModel): Held | undefined {
    return windows && this.held.get(windows.id);
  }

  private stateOf(model: ServedModel, partition: number): WarmState | undefined {
    return this.heldFor(model)?.states.get(this.setup.keyedBy === undefined ? undefined : partition);
  }

  private isWarm(model: ServedModel): boolean {
    const held = this.heldFor(model);
    return held ? !held.failure && [...held.states.values()].every(({ warm }) => warm) : !model.windows;
  }

  private failureOf(model: ServedModel): Error | undefined {
    const held = this.heldFor(model);
    if (held) held.failure ??= [...held.states.values()].find(({ failure }) => failure)?.failure;
    return held?.failure;
  }

  /** The newest model if it is warm, and else the one in use. */
  private chosen(inUse: ServedModel | undefined, newest: ServedModel | undefined): ServedModel | undefined {
    for (const model of [inUse, newest]) if (model?.windows) this.hold(model, model.windows);
    if (!newest) return inUse;
    const about = { model: newest.name, version: newest.version };
    const failure = this.failureOf(newest);
    if (failure && newest !== this.live.current && !this.refused.has(newest)) {
      this.refused.add(newest);
      for (const state of this.heldFor(newest)?.states.values() ?? []) state.fail(failure);
      this.setup.log.error(
        { ...about, error: errorText(failure) },
        "cannot keep this version's windows, so it is not used",
      );
    }
    if (newest === inUse || !this.isWarm(newest)) return inUse;
    if (newest.windows) this.setup.log.info(about, 'model in use, with warm windows');
    return newest;
  }

  /** Makes sure that there is a state for each partition that needs one, and no other. */
  private hold(model: ServedModel, plan: WindowPlan): void {
    const held = this.held.get(plan.id) ?? this.begin(model, plan);
    if (held.failure) return;
    const scopes = this.setup.keyedBy === undefined ? [undefined] : (this.assigned ?? []);
    for (const [only, state] of held.states) {
      if (scopes.some((scope) => scope === only)) continue;
      this.release(state);
      held.states.delete(only);
    }
    for (const only of scopes) if (!held.states.has(only)) held.states.set(only, this.newState(held, only));
  }

  private begin({ name, version }: ServedModel, plan: WindowPlan): Held {
    const { events, keyedBy, log } = this.setup;
    const held: Held = { plan, states: new Map() };
    this.held.set(plan.id, held);
    log.info({ model: name, version, windows: plan.fields.map((field) => field.name) }, 'warming windows');
    try {
      if (keyedBy !== undefined) held.keys = new KeyCheck(events, plan, keyedBy);
    } catch (error) {
      held.failure = error as Error;
    }
    // Any fault in this is the follower's too, which tells of it.
    events.retentionWarning(plan.reachMs).then(
      (warning) => warning && log.warn({ topic: events.name }, warning),
      () => undefined,
    );
    return held;
  }

  private newState(held: Held, only: number | undefined): WarmState {
    const { events, places, store, owner, history = [], log } = this.setup;
    const surveyed = (): Promise<HistoryFiles> =>
      (held.history ??= HistoryFiles.survey(history, held.plan).catch((error: unknown) => {
        held.history = undefined;
        throw error;
      }));
    return new WarmState({
      ...{ plan: held.plan, keys: held.keys, events, only, places, store, owner },
      assigned: () => this.assigned ?? [],
      history: () => (history.length > 0 ? surveyed() : Promise.resolve(undefined)),
      onGrown: () => this.checkMemory(),
      onChange: () => queueMicrotask(() => this.refresh()),
      log: only === undefined ? log : log.child({ partition: only }),
    });
  }

  private release(state: WarmState): void {
    const stopped = state.stop().finally(() => this.stopping.delete(stopped));
    this.stopping.add(stopped);
  }

  /** Past the budget, the windows of other models go before those of the one in use. */
  private checkMemory(): void {
    const budget = memoryBudget();
    const used = (): number => this.states.reduce((sum, { bytes }) => sum + bytes, 0);
    // Each round frees only a part of what has aged.
    for (let round = 0; round < MOST_AGEING_ROUNDS && used() > budget; round++)
      for (const { follower } of this.states) follower?.age(true);
    const inUse = this.heldFor(this.live.current);
    for (const held of used() > budget
      ? [...this.held.values()].sort((a, b) => Number(a === inUse) - Number(b === inUse))
      : []) {
      if (used() <= budget) return;
      const scaleOut =
        this.setup.keyedBy === undefined ? 'use --keyed-by with more scorers' : 'run more scorers';
      const error = new SetupError(
        `windows need more than the memory budget of ${Math.round(budget / MEGABYTE)} MB. Raise MILLRACE_MEMORY_MB, ${scaleOut}, or shorten the windows. No event is lost: scoring goes on from where it stopped.`,
      );
      for (const state of held.states.values()) state.fail(error);
    }
  }
}
