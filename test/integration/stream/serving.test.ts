import { expect, it } from 'vitest';
import { openStore } from '../../../infra/object-store/open-store.js';
import { memoize } from '../../../store/runs/results.js';
import { temporaryFolder } from '../../support/folder.js';
import { scoringSetup } from '../../support/scoring.js';
import { describeWithStack } from '../../support/stack.js';
import { newEnv, startWorker, train, trained } from '../../support/training.js';

describeWithStack('training and serving', () => {
  it("a worker tries a topic's events and an S3 file's cells, and the scorer counts what it does not know", async () => {
    const env = newEnv();
    const { name, from, send, start } = await scoringSetup(2, env);
    const order = (i) => ({ user: { tier: i % 2 }, items: [{ n: i }], gaps: [null], y: i % 2 });
    // The second partition has one event, with a list of objects in it.
    await send(
      Array.from({ length: 9 }, (_, i) => ({
        value: JSON.stringify(order(i), null, 1),
        partition: Number(i === 8),
      })),
    );
    const stages = [
      { type: 'StringIndexer', inputCol: 'user', outputCol: 'index', handleInvalid: 'keep' },
      { type: 'VectorAssembler', inputCols: ['index'], outputCol: 'features' },
      { type: 'LinearRegression', labelCol: 'y' },
    ];
    const project = (recipe) => temporaryFolder({ 'recipe.json': JSON.stringify({ name, ...recipe }) });
    await startWorker(env);
    const store = await openStore(env.MILLRACE_STORE);

    const { runId, live } = await trained(project({ source: { topic: from }, stages }), env);
    expect([live, await memoize(store, runId, 'save-rehearsal', async () => null)]).toEqual([
      true,
      { compared: 9, differing: 0 },
    ]);

    await store.put('marks.csv', Buffer.from('index;other\n0,5;0.5\n1.250;1.5\n'));
    const refused = await train(
      project({ source: { path: store.locate('marks.csv') }, stages: [stages[1]] }),
      env,
    );
    expect(refused.stdout + refused.stderr).toContain('which is 1250 in training and 1.25 in an event');

    await send(
      [{}, { payload: order(0) }, { user: { tier: 7 } }].map((event) => ({
        value: JSON.stringify(event),
        partition: 0,
      })),
    );
    const scorer = start({ flags: ['--port', '0'] });
    await scorer.logs('ready');
    await scorer.shows(
      'millrace_predictions_total 12',
      'millrace_no_known_field_total 2',
      'millrace_unseen_values_total{column="user"} 1',
    );
    expect(await scorer.stop()).toMatchObject({ noKnownField: 2, unseen: { user: 1 } });
    expect(scorer.output.stderr).toContain('inside \\"payload\\"');
  });
});
