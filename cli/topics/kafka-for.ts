import type { Kafka } from '../../infra/kafka/index.js';
import { kafkaBrokers } from '../../infra/settings.js';

/** Checks the topics' names, and then gives the brokers that the settings name. */
export async function kafkaFor(...topics: (string | undefined)[]): Promise<Kafka> {
  const [{ kafkaAt }, { topicName }, { checked }] = await Promise.all([
    import('../../infra/kafka/index.js'),
    import('../../stream/options.js'),
    import('../../core/checked.js'),
  ]);
  for (const topic of topics) checked(topicName.optional(), topic, "the topic's name");
  return kafkaAt(kafkaBrokers());
}
