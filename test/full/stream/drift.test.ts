import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { read } from '../../../index.js';
import { withTemporal } from '../../../infra/temporal/client.js';
import { millrace } from '../../support/cli.js';
import { eventually, follow, jsonOf } from '../../support/kafka.js';
import { penguinsCsv, project } from '../../support/recipes.js';
import { scoringSetup } from '../../support/scoring.js';
import { describeWithStack } from '../../support/stack.js';
import { newEnv, startWorker, trained } from '../../support/training.js';

describeWithStack('millrace score: drift', () => {
  it('retrains once on shifted events, among two scorers, and never on unshifted ones', async () => {
    const env = newEnv();
    const { store, name, to, send, start } = await scoringSetup(2, env);
    await store.put('penguins.csv', readFileSync(penguinsCsv));
    const cwd = project({ name, source: { path: store.locate('penguins.csv') } });
    await Promise.all([startWorker(env), trained(cwd, { ...env, MILLRACE_TEMPORAL: '' })]);
    const created = await millrace(['schedule', 'create', 'recipe.json', '--cron', '0 0 29 2 *'], {
      cwd,
      env,
    });
    expect(created.code, created.stderr).toBe(0);
    const triggers = () =>
      withTemporal(env.MILLRACE_TEMPORAL, async (client) => {
        const { info } = await client.schedule.getHandle(name).describe();
        return info.numActionsTaken + info.numActionsSkippedOverlap;
      });

    const scorers = [0, 1].map(() => start({ flags: ['--retrain-on-drift', '--port', '0'] }));
    for (const scorer of scorers) await scorer.logs('ready', { partitions: [expect.any(Number)] });
    const rows = await (await read(penguinsCsv)).collect();
    const heavier = rows.map((row) => ({ ...row, body_mass_g: row.body_mass_g && row.body_mass_g + 1500 }));
    /** Gives each scorer a full window, and waits for the count of windows with that outcome. */
    async function sendWindow(events, outcome, count) {
      const values = [...events, ...events, ...events].map((row) => JSON.stringify(row));
      await send([0, 1].flatMap((partition) => values.map((value) => ({ value, partition }))));
      for (const scorer of scorers)
        await scorer.shows(`millrace_drift_windows_total{outcome="${outcome}"} ${count}`);
    }

    await sendWindow(rows, 'steady', 1);
    expect(await triggers()).toBe(0);

    await store.put('penguins.csv', Buffer.from(csvOf(heavier)));
    await sendWindow(heavier, 'drifted', 1);
    for (const scorer of scorers) {
      const columns = expect.arrayContaining([
        expect.objectContaining({ column: 'body_mass_g', drifted: ['distribution'] }),
      ]);
      await scorer.logs('drift', { columns });
      await scorer.logs('model loaded', { version: 2 });
    }

    await sendWindow(heavier, 'steady', 2);
    await sendWindow(rows, 'drifted', 2);
    const predictions = follow(to);
    await eventually(() => expect(predictions.map(jsonOf).at(-1)?.version).toBe(2));
    await Promise.all(scorers.map((scorer) => scorer.stop()));
    expect(scorers.flatMap((scorer) => scorer.logged('retrain triggered'))).toMatchObject([
      { outcome: 'started' },
    ]);
    expect(await triggers()).toBe(1);
  });
});

function csvOf(rows) {
  return [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => `${cells.join()}\n`).join('');
}
