import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { readCommitted, withConfluent } from '../../support/confluent.js';
import { eventually, follow, headersOf, jsonOf } from '../../support/kafka.js';
import { event, events, fit, scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

const place = { type: 'enum', name: 'Place', symbols: ['north', 'south', 'east'] };
const sighting = {
  type: 'record',
  name: 'Sighting',
  fields: [
    { name: 'id', type: 'long' },
    { name: 'site', type: 'Place' },
    { name: 'size', type: ['null', 'int', 'double'], default: 0 },
    { name: 'at', type: { type: 'long', logicalType: 'timestamp-micros' } },
    { name: 'price', type: { type: 'bytes', logicalType: 'decimal', precision: 6, scale: 2 } },
    { name: 'tags', type: { type: 'map', values: { type: 'array', items: 'bytes' } } },
  ],
};

/** No schema registry runs here, so this stands in for one. */
async function mockRegistry() {
  const entries = {
    '/schemas/ids/7': {
      schema: JSON.stringify(sighting),
      references: [{ name: 'Place', subject: 'a/b', version: 2 }],
    },
    '/subjects/a%2Fb/versions/2': { schema: JSON.stringify(place) },
    '/schemas/ids/8': { schema: '{}', schemaType: 'JSON' },
    '/schemas/ids/9': { schema: '<schema/>', schemaType: 'XSD' },
  };
  const state = { up: false };
  const server = createServer(({ url, headers }, response) => {
    const entry = entries[url.split('?')[0]];
    if (headers.authorization !== `Basic ${btoa('reader:p@ss')}`) response.writeHead(401).end();
    else if (!state.up) response.writeHead(503).end();
    else response.writeHead(entry ? 200 : 404).end(JSON.stringify(entry ?? { error_code: 40403 }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { state, url: (password) => `http://reader:${password}@127.0.0.1:${server.address().port}` };
}

describeWithStack('millrace score: what other clients write', () => {
  it('scores gzip, Snappy, LZ4 and zstd batches, and keeps their headers as they are', async () => {
    const { from, to, publishLive, start } = await scoringSetup();
    const model = await fit();
    await publishLive(model);
    const [codecs, count] = [['gzip', 'snappy', 'lz4', 'zstd'], 4000];
    const headers = [
      ['a', '1'],
      ['b', null],
      ['a', ''],
      ['7', 'x'],
    ];
    const scorer = start();
    const wireShares = await withConfluent(
      stackEnv.MILLRACE_KAFKA,
      `
shares = []
for codec in given['codecs']:
    stats = []
    producer = Producer({**config, 'compression.type': codec, 'linger.ms': 200, 'enable.idempotence': True,
                         'statistics.interval.ms': 20, 'stats_cb': lambda text: stats.append(json.loads(text))})
    for event in given['events']:
        producer.produce(given['from'], event['value'], event['key'], headers=[tuple(h) for h in given['headers']])
    producer.flush()
    while not stats or stats[-1]['txmsgs'] < len(given['events']) or stats[-1]['msg_cnt']: producer.poll(0.02)
    shares.append(stats[-1]['tx_bytes'] / stats[-1]['txmsg_bytes'])
print(json.dumps(shares))`,
      { from, codecs, headers, events: events(count) },
    );
    expect(Math.max(...wireShares), 'each batch was compressed').toBeLessThan(0.8);

    const seen = follow(to);
    await eventually(() => expect(seen).toHaveLength(codecs.length * count));
    await scorer.stop();
    const [predictions] = await readCommitted(stackEnv.MILLRACE_KAFKA, [to]);
    const expected = events(count).map(({ key }, i) => [key, model.predict(event(i)).rawPrediction, headers]);
    const found = predictions.map(([, key, value, kept]) => [key, JSON.parse(value).rawPrediction, kept]);
    expect(found).toEqual(codecs.flatMap(() => expected));
  });

  it("scores Avro in Confluent's framing, and waits out its registry", async () => {
    const { from, to, publishLive, start } = await scoringSetup();
    const [model, registry] = [await fit(), await mockRegistry()];
    await publishLive(model);
    await withConfluent(
      stackEnv.MILLRACE_KAFKA,
      `
import datetime, decimal, fastavro, io
named = {}
fastavro.parse_schema(given['place'], named)
schema = fastavro.parse_schema(given['sighting'], named)
def avro(size):
    out = io.BytesIO()
    at = datetime.datetime(2024, 5, 6, 7, 8, 9, 123456, datetime.timezone.utc)
    row = dict(id=2**63 - 1, site='east', size=size, at=at, price=decimal.Decimal('-12.34'), tags={'k': [b'hi']})
    fastavro.schemaless_writer(out, schema, row)
    return out.getvalue()
framed = lambda id, payload: bytes([0]) + id.to_bytes(4, 'big') + payload
plain = b'{"site": "east", "size": 3}'
producer = Producer(config)
for value in [framed(7, avro(70.5)), framed(7, avro(3)), framed(8, plain), plain,
              framed(7, avro(None)), framed(7, avro(1)[:-3]), framed(9, b'x'), framed(404, avro(1))]:
    producer.produce(given['from'], value)
producer.flush()`,
      { from, place, sighting },
    );

    const refused = await start({ flags: ['--schema-registry', registry.url('s3cret')] }).finished;
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('answered 401') });
    expect(refused.stderr).not.toContain('s3cret');

    const scorer = start({
      flags: ['--schema-registry', registry.url('p%40ss'), '--keep', 'id,at', '--keep', 'price,tags'],
    });
    await scorer.logs('interrupted; trying again', { error: expect.stringContaining('503') });
    registry.state.up = true;
    const [predictions, dead] = [follow(to), follow(`${to}.dead`)];
    await eventually(() => expect([predictions.length, dead.length]).toEqual([4, 4]));

    expect(predictions.map(jsonOf)).toMatchObject(
      [70.5, 3, 3, 3].map((size) => model.predict({ site: 'east', size })),
    );
    expect(String(predictions[0].value)).toContain(
      '"id":9223372036854775807,"at":"2024-05-06T07:08:09.123Z","price":-12.34,"tags":{"k":["aGk="]}',
    );
    const reasons = dead.map((letter) => headersOf(letter)['millrace-reason']);
    expect(reasons).toEqual(['unscorable', 'not-avro', 'unknown-schema', 'unknown-schema']);
  });

  it('scores nothing of aborted transactions, whatever their keys and wherever it starts', async () => {
    const { kafka, from, to, publishLive, start } = await scoringSetup();
    await publishLive(await fit());
    await withConfluent(
      stackEnv.MILLRACE_KAFKA,
      `
producers = [Producer({**config, 'transactional.id': given['from'] + str(i)}) for i in range(4)]
for producer in producers:
    producer.init_transactions()
    producer.begin_transaction()
for order in [[0, 1, 2, 3], [3, 2, 1, 0], [0, 1, 2, 3]]:
    for i in order:
        producers[i].produce(given['from'], json.dumps({'site': 'east', 'size': 1, 'by': i}), bytes(4))
        producers[i].flush()
for i in [2, 1, 3]: producers[i].abort_transaction()
producers[0].commit_transaction()`,
      { from },
    );
    // The group starts within all four transactions.
    await kafka.claim({ group: to, topic: from, partition: 0 }, (writer) => writer.commit([], { offset: 4 }));
    const scorer = start({ flags: ['--group', to, '--keep', 'by'] });
    const predictions = follow(to);
    await eventually(() => expect(predictions.map(jsonOf).at(-1)?.source.offset).toBeGreaterThanOrEqual(8));
    expect(await scorer.stop()).toMatchObject({ predictions: 2, lag: 0 });
    expect(predictions.map(jsonOf)).toMatchObject([{ by: 0 }, { by: 0 }]);
  });
});
