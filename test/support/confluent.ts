/* confluent-kafka, as a client that shares no code with ours. */
import { runPython } from './python.js';

/** Runs Python with `given`, the input, and `config`, a client's settings. Gives the JSON that it prints. */
export async function withConfluent(broker: string, code: string, given = {}) {
  const prelude = `
import json, sys
from confluent_kafka import *
given = json.load(sys.stdin)
config = {'bootstrap.servers': sys.argv[1], 'enable.metrics.push': False}
`;
  return JSON.parse(
    (await runPython(prelude + code, { args: [broker], input: JSON.stringify(given) })) || 'null',
  );
}

/** Every committed message of each topic, as [partition, key, value, headers]. */
export const readCommitted = (broker: string, topics: string[]) =>
  withConfluent(
    broker,
    `
consumer = Consumer({**config, 'group.id': 'reader', 'isolation.level': 'read_committed', 'check.crcs': True,
                     'enable.auto.commit': False, 'enable.partition.eof': True, 'fetch.wait.max.ms': 20,
                     'fetch.queue.backoff.ms': 20})
found = {topic: [] for topic in given}
unread = {(topic, p) for topic in given for p in consumer.list_topics(topic).topics[topic].partitions}
consumer.assign([TopicPartition(topic, p, OFFSET_BEGINNING) for topic, p in unread])
text = lambda content: None if content is None else content.decode()
while unread:
    for m in consumer.consume(10000, 0.05):
        if not m.error():
            headers = [[name, text(value)] for name, value in m.headers() or []]
            found[m.topic()].append([m.partition(), text(m.key()), text(m.value()), headers])
        elif m.error().code() == KafkaError._PARTITION_EOF: unread.discard((m.topic(), m.partition()))
        else: raise KafkaException(m.error())
print(json.dumps(list(found.values())))`,
    topics,
  );
