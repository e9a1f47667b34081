import type { Kafka } from '../infra/kafka/index.js';
import type { Topic } from '../infra/kafka/messages.js';
import type { Output } from '../infra/kafka/send.js';
import type { Logger } from '../infra/log.js';
import { DEAD_LETTER_HEADROOM_BYTES, deadLetterTopic } from './dead-letters/letter.js';
import type { Destinations, ScoredEvents } from './score-events.js';

const LARGEST_KAFKA_SETTING = 2 ** 31 - 1;

/** What to tell the user, if the output would outlast fewer faults than its source. */
export function replicationWarning(source: Topic, output: Topic): string | undefined {
  const [wanted, has] = [source.minInSyncReplicas ?? 1, output.minInSyncReplicas ?? Infinity];
  const risk = 'so a lost disk can take committed results with it.';
  if (output.replicas < source.replicas)
    return `"${output.name}" has fewer replicas (${output.replicas}) than "${source.name}" (${source.replicas}), ${risk} Add replicas with kafka-reassign-partitions.`;
  if (has < Math.min(wanted, source.replicas))
    return `"${output.name}" has a lower min.insync.replicas (${has}) than "${source.name}" (${wanted}), ${risk} Raise it with kafka-configs.`;
  return undefined;
}

/** New output topics mirror the source, with room in a dead letter for its largest event. */
export async function ensureDestinations(
  kafka: Kafka,
  from: string,
  to: string,
  log: Logger,
): Promise<Destinations> {
  const source = await kafka.ensureTopic(from);
  const { partitions, replicas, minInSyncReplicas, maxMessageBytes } = source;
  const mirrored = {
    partitions,
    replicas,
    minInSyncReplicas: minInSyncReplicas && Math.min(minInSyncReplicas, replicas),
  };
  const [predictions, deadLetters] = await Promise.all([
    kafka.ensureTopic(to, mirrored),
    kafka.ensureTopic(deadLetterTopic(to), {
      ...mirrored,
      maxMessageBytes: Math.min(maxMessageBytes + DEAD_LETTER_HEADROOM_BYTES, LARGEST_KAFKA_SETTING),
    }),
  ]);
  for (const output of [predictions, deadLetters]) {
    const warning = replicationWarning(source, output);
    if (warning) log.warn({ topic: output.name, replicas: output.replicas }, warning);
  }
  return { predictions, deadLetters };
}

/** What to write for a batch of the given source partition. */
export function outputsOf(scored: ScoredEvents, to: Destinations, partition: number): Output[] {
  return [
    { topic: to.predictions, messages: scored.predictions, partition },
    { topic: to.deadLetters, messages: scored.deadLetters, partition },
  ];
}
