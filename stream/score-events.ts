/* Kafka's events in, and exactly one prediction or one dead letter out for each. It does no I/O. */
import { decodedRows, type Decoded } from '../formats/events/decoder.js';
import { withoutSchemaHeader } from '../formats/events/framing.js';
import { Rejection } from '../formats/events/rejection.js';
import { withoutReplayHeader } from '../formats/events/replays.js';
import { fits, type Message, type Received, type Topic } from '../infra/kafka/messages.js';
import { namesOf } from '../ml/columns/schema.js';
import { addedFields, type ServedModel } from '../serving/models/served-model.js';
import { scoreBatch, type ScoredBatch } from '../serving/score-batch.js';
import type { BatchWindows } from '../serving/windows/batch-windows.js';
import { deadLetter, type DeadLetter } from './dead-letters/letter.js';
import { keptFieldsWriter } from './events/kept-fields.js';

export interface Destinations {
  readonly predictions: Topic;
  readonly deadLetters: Topic;
}

/** Events of one partition, and what each was decoded to. */
export interface DecodedBatch {
  readonly events: readonly Received[];
  readonly decoded: readonly Decoded[];
  /** Of those that have a row. Unset: a model takes any windows from the rows. */
  readonly windows?: BatchWindows;
}

/** Every list keeps the events' order. */
export interface ScoredEvents extends ScoredBatch {
  readonly predictions: Message[];
  readonly deadLetters: DeadLetter[];
  /** How many of the predictions have each mark. */
  readonly marked: { late: number; shortWindows: number };
}

function predictionTooLarge({ name, maxMessageBytes }: Topic): Rejection {
  return new Rejection(
    'too-large',
    `the prediction, with the event's key and headers, exceeds the ${maxMessageBytes} bytes that "${name}" takes. Raise its max.message.bytes, and restart the scorer.`,
  );
}

export function scoreEvents(
  served: ServedModel,
  { events, decoded, windows }: DecodedBatch,
  to: Destinations,
  keep: readonly string[],
): ScoredEvents {
  const scored: ScoredEvents = {
    ...scoreBatch(served, decodedRows(decoded), windows),
    predictions: [],
    deadLetters: [],
    marked: { late: 0, shortWindows: 0 },
  };
  if (events.length === 0) return scored;

  const keptFields = keptFieldsWriter(keep, [...namesOf(served.scorer.outputs), ...addedFields(served)]);
  const [{ topic, partition }] = events;
  // What the batch has in common is spelled once, up to the place of the offset.
  const about = JSON.stringify({
    model: served.name,
    version: served.version,
    source: { topic, partition },
  }).slice(1, -2);

  function predictionFor(
    { key, value, headers, offset }: Received,
    row: object,
    place: number,
  ): Message | Rejection {
    const outcome = scored.outcomes[place];
    if (outcome.error !== undefined) return new Rejection('unscorable', outcome.error);
    const answer = JSON.stringify(outcome.prediction).slice(1, -1);
    const [late, short] = [windows?.late[place] ?? 0, windows?.short[place] ?? 0];
    const marks = `${late ? '"late":true,' : ''}${short ? '"shortWindows":true,' : ''}`;
    const json = `{${answer}${answer && ','}${value ? keptFields(row, value, outcome.kept) : ''}${marks}${about},"offset":${offset}}}`;
    const message = { key, value: json, headers: withoutReplayHeader(withoutSchemaHeader(headers)) };
    if (!fits(message, to.predictions)) return predictionTooLarge(to.predictions);
    scored.marked.late += late;
    scored.marked.shortWindows += short;
    return message;
  }

  let next = 0;
  events.forEach((event, i) => {
    const row = decoded[i];
    const result = row instanceof Rejection ? row : predictionFor(event, row, next++);
    if (result instanceof Rejection)
      scored.deadLetters.push(deadLetter(event, result, served, to.deadLetters));
    else scored.predictions.push(result);
  });
  return scored;
}
