/* A topic is read as one JSON Lines file for each partition. Offsets are no part of it, so equal events give equal bytes. */
import { InputError } from '../../core/errors.js';
import { replayedOffset, ReplayRule } from '../../formats/events/replays.js';
import { TemporaryFile } from '../../formats/temporary-file.js';
import { toRead } from '../../infra/kafka/acls/permissions.js';
import type { Kafka } from '../../infra/kafka/index.js';
import { kafkaBrokers, schemaRegistryUrl } from '../../infra/settings.js';
import { timeSince } from '../../recipe/topic-source.js';
import type { StepContext } from '../../runtime/context.js';
import type { SourceInput, OpenedInput, TopicRange } from './source-input.js';

/** Only to judge whether the reading is worth spreading. */
const TYPICAL_EVENT_BYTES = 500;
const [LF, CR, SPACE] = Buffer.from('\n\r ');

async function kafka(): Promise<Kafka> {
  return (await import('../../infra/kafka/index.js')).kafkaAt(kafkaBrokers());
}

export async function topicInputs(
  topic: string,
  since: string | undefined,
  startedAt: string,
): Promise<SourceInput[]> {
  const brokers = await kafka();
  const spans = await brokers.permitted(toRead(topic), async () => {
    await brokers.topic(topic);
    return brokers.spans(topic, since === undefined ? undefined : timeSince(since, Date.parse(startedAt)));
  });
  return spans.map((span) => ({
    location: `topic ${topic}, partition ${span.partition}`,
    path: '',
    bytes: (span.end - span.first) * TYPICAL_EVENT_BYTES,
    span: { topic, ...span },
  }));
}

/** In JSON, a line break can only be a space between values. */
function onOneLine(value: Buffer): Buffer {
  if (!value.includes(LF) && !value.includes(CR)) return value;
  return Buffer.from(value.map((byte) => (byte === LF || byte === CR ? SPACE : byte)));
}

async function checkRetained(
  brokers: Kafka,
  { location }: SourceInput,
  { topic, partition, first, end }: TopicRange,
): Promise<void> {
  const retained = (await brokers.spans(topic)).find((span) => span.partition === partition);
  if (retained && retained.first <= first && retained.end >= end) return;
  throw new InputError(
    `${location} no longer holds the offsets from ${first} up to ${end}, which this run began with. ` +
      "Train again, with a `since` that is shorter than the topic's retention.",
  );
}

/** Fetches the span once, into a temporary file. A tombstone is no event, and a dead letter and its replay are one. */
export async function openTopicRange(
  { signal, report }: StepContext,
  input: SourceInput,
  span: TopicRange,
): Promise<OpenedInput> {
  const brokers = await kafka();
  const asLines = (await import('../../formats/events/as-lines.js')).framedAsLines(schemaRegistryUrl());
  const file = new TemporaryFile();
  /** Where offsets skip, as over a transaction's marker. */
  const runs: { line: number; offset: number }[] = [];
  const replays = new ReplayRule(span.first);
  let [lines, last] = [0, NaN];
  try {
    await brokers
      .scan(
        span.topic,
        [span],
        async (messages) => {
          // A replay has its original's bytes, so it is no more readable than that was here.
          const events = messages.filter((each) => replays.counts(each.offset, replayedOffset(each), true));
          const pieces = (await asLines(events)).flatMap(({ value, offset }) => {
            if (value === null) return [];
            if (offset !== last + 1) runs.push({ line: lines + 1, offset });
            [lines, last] = [lines + 1, offset];
            // A blank line would be skipped, and an empty event is a malformed one.
            return [value.some((byte) => byte > SPACE) ? onOneLine(value) : Buffer.from('""'), Buffer.of(LF)];
          });
          file.append(Buffer.concat(pieces));
          report(`fetched ${lines.toLocaleString('en')} events`);
        },
        signal,
      )
      .catch(async (error: unknown) => {
        await checkRetained(brokers, input, span);
        throw error;
      });
    signal.throwIfAborted();
  } catch (error) {
    file.close();
    throw await brokers.explained(error, toRead(span.topic));
  }
  return {
    source: lines === 0 ? undefined : { name: input.location, open: () => file.chunks() },
    options: { format: 'jsonl', encoding: 'utf-8' },
    placeOf(line) {
      const run = runs.findLast((each) => each.line <= line) ?? { line, offset: NaN };
      return ['offset', run.offset + line - run.line];
    },
    close: () => file.close(),
  };
}
