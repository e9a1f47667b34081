/* Events from a client that is not ours, and its count of what became of them. Event i has the key i. */
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { withConfluent } from './confluent.js';
import { temporaryFolder } from './folder.js';

/** Every 101st is not JSON, so that dead letters are counted too. */
const PRODUCE = `
import time
errors = []
producer = Producer({**config, 'enable.idempotence': True, 'linger.ms': 20, 'compression.type': 'lz4', 'log_level': 0,
                     'socket.timeout.ms': 3000, 'request.timeout.ms': 2000, 'reconnect.backoff.max.ms': 500,
                     'topic.metadata.refresh.interval.ms': 1000, 'queue.buffering.max.messages': 0,
                     'delivery.report.only.error': True, 'on_delivery': lambda error, _: errors.append(str(error))})
sent, due, then = 0, 0, time.time()
while sent < given['most']:
    rate = json.load(open(given['dial']))
    if rate is None: break
    # Until it is told to finish, it slows down rather than run out.
    rate = 1e5 if rate == 'finish' else min(rate, (given['most'] - sent) / 60)
    now = time.time()
    due, then = min(due + rate * (now - then), given['most']), now
    for i in range(sent, sent := int(due)):
        value = '{bad' if i % 101 == 100 else given['template'] % (i % 997, i % 12)
        producer.produce(given['topic'], value, str(i), i % given['partitions'])
    producer.poll(0)
    time.sleep(0.05)
assert producer.flush(300) == 0 and not errors, errors[:3]
print(sent)`;

/** `template` is an event, with a `%d` below 997 and one below 12. */
export function startLoad(brokers: string, { topic, partitions, template, rate, most = 1e9 }) {
  const dial = join(temporaryFolder(), 'rate.json');
  function setRate(perSecond: number | 'finish' | null) {
    writeFileSync(`${dial}.next`, JSON.stringify(perSecond));
    renameSync(`${dial}.next`, dial);
  }
  setRate(rate);
  const sent = withConfluent(brokers, PRODUCE, { topic, partitions, template, most, dial });
  const stop = () => (setRate(null), sent);
  sent.catch(() => undefined);
  onTestFinished(async () => void (await stop()));
  /** Both give the number sent, once the brokers have them all. */
  return { setRate, stop, finish: () => (setRate('finish'), sent) };
}

/** A message that the reader is given twice, at one offset, counts once. */
const COUNT = `
consumer = Consumer({**config, 'group.id': 'counter', 'isolation.level': 'read_committed', 'check.crcs': True,
                     'enable.auto.commit': False, 'enable.partition.eof': True, 'fetch.queue.backoff.ms': 20, 'log_level': 0})
topics = [given['to'], given['to'] + '.dead']
unread = {(topic, p) for topic in topics for p in consumer.list_topics(topic).topics[topic].partitions}
consumer.assign([TopicPartition(topic, p, OFFSET_BEGINNING) for topic, p in unread])
last = {place: (-1, -1, None) for place in unread}
counts, misplaced, pauses = bytearray(given['sent']), 0, []
while unread:
    for m in consumer.consume(10000, 0.05):
        place = (m.topic(), m.partition())
        if m.error():
            if m.error().code() != KafkaError._PARTITION_EOF: raise KafkaException(m.error())
            unread.discard(place)
            continue
        offset, key, time = last[place]
        if m.offset() <= offset: continue
        i, now, is_dead = int(m.key()), m.timestamp()[1], place[0] == topics[1]
        counts[i] = min(counts[i] + 1, 2)
        misplaced += i < key or is_dead != (i % 101 == 100)
        if time and not is_dead and now - time > 1000: pauses.append({'at': time, 'seconds': (now - time) / 1000})
        last[place] = (m.offset(), i, now)
print(json.dumps({'once': counts.count(1), 'lost': counts.count(0), 'doubled': counts.count(2), 'misplaced': misplaced, 'pauses': pauses}))`;

/** `misplaced` is out of order or in the wrong topic. A pause is over a second between two predictions of a partition. */
export const countResults = (brokers: string, to: string, sent: number) =>
  withConfluent(brokers, COUNT, { to, sent });
