import { expect, test } from 'vitest';
import { millrace } from '../../support/cli.js';
import { compiledStages, exampleStages } from '../../support/compiled-stages.js';
import { eventually, follow, jsonOf } from '../../support/kafka.js';
import { jsonLines, longCsv, project } from '../../support/recipes.js';
import { scoringSetup } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { newEnv, startWorker, train, trained } from '../../support/training.js';

const projectNamed = (name, rows) =>
  project(
    {
      name,
      source: { path: 'long.csv' },
      clean: { dropna: true },
      stages: [
        { type: 'StringIndexer', inputCol: 'kind', outputCol: 'label' },
        { type: 'Center', inputCol: 'b', outputCol: 'centered', scale: 0.0001 },
        { type: 'Ratio', inputCols: ['a', 'centered'], outputCol: 'ratio' },
        { type: 'Center', inputCol: 'ratio', outputCol: 'last' },
        { type: 'VectorAssembler', inputCols: ['a', 'centered', 'last'], outputCol: 'features' },
        { type: 'DecisionTreeClassifier', maxDepth: 3 },
      ],
    },
    { 'long.csv': longCsv(rows) },
  );

describeWithStack('custom stages', () => {
  test('are fitted on a worker as in one thread, and scored from Kafka as from a file', async () => {
    const { name, to, send, start } = await scoringSetup();
    const withStages = { MILLRACE_STAGES: compiledStages() };
    const cwd = projectNamed(name, 70_000);
    const env = newEnv({ ...withStages, MILLRACE_STORE: stackEnv.MILLRACE_STORE });
    await startWorker({ ...env, MILLRACE_STAGES: exampleStages });
    const { fingerprint, metrics } = await trained(cwd, { ...withStages, MILLRACE_THREADS: '1' });
    expect(await trained(cwd, env, '--fan-out')).toMatchObject({ fingerprint, metrics, live: true });

    const event = JSON.stringify({ a: 0.9, b: 45 });
    const { stdout } = await millrace(['predict', name, '-', '--format', 'jsonl'], {
      env,
      input: `${event}\n`,
    });
    const [{ probability, predictedLabel }] = jsonLines(stdout);
    await send([{ value: event }, { value: '{"a":1}' }]);

    const lacking = start();
    await lacking.logs('cannot load the live version', {
      error: expect.stringContaining('"CenterModel", "Ratio". Set MILLRACE_STAGES'),
    });
    await lacking.stop();

    const scorer = start({ flags: ['--stages', withStages.MILLRACE_STAGES] });
    await scorer.logs('ready');
    const [predictions, dead] = [follow(to), follow(`${to}.dead`)];
    await eventually(() => expect([predictions.length, dead.length]).toEqual([1, 1]));
    expect(jsonOf(predictions[0])).toMatchObject({ probability, predictedLabel });
  });

  test('fail a run at once on a worker that lacks them', async () => {
    const env = newEnv();
    await startWorker(env);
    expect(
      await train(projectNamed('lacking', 50), { ...env, MILLRACE_STAGES: compiledStages() }),
    ).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/no stage "Center".*MILLRACE_STAGES.*every worker/),
    });
  });
});
