import { CompressionTypes, Kafka, logLevel } from 'kafkajs';
import { expect, it, onTestFinished } from 'vitest';
import { eventually, follow, headersOf, jsonOf, kafka } from '../../support/kafka.js';
import { event, events, fit, scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

const plainClient = () => new Kafka({ brokers: [stackEnv.MILLRACE_KAFKA], logLevel: logLevel.NOTHING });

describeWithStack('millrace score: events', () => {
  it("gives model.predict's answer for a good event, and a dead letter for a bad one", async () => {
    const { name, from, to, publishLive, send, start } = await scoringSetup();
    const model = await fit();
    await publishLive(model);
    const bad = [
      ['{bad', 'not-json', 'not JSON'],
      [null, 'empty', 'no value'],
      [Buffer.from('{"site":"\xff"}', 'latin1'), 'not-utf8', 'UTF-8'],
      ['[1,2]', 'not-an-object', '[1,2]'],
      ['{"site":"north","size":"huge"}', 'unscorable', '"huge"'],
      ['{"site":"west","size":1}', 'unscorable', '"west"'],
      ['{"site":"north","size":null}', 'unscorable', '"size"'],
      ['{"site":"north","size":1e999}', 'unscorable', '"size" is Infinity'],
    ] as const;
    const key = Buffer.from([0xff, 0, 0xfe]);
    const headers = [
      ['traceparent', '00-abc-01'],
      ['étape', 'first'],
      ['étape', ''],
      ['constructor', 'x'],
      ['__proto__', 'y'],
    ].map(([header, value]) => [header, Buffer.from(value)]);
    await send([
      { key, value: JSON.stringify({ ...event(5), ignored: true }), headers },
      ...bad.map(([value]) => ({ key, value, headers })),
      { value: JSON.stringify(event(70)) },
    ]);

    const scorer = start();
    await scorer.logs('ready', { model: name, version: 1, partitions: [0] });
    const [predictions, dead] = [follow(to), follow(`${to}.dead`)];
    await eventually(() => expect([predictions.length, dead.length]).toEqual([2, bad.length]));

    const about = (offset) => ({ model: name, version: 1, source: { topic: from, partition: 0, offset } });
    expect(predictions.map(jsonOf)).toEqual([
      { ...model.predict(event(5)), ...about(0) },
      { ...model.predict(event(70)), ...about(bad.length + 1) },
    ]);
    expect(predictions.map(jsonOf)).toMatchObject([{ predictedLabel: 'small' }, { predictedLabel: 'big' }]);
    expect(predictions).toMatchObject([
      { key, headers },
      { key: null, headers: [] },
    ]);
    bad.forEach(([value, reason, hint], i) => {
      expect(dead[i]).toMatchObject({ key, value: value && Buffer.from(value) });
      expect(dead[i].headers.slice(0, headers.length)).toEqual(headers);
      expect(headersOf(dead[i])).toMatchObject({
        'millrace-reason': reason,
        'millrace-error': expect.stringContaining(hint),
        'millrace-source-topic': from,
        'millrace-source-partition': '0',
        'millrace-source-offset': String(i + 1),
        'millrace-model': name,
        'millrace-version': '1',
      });
    });
    expect(await scorer.stop('SIGINT')).toMatchObject({
      predictions: 2,
      deadLetters: bad.length,
      reasons: { unscorable: 4 },
    });
  });

  it("stays within each topic's message size", async () => {
    const { from, to, publishLive, send, start } = await scoringSetup();
    await publishLive(await fit());
    await kafka().ensureTopic(to, { maxMessageBytes: 5000 });
    const nearlyTheLimit = 'x'.repeat(1_048_400);
    await send([
      ...events(300),
      { ...events(1)[0], headers: [['bulk', 'x'.repeat(5000)]] },
      { value: nearlyTheLimit },
    ]);
    const producer = plainClient().producer();
    onTestFinished(() => producer.disconnect());
    await producer.connect();
    const messages = [{ key: 'inflates', value: 'x'.repeat(3_000_000) }, ...events(1)];
    await producer.send({ topic: from, compression: CompressionTypes.GZIP, messages });

    await start().logs('ready');
    const [predictions, dead] = [follow(to), follow(`${to}.dead`)];
    await eventually(() => expect([predictions.length, dead.length]).toEqual([301, 3]));
    expect(headersOf(dead[0])).toMatchObject({
      'millrace-reason': 'too-large',
      'millrace-source-offset': '300',
    });
    expect(String(dead[1].value) === nearlyTheLimit).toBe(true);
    expect(String(dead[2].key)).toBe('inflates');
    expect(headersOf(dead[2])).toMatchObject({
      'millrace-omitted': 'value',
      'millrace-source-offset': '302',
    });
  });

  it('exits with the cause when the broker will never take a prediction', async () => {
    const { to, publishLive, send, start } = await scoringSetup();
    await publishLive(await fit());
    const admin = plainClient().admin();
    onTestFinished(() => admin.disconnect());
    const configEntries = [{ name: 'cleanup.policy', value: 'compact' }];
    await admin.createTopics({ topics: [{ topic: to, configEntries }], waitForLeaders: false });
    await send([{ value: JSON.stringify(event(1)) }]);

    const { code, stderr } = await start().finished;
    expect(code).toBe(2);
    expect(stderr).toMatch(new RegExp(`\nmillrace: cannot write "${to}" .* give every message a key.\n$`));
  });
});
