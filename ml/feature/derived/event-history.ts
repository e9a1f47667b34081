import { z } from 'zod';
import { checked } from '../../../core/checked.js';
import { InputError, quote, SetupError } from '../../../core/errors.js';
import type { Column } from '../../columns/column.js';
import { rowReader, type Row } from '../../columns/values.js';
import { Model } from '../../pipeline/model.js';
import { memoryBudget, warnOnce } from '../../runner/execution.js';
import type { Prediction } from '../../scoring/scorer.js';
import type { WindowEvents } from '../../windows/plan.js';
import { EventClock } from '../../windows/state/event-clock.js';
import { WindowState } from '../../windows/state/window-state.js';
import { windowPlanOf } from './window-plans.js';

const settings = z.strictObject({
  latenessMs: z.union([z.number().nonnegative(), z.literal(Infinity)]).default(3_600_000),
  isComplete: z.boolean().default(false),
});

/** The state is trimmed and weighed once for this many events. */
const EVENTS_BETWEEN_CHECKS = 256;

const iso = (timeMs: number): string => new Date(timeMs).toISOString();

/**
 * Remembers a sequence of events for a model's windows, and forgets each once no window can reach it. Give each event
 * to exactly one of its methods, in the order of their times.
 *
 * @example
 * ```ts
 * import { EventHistory, loadModel } from 'millrace/serve';
 *
 * // Its recipe has n_1h: { count: '*', by: card, over: 1h }.
 * const history = new EventHistory(await loadModel('.millrace/models/bursts/versions/1'));
 * history.add({ card: 'a', at: '2025-03-01T09:00:00Z' });
 * history.add({ card: 'a', at: '2025-03-01T11:30:00Z' });
 * console.log(history.withWindows({ card: 'a', at: '2025-03-01T12:00:00Z' }).n_1h); // 1
 * console.log(history.predict({ card: 'a', at: '2025-03-01T12:01:00Z' }).prediction); // 1
 * ```
 */
export class EventHistory {
  readonly #model: Model;
  readonly #settings: z.infer<typeof settings>;
  /** Unset for a model that needs no window. */
  readonly #state?: WindowState;
  readonly #clock = new EventClock();
  readonly #budget = memoryBudget();
  readonly #warn = warnOnce({});
  #earliestMs = Infinity;
  #latestAnsweredMs = -Infinity;
  #unchecked = 0;

  /**
   * `latenessMs` is how far an event may be behind the others and still have whole windows: an hour unless given.
   * `isComplete` says that nothing happened before the first event, so that the first windows are not short.
   */
  constructor(model: Model, options: { latenessMs?: number; isComplete?: boolean } = {}) {
    if (!(model instanceof Model))
      throw new InputError('EventHistory needs a model. Await loadModel, and pass what it gives.');
    this.#model = model;
    this.#settings = checked(settings, options, 'EventHistory');
    const plan = windowPlanOf(model);
    this.#state = plan && new WindowState(plan);
  }

  /** Remembers an event that needs no answer, such as one from before the sequence. These may come in any order. */
  add(event: object): void {
    if (this.#state) this.#remember(this.#state, event, false);
  }

  /** Remembers the event, and scores it. It counts in later windows even if it cannot be scored. */
  predict(event: object): Prediction {
    const state = this.#state;
    if (!state) return this.#model.predict(event);
    const columns = this.#answer(state, event);
    return this.#model.predictGiven(
      event,
      new Map(state.plan.fields.map(({ name }, at) => [name, columns[at]])),
    );
  }

  /** Remembers the event, and gives a copy with the windows that a prediction needs, which `model.predict` takes. */
  withWindows<Event extends object>(event: Event): Event & Row {
    const state = this.#state;
    return { ...event, ...(state && rowReader(state.plan.fields, this.#answer(state, event))(0)) };
  }

  #answer(state: WindowState, event: object): Column[] {
    const events = this.#remember(state, event, true);
    const [timeMs] = events.times;
    if (timeMs < state.completeFromMs) {
      throw new InputError(
        `the event of ${iso(timeMs)} is too late: windows are whole only from ${iso(state.completeFromMs)} on. ` +
          'Give events in the order of their times, or raise latenessMs.',
      );
    }
    if (!this.#settings.isComplete && timeMs - state.plan.reachMs < this.#earliestMs) {
      this.#warn(
        "an event's windows reach back before the earliest event that EventHistory was given, so they may be short. " +
          'Give it the earlier events with add, or pass isComplete: true if there were none.',
      );
    }
    this.#latestAnsweredMs = Math.max(this.#latestAnsweredMs, timeMs);
    return state.windowsOf(events);
  }

  #remember(state: WindowState, event: unknown, isAnswered: boolean): WindowEvents {
    if (typeof event !== 'object' || event === null || Array.isArray(event))
      throw new InputError(`an event must be an object, not ${quote(event)}.`);
    if (this.#unchecked >= EVENTS_BETWEEN_CHECKS) this.#trim(state);
    this.#unchecked++;
    const events = state.plan.ofRows([event]);
    const [timeMs] = events.times;
    state.add(events);
    if (timeMs < this.#latestAnsweredMs && this.#clock.isLate(timeMs)) {
      this.#warn(
        'EventHistory was given an event after a later one, whose windows may therefore be short. ' +
          'Give events in the order of their times.',
      );
    }
    // Events that are only added may be far out of order, so they move the clock only once answers have begun.
    if (isAnswered || this.#latestAnsweredMs > -Infinity) this.#clock.observe(timeMs, Date.now());
    if (timeMs < this.#earliestMs) this.#earliestMs = timeMs;
    const error = events.errors.get(0);
    if (error !== undefined) throw new InputError(error);
    return events;
  }

  #trim(state: WindowState): void {
    state.dropBefore(this.#clock.time - this.#settings.latenessMs);
    if (state.bytes > this.#budget) {
      throw new SetupError(
        `the windows' ${state.events} events take more than the ${Math.round(this.#budget / 2 ** 20)} MB that they may, ` +
          'so this one was not taken. Raise MILLRACE_MEMORY_MB, lower latenessMs, or add only the history that the windows reach.',
      );
    }
    this.#unchecked = 0;
  }
}
