import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import kafkajs from 'kafkajs';
import pMap from 'p-map';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { read } from '../../../formats/read.js';
import { writeRows } from '../../../formats/write.js';
import { findFiles } from '../../../infra/object-store/find-files.js';
import { openStore } from '../../../infra/object-store/open-store.js';
import { millrace } from '../../support/cli.js';
import { kafka, uniqueName } from '../../support/kafka.js';
import { bytesOf, readText } from '../../support/reading.js';
import { jsonLines, penguinsCsv, project } from '../../support/recipes.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { newEnv, startWorker, train, trained } from '../../support/training.js';

afterEach(() => vi.unstubAllEnvs());

describeWithStack('sources', () => {
  test('an S3 prefix past 1,000 keys, and a glob in it', async () => {
    for (const [name, value] of Object.entries(stackEnv)) vi.stubEnv(name, value);
    const prefix = `${stackEnv.MILLRACE_STORE}/${randomUUID()}`;
    const store = await openStore(prefix);
    const keys = Array.from({ length: 1003 }, (_, i) => `t/day=${i % 2}/part-${i}.csv`);
    const put = (key, i) => store.put(key, Buffer.from(`n\n${i}\n`));
    await pMap([...keys, 't/_SUCCESS', 't/_temporary/a.csv', 't2/a.csv'], put, { concurrency: 8 });
    expect((await findFiles(`${prefix}/t`)).map(({ path }) => `t/${path}`).sort()).toEqual(keys.sort());
    expect(await (await read(`${prefix}/t/day=*/part-100?.csv`)).collect()).toEqual([
      { n: 1000, day: 0 },
      { n: 1002, day: 0 },
      { n: 1001, day: 1 },
    ]);
    await expect(read(`${prefix}/t/*.json`)).rejects.toThrow('has no data files');
  });

  test('a local folder of mixed parts, spread over a worker, gives the model of the one file', async () => {
    const [header, ...lines] = readFileSync(penguinsCsv, 'utf8').trim().split('\n');
    const rest = await readText([header, ...lines.slice(100)].join('\n'));
    const cwd = project(
      {},
      {
        'parts/0.csv': [header.toUpperCase(), ...lines.slice(0, 100)].join('\n'),
        'parts/1.parquet': await bytesOf(writeRows('parquet', rest.schema, rest.partitions())),
      },
    );
    const env = newEnv();
    await startWorker(env);
    const { fingerprint, rows, metrics } = await trained(cwd, {});
    const spread = await trained(cwd, env, '--data', 'parts', '--fan-out');
    expect(spread).toMatchObject({
      fingerprint,
      rows,
      metrics,
      removed: { dropna: 2 },
      source: { files: 2 },
    });
    const shown = await millrace(['runs', 'show', spread.runId], { env });
    expect(shown.stdout).toMatch(
      /Source: .*parts \(2 files\)\nDetected: .*delimiter ",".*Dropped: dropna 2/s,
    );

    const predict = async (data) => {
      const { stdout } = await millrace(['predict', 'penguins', data, '--format', 'jsonl'], { cwd });
      return jsonLines(stdout).map(({ probability }) => probability);
    };
    const expected = await predict(penguinsCsv);
    expect(expected).toHaveLength(344);
    expect(await predict('parts')).toEqual(expected);
  });

  test('a topic gives its committed events since a time, and is unchanged until another comes', async () => {
    const { name: topic } = await kafka().ensureTopic(uniqueName('labelled'), { partitions: 3 });
    const client = new kafkajs.Kafka({
      brokers: [stackEnv.MILLRACE_KAFKA],
      logLevel: kafkajs.logLevel.NOTHING,
    });
    const producer = client.producer({
      transactionalId: topic,
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
    });
    await producer.connect();
    onTestFinished(() => producer.disconnect());
    async function send(messages, ending = 'commit') {
      const transaction = await producer.transaction();
      await transaction.send({ topic, messages });
      await transaction[ending]();
      // The marker that ends a transaction is written a moment after the answer.
      const highest = async () => (await kafka().spans(topic)).reduce((sum, { end }) => sum + end, 0);
      offsets += messages.length + new Set(messages.map(({ partition }) => partition)).size;
      await vi.waitFor(async () => expect(await highest()).toBe(offsets), 30_000);
    }
    let offsets = 0;

    const events = await (await read(penguinsCsv)).collect();
    await send([{ value: '{old', partition: 0, timestamp: String(Date.now() - 3 * 86_400_000) }]);
    await send(
      events.map((event, i) => ({ value: JSON.stringify(event, null, 1), partition: Number(i >= 200) })),
    );
    const cwd = project({ source: { topic, since: '2d' } });
    const env = { MILLRACE_KAFKA: stackEnv.MILLRACE_KAFKA };
    const { fingerprint, rows } = await trained(project(), {});
    const spans = [
      { partition: 0, first: 1, end: 203 },
      { partition: 1, first: 0, end: 145 },
      { partition: 2, first: 0, end: 0 },
    ];
    expect(await trained(cwd, env)).toMatchObject({ fingerprint, rows, source: { offsets: spans } });

    await send([{ value: JSON.stringify(events[0]), partition: 2 }], 'abort');
    await send([{ key: 'gone', value: null, partition: 1 }]);
    expect(await trained(cwd, env, '--if-changed')).toMatchObject({ unchanged: true, version: 1 });

    await send([{ value: '{bad', partition: 1 }]);
    expect(await train(cwd, env)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('partition 1: offset 147: it is not JSON'),
    });
  });
});
