import { expect, it } from 'vitest';
import { openStore } from '../../../infra/object-store/open-store.js';
import { millrace } from '../../support/cli.js';
import { eventually, follow, jsonOf } from '../../support/kafka.js';
import { scoringSetup } from '../../support/scoring.js';
import { rowsToScore, savedCases, savedFiles } from '../../support/spark-models.js';
import { expectClose } from '../../support/spark.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

describeWithStack('a model that Spark saved to S3', () => {
  it("is imported, verified and served from Kafka with Spark's answers", async () => {
    const { name, to, send, start } = await scoringSetup();
    const location = `${stackEnv.MILLRACE_STORE}/from-spark/${name}`;
    const bucket = await openStore(location);
    const files = savedFiles('churn', 3);
    await Promise.all(Object.entries(files).map(([key, bytes]) => bucket.put(key, bytes)));
    const imported = await millrace(
      ['import-spark', `${location}/model`, '--name', name, '--verify', `${location}/scored.parquet`],
      { env: stackEnv },
    );
    expect(imported).toMatchObject({ code: 0, stdout: expect.stringContaining('It is live.') });

    const rows = rowsToScore(savedCases.churn);
    await send(rows.map(({ colour, ...event }, i) => ({ key: String(i), value: JSON.stringify(event) })));
    const scorer = start();
    const predictions = follow(to);
    await eventually(() => expect(predictions).toHaveLength(rows.length));
    await scorer.stop();
    const scores = ({ prediction, probability }) => ({ prediction, probability });
    expectClose(
      predictions.map(jsonOf).map(scores),
      JSON.parse(Buffer.from(files['scored.json']).toString()).map(scores),
    );
  });
});
