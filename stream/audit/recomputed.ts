/*
 * Computes some events' windows again, from all that their topic holds. Unlike a scorer it waits for nothing, drops
 * nothing and uses no snapshot, so it shares only the definition of a window with the one that it checks.
 */
import { InputError } from '../../core/errors.js';
import { decodedRows, type EventDecoder } from '../../formats/events/decoder.js';
import { Rejection } from '../../formats/events/rejection.js';
import { replayedOffset, ReplayRule } from '../../formats/events/replays.js';
import type { Kafka } from '../../infra/kafka/index.js';
import type { OffsetRange, Received } from '../../infra/kafka/messages.js';
import type { Column } from '../../ml/columns/column.js';
import { memoryBudget } from '../../ml/runner/execution.js';
import type { PlannedWindow, WindowEvents, WindowGroup, WindowPlan } from '../../ml/windows/plan.js';
import { GroupState } from '../../ml/windows/state/group-state.js';
import { WindowState } from '../../ml/windows/state/window-state.js';
import type { PredictionsByPlace, WrittenPrediction } from './predictions.js';

export interface AuditedTopic {
  readonly kafka: Kafka;
  readonly topic: string;
  readonly decoder: EventDecoder;
}

export interface Recomputed {
  readonly predictions: readonly WrittenPrediction[];
  readonly times: Float64Array;
  /** In the order of the plan's fields. */
  readonly windows: readonly Column[];
  /** How many values of late events each of those windows holds. */
  readonly lateValues: readonly Column[];
  /** Windows that reach back before this time may have held events that the topic has since lost. */
  readonly wholeFromMs: number;
}

interface Batch {
  /** Those that could be decoded. */
  readonly messages: readonly Received[];
  readonly events: WindowEvents;
}

/** The same windows, each of which only counts its values. */
function counting(group: WindowGroup): GroupState {
  const asCount = (window: PlannedWindow): PlannedWindow => ({
    ...window,
    aggregate: 'count',
    field: { name: window.field.name, type: 'int' },
  });
  return new GroupState({ ...group, windows: group.windows.map(asCount) });
}

async function scoredEvents(
  { kafka, topic, decoder }: AuditedTopic,
  plan: WindowPlan,
  spans: readonly OffsetRange[],
  isWanted: (message: Received) => boolean,
): Promise<Batch[]> {
  const batches: Batch[] = [];
  await kafka.scan(topic, spans, async (all) => {
    const wanted = all.filter(isWanted);
    const decoded = await decoder.decode(wanted);
    const messages = wanted.filter((_, i) => !(decoded[i] instanceof Rejection));
    if (messages.length > 0) batches.push({ messages, events: plan.ofRows(decodedRows(decoded)) });
  });
  return batches;
}

/** For the predictions that `isWanted`, and whose events are still there. */
export async function recomputed(
  log: AuditedTopic,
  plan: WindowPlan,
  predictions: PredictionsByPlace,
  isWanted: (prediction: WrittenPrediction) => boolean,
): Promise<Recomputed[]> {
  const { kafka, topic, decoder } = log;
  const predictionOf = ({ partition, offset }: Received): WrittenPrediction | undefined =>
    predictions.get(partition)?.get(offset);
  const spans = await kafka.spans(topic);
  const scoredSpans = spans.map((span) => {
    const offsets = [...(predictions.get(span.partition)?.keys() ?? [])];
    return {
      ...span,
      first: Math.max(
        span.first,
        offsets.reduce((a, b) => Math.min(a, b), span.end),
      ),
    };
  });
  const batches = await scoredEvents(log, plan, scoredSpans, (message) => {
    const prediction = predictionOf(message);
    return prediction !== undefined && isWanted(prediction);
  });
  const earliestMs = batches.reduce(
    (least, { events }) => events.times.reduce((a, b) => (b < a ? b : a), least),
    Infinity,
  );

  const [state, late] = [new WindowState(plan), plan.groups.map(counting)];
  let wholeFromMs = -Infinity;
  for (const span of spans) {
    const rule = new ReplayRule(span.first);
    let isAtCut = span.first > 0;
    await kafka.scan(topic, [span], async (all) => {
      const decoded = await decoder.decode(all);
      const counts = all.map((message, i) =>
        rule.counts(message.offset, replayedOffset(message), !(decoded[i] instanceof Rejection)),
      );
      const [messages, events] = [
        all.filter((_, i) => counts[i]),
        plan.ofRows(decoded.filter((_, i) => counts[i])),
      ];
      const firstMs = isAtCut ? events.times.find(Number.isFinite) : undefined;
      if (firstMs !== undefined) [wholeFromMs, isAtCut] = [Math.max(wholeFromMs, firstMs), false];
      const isNeedless = Uint8Array.from(events.times, (time) => Number(time < earliestMs - plan.reachMs));
      state.add(events, isNeedless);
      const isOnTime = isNeedless.map((skip, row) => skip | Number(!predictionOf(messages[row])?.late));
      late.forEach((group, at) => group.add(events.times, events.groups[at], isOnTime));
      if (state.bytes > memoryBudget())
        throw new InputError(
          'the events to audit do not fit in the memory budget. Lower --last, or raise MILLRACE_MEMORY_MB.',
        );
    });
  }
  return batches.map(({ messages, events }) => ({
    predictions: messages.flatMap((message) => predictionOf(message) ?? []),
    times: events.times,
    windows: state.windowsOf(events),
    lateValues: late.flatMap((group, at) => group.windowsOf(events.times, events.groups[at])),
    wholeFromMs,
  }));
}
