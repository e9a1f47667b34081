/* What a scorer wrote of its latest events. */
import { z } from 'zod';
import type { Kafka } from '../../infra/kafka/index.js';
import type { Received } from '../../infra/kafka/messages.js';

const prediction = z.looseObject({
  version: z.int().nullable(),
  source: z.object({ topic: z.string(), partition: z.int(), offset: z.int() }),
  late: z.boolean().optional(),
  shortWindows: z.boolean().optional(),
});

export type WrittenPrediction = z.infer<typeof prediction>;

/** By the partition of their events, and then by offset. */
export type PredictionsByPlace = ReadonlyMap<number, ReadonlyMap<number, WrittenPrediction>>;

function parsed({ value }: Received): WrittenPrediction | undefined {
  try {
    return prediction.safeParse(JSON.parse(String(value))).data;
  } catch {
    return undefined;
  }
}

/** Those among the `last` offsets of each partition of `to` that are of events in `from`. */
export async function latestPredictions(
  kafka: Kafka,
  from: string,
  to: string,
  last: number,
): Promise<PredictionsByPlace> {
  const found = new Map<number, Map<number, WrittenPrediction>>();
  const spans = (await kafka.spans(to)).map((span) => ({
    ...span,
    first: Math.max(span.first, span.end - last),
  }));
  await kafka.scan(to, spans, (messages) => {
    for (const written of messages.map(parsed)) {
      if (written?.source.topic !== from) continue;
      const { partition, offset } = written.source;
      found.set(
        partition,
        (found.get(partition) ?? new Map<number, WrittenPrediction>()).set(offset, written),
      );
    }
  });
  return found;
}
