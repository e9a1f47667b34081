/*
 * Sends dead letters back, each once however often it is run or cut short. Each reason has a consumer group of its
 * own, whose offset moves in the same transaction as the letters. So one reason can be replayed before the others.
 */
import { InputError, quote } from '../../core/errors.js';
import { toCommit, toRead, toWrite } from '../../infra/kafka/acls/permissions.js';
import type { Kafka } from '../../infra/kafka/index.js';
import {
  fits,
  type Message,
  type Received,
  type OffsetRange,
  type Topic,
} from '../../infra/kafka/messages.js';
import type { Output } from '../../infra/kafka/send.js';
import { detailsOf, originalOf, replayOf } from './letter.js';

export interface Replayed {
  replayed: number;
  /** Those whose content had been left out for its size, or that are no dead letters at all. */
  skipped: number;
}

export function replayGroup(topic: string, reason: string): string {
  return `millrace-replay:${topic}:${reason}`;
}

class Replay {
  readonly counts: Replayed = { replayed: 0, skipped: 0 };
  private readonly topics = new Map<string, Topic>();

  constructor(
    private readonly kafka: Kafka,
    private readonly topic: string,
    private readonly to?: string,
  ) {}

  /** The reasons that occur in a span. */
  async reasonsIn(span: OffsetRange): Promise<Set<string>> {
    const reasons = new Set<string>();
    await this.kafka.scan(this.topic, [span], (letters) =>
      letters.forEach((each) => reasons.add(detailsOf(each).reason)),
    );
    return reasons;
  }

  async run(span: OffsetRange, reason: string): Promise<void> {
    const { kafka, topic } = this;
    const group = replayGroup(topic, reason);
    try {
      await kafka.permitted(toCommit(group, topic, 'exactly-once'), () => this.sendBack(span, reason, group));
    } catch (error) {
      throw await kafka.explained(error, [...this.topics.keys()].flatMap(toWrite));
    }
  }

  private sendBack(span: OffsetRange, reason: string, group: string): Promise<void> {
    const { kafka, topic } = this;
    return kafka.claim({ group, topic, partition: span.partition }, (writer) =>
      kafka.scan(topic, [{ ...span, first: Math.max(span.first, writer.place.offset) }], async (read) => {
        const letters = read.filter((letter) => detailsOf(letter).reason === reason);
        if (letters.length === 0) return;
        const outputs = await this.outputsFor(letters);
        await writer.commit(outputs, { offset: read[read.length - 1].offset + 1 });
        const sent = outputs.reduce((sum, { messages }) => sum + messages.length, 0);
        this.counts.replayed += sent;
        this.counts.skipped += letters.length - sent;
      }),
    );
  }

  /** Each event returns to the partition that it came from, since its key's later events are there. */
  private async outputsFor(letters: readonly Received[]): Promise<Output[]> {
    const outputs = new Map<string, Output & { messages: Message[] }>();
    for (const letter of letters) {
      const { source, omitted } = detailsOf(letter);
      if (!source || omitted) continue;
      const topic = await this.destination(this.to ?? source.topic);
      const event = topic.name === source.topic ? replayOf(letter, source) : originalOf(letter);
      if (!fits(event, topic)) {
        throw new InputError(
          `the dead letter at offset ${letter.offset} of partition ${letter.partition} is too large for ${quote(topic.name)}. Raise that topic's max.message.bytes, and replay again.`,
        );
      }
      const place = `${topic.name}:${source.partition}`;
      const output = outputs.get(place) ?? { topic, partition: source.partition, messages: [] };
      outputs.set(place, output);
      output.messages.push(event);
    }
    return [...outputs.values()];
  }

  private async destination(name: string): Promise<Topic> {
    const { kafka } = this;
    const topic =
      this.topics.get(name) ?? (await kafka.permitted(toWrite(name), () => kafka.ensureTopic(name)));
    this.topics.set(name, topic);
    return topic;
  }
}

/** Takes only the letters that are there at its start, so an event that fails again is not sent round and round. */
export async function replayDeadLetters(
  kafka: Kafka,
  topic: string,
  { reason, to }: { reason?: string; to?: string },
): Promise<Replayed> {
  const replay = new Replay(kafka, topic, to);
  await kafka.permitted(toRead(topic), async () => {
    await kafka.topic(topic);
    for (const span of await kafka.spans(topic)) {
      for (const found of await replay.reasonsIn(span))
        if ((reason ?? found) === found) await replay.run(span, found);
    }
  });
  return replay.counts;
}
