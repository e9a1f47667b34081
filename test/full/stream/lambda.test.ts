import { expect, it } from 'vitest';
import { root } from '../../support/cli.js';
import { readCommitted } from '../../support/confluent.js';
import { eventually } from '../../support/kafka.js';
import { startFunction } from '../../support/lambda-runtime.js';
import { protobufEvent, protobufRegistry } from '../../support/protobuf.js';
import { faultyProxy } from '../../support/proxy.js';
import { describeWithPython, runPython } from '../../support/python.js';
import { event, fit, scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { storedCodecs } from '../../support/stored-batches.js';

const API_KEY = { produce: 0, initProducerId: 22 };

describeWithStack('the Lambda bundle', () => {
  it("scores events in AWS's shape, keeps its model, and follows the live version", async () => {
    const { name, from, to, publishLive } = await scoringSetup(2);
    const downloads = [];
    const { MILLRACE_KAFKA, ...env } = stackEnv;
    const invoke = await startFunction({
      ...env,
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_ENDPOINT_URL: await faultyProxy(
        env.AWS_ENDPOINT_URL,
        ({ url }) => void (/\/model-\w+\.json/.test(url) && downloads.push(url)),
      ),
      MILLRACE_MODEL: name,
      MILLRACE_TO: to,
      MILLRACE_KEEP: 'site',
      MILLRACE_KAFKA_COMPRESSION: 'gzip',
      MILLRACE_SCHEMA_REGISTRY: (await protobufRegistry()).url,
      KAFKA_PORT: MILLRACE_KAFKA.split(':').at(-1),
    });
    const record = (partition, offset, value) => ({
      topic: from,
      partition,
      offset,
      timestamp: 1_700_000_000_000,
      timestampType: 'CREATE_TIME',
      key: btoa(`key-${offset}`),
      value: value && btoa(value),
      headers: [{ trace: [...new Int8Array(Buffer.from('é'))] }],
    });
    const payload = (eventSource, ...batches) => ({
      eventSource,
      bootstrapServers: MILLRACE_KAFKA,
      records: Object.fromEntries(batches.map((batch) => [`${from}-${batch[0].partition}`, batch])),
    });
    const good = (partition, offset) => record(partition, offset, JSON.stringify(event(offset)));
    const first = payload(
      'aws:kafka',
      [good(0, 5), record(0, 6, '{bad'), record(0, 7, undefined)],
      [good(1, 70)],
    );

    expect(await invoke({ Records: [] })).toEqual({ error: expect.stringContaining('eventSource') });
    expect(await invoke(first)).toEqual({ error: expect.stringContaining('no live version') });
    const models = [await fit(30), await fit(60)];
    await publishLive(models[0]);
    expect(await invoke(first)).toEqual({ predictions: 2, deadLetters: 2, model: name, version: 1 });
    await publishLive(models[1]);
    await eventually(async () => expect(await invoke(payload('aws:kafka'))).toMatchObject({ version: 2 }));
    expect(await invoke(payload('SelfManagedKafka', [good(1, 71)]))).toMatchObject({
      predictions: 1,
      version: 2,
    });
    expect(downloads).toHaveLength(2);

    const [predictions, dead] = await readCommitted(MILLRACE_KAFKA, [to, `${to}.dead`]);
    const expected = (partition, offset, version) => [
      partition,
      `key-${offset}`,
      {
        ...models[version - 1].predict(event(offset)),
        site: event(offset).site,
        model: name,
        version,
        source: { topic: from, partition, offset },
      },
      [['trace', 'é']],
    ];
    expect(predictions.sort().map((message) => message.with(2, JSON.parse(message[2])))).toEqual([
      expected(0, 5, 1),
      expected(1, 70, 1),
      expected(1, 71, 2),
    ]);
    expect(
      dead.map(([, , value, headers]) => [value, Object.fromEntries(headers)['millrace-reason']]),
    ).toEqual([
      ['{bad', 'not-json'],
      [null, 'empty'],
    ]);
    expect(await storedCodecs(`${to}.dead`)).toEqual(['gzip']);
    const wrapped = record(0, 8, JSON.stringify({ payload: event(8) }));
    expect(await invoke(payload('aws:kafka', [wrapped]))).toMatchObject({ noKnownField: 1 });

    const before = await invoke({ fault: 'none' });
    expect(before.apiKeys).toContain(API_KEY.produce);
    expect(before.apiKeys).not.toContain(API_KEY.initProducerId);
    const framed = [protobufEvent('sighting').toString('latin1'), '\0\x9a\x01\x02\x03\x04'];
    for (let call = 0; call < 20; call++) {
      const batch = framed.map((value, i) => record(0, 100 + 2 * call + i, value));
      expect(await invoke(payload('aws:kafka', batch))).toMatchObject({ predictions: 1, deadLetters: 1 });
    }
    expect(await invoke({ fault: 'none' }), 'warm calls connect to nothing').toEqual(before);

    for (const [i, fault] of ['reset', 'silence'].entries()) {
      await invoke({ fault });
      expect(await invoke(payload('aws:kafka', [good(1, 200 + i)]))).toMatchObject({ predictions: 1 });
    }
    const [all] = await readCommitted(MILLRACE_KAFKA, [to]);
    const byOffset = new Map(
      all.map(([, , value]) => JSON.parse(value)).map((each) => [each.source.offset, each]),
    );
    expect(byOffset.get(138)).toMatchObject(models[1].predict({ site: 'east', size: 70.5 }));
    expect([...byOffset.keys()]).toEqual(expect.arrayContaining([200, 201]));
  });
});

describeWithPython('the SAM template', () => {
  it('passes cfn-lint, which does find a fault that is put in', async () => {
    const lint = `
import json, sys
from cfnlint.api import lint, ManualArgs
template = open(sys.argv[1]).read()
broken = template.replace('MemorySize:', 'MemorySizes:')
print(json.dumps([[str(m) for m in lint(each, config=ManualArgs(regions=['us-east-1']))] for each in [template, broken]]))`;
    const [findings, whenBroken] = JSON.parse(
      await runPython(lint, { args: [`${root}infra/lambda/template.yaml`] }),
    );
    expect(findings).toEqual([]);
    expect(whenBroken.join()).toContain('MemorySizes');
  });
});
