import { expect, it } from 'vitest';
import { root, startNode } from '../../support/cli.js';
import { uniqueName } from '../../support/kafka.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

/** Stock KafkaJS shows by its idle timer, whose delay is negative, and by failing on a header with no value. */
const PROGRAM = `
  import { createRequire } from 'node:module';
  import kafkajs from 'kafkajs';
  const [broker, name] = process.argv.slice(1);
  const classes = Object.entries(createRequire(process.cwd() + '/').cache)
    .filter(([path, { exports }]) => path.includes('kafkajs') && exports?.prototype);
  const members = () => classes.map(([, { exports }]) => Object.getOwnPropertyDescriptors(exports.prototype));
  const before = members();

  let idleTimers = 0;
  const stock = setTimeout;
  globalThis.setTimeout = (run, ms, ...rest) => (ms < 0 && idleTimers++, stock(run, Math.max(ms, 1), ...rest));
  const observe = async (send) => ({ sent: await send().then(() => true, () => false), idles: idleTimers > 0 });

  const kafka = (await import('./infra/kafka/index.ts')).kafkaAt([broker]);
  const topic = await kafka.ensureTopic(name);
  const ours = await observe(() => kafka.send(topic, [{ value: 'a', headers: [['empty', null]] }]));

  const producer = new kafkajs.Kafka({ clientId: 'millrace', brokers: [broker], logLevel: 0 }).producer();
  await producer.connect();
  await producer.send({ topic: name, messages: [{ value: 'b', headers: { full: 'c' } }] });
  const theirs = await observe(() => producer.send({ topic: name, messages: [{ value: 'd', headers: { empty: null } }] }));
  await producer.disconnect();

  const { isDeepStrictEqual } = await import('node:util');
  const changed = members().flatMap((now, i) => (isDeepStrictEqual(now, before[i]) ? [] : classes[i][0]));
  console.log(JSON.stringify({ ours, theirs, watched: classes.map(([, { exports }]) => exports.name), changed }));`;

describeWithStack('another KafkaJS client in the same process', () => {
  it('behaves as stock, even under our client id', async () => {
    const args = [
      '--import',
      'tsx',
      '--input-type=module',
      '--eval',
      PROGRAM,
      stackEnv.MILLRACE_KAFKA,
      uniqueName('shared'),
    ];
    const { stdout, stderr } = await startNode(args, { cwd: root }).finished;
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual({
      ours: { sent: true, idles: false },
      theirs: { sent: false, idles: true },
      watched: expect.arrayContaining(['Broker', 'Connection', 'RequestQueue']),
      changed: [],
    });
  });
});
