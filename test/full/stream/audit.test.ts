import { expect, it } from 'vitest';
import { kafkaAt } from '../../../infra/kafka/index.js';
import { millrace } from '../../support/cli.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { at, payments, START, windowsSetup } from '../../support/stream-windows.js';

describeWithStack('millrace audit', () => {
  it('finds no mismatch in what a scorer wrote, puts a late event apart, and finds a wrong value', async () => {
    const { name: model, from, to, store, produce, score, scored } = await windowsSetup(2);
    const audit = async (...flags) => {
      const env = { ...stackEnv, MILLRACE_STORE: store.locate() };
      const { code, stdout, stderr } = await millrace(
        ['audit', model, '--from', from, '--to', to, ...flags],
        {
          env,
        },
      );
      return { code, stdout, stderr };
    };
    const counts = async () => {
      const { code, stdout, stderr } = await audit('--json');
      expect(stderr).toBe('');
      const features = JSON.parse(stdout).features.map(({ name, compared, mismatched, late }) => [
        name,
        [compared, mismatched, late],
      ]);
      return { code, ...Object.fromEntries(features) };
    };
    const events = payments(600);
    await produce(events);
    score();
    await scored(600);
    expect(await counts()).toEqual({
      code: 0,
      n_1h: [600, 0, 0],
      spent_2h: [600, 0, 0],
      users_10m: [600, 0, 0],
    });

    const lateMs = START + 5000_000;
    await produce([{ ...events[0], id: 600, created: at(lateMs) }]);
    const predictions = await scored(601);
    const missedIt = events.filter(
      ({ user, created }) => user === events[0].user && Date.parse(created) > lateMs,
    ).length;
    expect(missedIt).toBeGreaterThan(0);
    expect(await counts()).toMatchObject({
      code: 0,
      n_1h: [601, 0, missedIt],
      users_10m: [601, 0, expect.any(Number)],
    });

    const right = predictions.find(({ id }) => id === 100);
    const kafka = kafkaAt([stackEnv.MILLRACE_KAFKA]);
    const wrong = {
      value: JSON.stringify({ ...right, n_1h: right.n_1h + 1 }),
      partition: right.source.partition,
    };
    await kafka.send(await kafka.topic(to), [wrong]);
    expect(await audit()).toMatchObject({
      code: 3,
      stdout: expect.stringContaining(
        `"n_1h" was ${right.n_1h + 1} for offset 50 of partition 0, and the topic gives ${right.n_1h}.`,
      ),
    });
  });
});
