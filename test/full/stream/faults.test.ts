import { expect, it } from 'vitest';
import { readCommitted } from '../../support/confluent.js';
import { eventually } from '../../support/kafka.js';
import { loneServer } from '../../support/lone-server.js';
import { event, fit, scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

const [EVENTS, PARTITIONS, STAGES] = [200_000, 3, 8];
const isBad = (i: number) => i % 101 === 100;
const valueOf = (i: number) => (isBad(i) ? `{bad ${i}` : JSON.stringify(event(i)));

describeWithStack('millrace score: faults', () => {
  it('loses and doubles none of 200,000 events over kills, a freeze, a broker restart and a swap', async () => {
    const broker = await loneServer('kafka');
    const env = { ...stackEnv, MILLRACE_KAFKA: broker.address };
    const { kafka, name, from, to, publishLive, send, start } = await scoringSetup(PARTITIONS, env);
    const models = [await fit(30), await fit(60)];
    await publishLive(models[0]);
    const group = `millrace:${name}:${from}:${to}`;
    const startOne = () => start({ flags: ['--session-seconds', '6'] });
    const lastShare = (scorer) => scorer.logged('ready').at(-1)?.partitions.length ?? 0;
    const sharing = (pair) => eventually(() => expect(pair.map(lastShare).sort()).toEqual([1, 2]));
    const committed = async () =>
      [...(await kafka.offsets(group, from)).values()].reduce((sum, offset) => sum + Math.max(0, offset), 0);

    let sent = 0;
    function sendStage() {
      const numbers = Array.from({ length: EVENTS / STAGES }, () => sent++);
      return send(numbers.map((i) => ({ key: String(i), value: valueOf(i), partition: i % PARTITIONS })));
    }
    const caughtUp = () => eventually(async () => expect(await committed()).toBe(sent));

    /** Strikes once the first of a new stage's results are committed, with the rest under way. */
    async function midStage(strike) {
      const written = async () => (await kafka.spans(to)).reduce((sum, { end }) => sum + end, 0);
      const before = await written();
      const sending = sendStage();
      await eventually(async () => expect(await written()).toBeGreaterThan(before));
      await strike(sending);
      await sending;
    }

    const scorers = [startOne(), startOne()];
    await sharing(scorers);
    for (const victims of [[0], [0, 1], [1]]) {
      await midStage(() => {
        for (const victim of victims) {
          scorers[victim].child.kill('SIGKILL');
          scorers[victim] = startOne();
        }
      });
      await sharing(scorers);
      await caughtUp();
    }

    await midStage(() => scorers[0].child.kill('SIGSTOP'));
    await eventually(() => expect(lastShare(scorers[1])).toBe(PARTITIONS));
    await midStage(() => scorers[0].child.kill('SIGCONT'));
    await sharing(scorers);
    await caughtUp();

    await publishLive(models[1]);
    await midStage(() => Promise.all(scorers.map((scorer) => scorer.logs('model loaded', { version: 2 }))));
    await caughtUp();

    // The scorers are held while the events go in, so that the broker dies with work under way.
    for (const { child } of scorers) child.kill('SIGSTOP');
    await sendStage();
    const backlogStart = await committed();
    for (const { child } of scorers) child.kill('SIGCONT');
    await eventually(async () => expect(await committed()).toBeGreaterThan(backlogStart));
    await broker.kill();
    await broker.start();
    await eventually(() => kafka.spans(from));
    await sendStage();
    await caughtUp();
    await Promise.all(scorers.map((scorer) => scorer.stop()));

    const [predictions, dead] = await readCommitted(broker.address, [to, `${to}.dead`]);
    const numbers = Array.from({ length: EVENTS }, (_, i) => i);
    for (let partition = 0; partition < PARTITIONS; partition++) {
      const keysIn = (messages) => messages.filter(([at]) => at === partition).map(([, key]) => Number(key));
      const expected = numbers.filter((i) => i % PARTITIONS === partition);
      for (const [messages, bad] of [
        [predictions, false],
        [dead, true],
      ]) {
        const [found, wanted] = [keysIn(messages), expected.filter((i) => isBad(i) === bad)];
        expect({ count: found.length, firstOutOfPlace: wanted.find((i, at) => found[at] !== i) }).toEqual({
          count: wanted.length,
        });
      }
    }
    expect(dead.filter(([, key, value]) => value !== valueOf(Number(key)))).toEqual([]);

    const versions = new Set();
    const wrong = predictions.filter(([partition, key, value]) => {
      const { version } = JSON.parse(value);
      versions.add(version);
      const source = { topic: from, partition, offset: Math.floor(key / PARTITIONS) };
      return (
        value !==
        JSON.stringify({ ...models[version - 1].predict(event(Number(key))), model: name, version, source })
      );
    });
    expect(wrong.slice(0, 3)).toEqual([]);
    expect([...versions].sort()).toEqual([1, 2]);
  });
});
