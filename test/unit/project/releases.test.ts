/* What earlier code stored must open, and what it left running must go on. Never change these fixtures: add to them. */
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { DefaultLogger, Runtime, Worker } from '@temporalio/worker';
import { describe, expect, test } from 'vitest';
import { FolderStore } from '../../../infra/object-store/folder-store.js';
import { decodeStage } from '../../../ml/catalogue/encoding.js';
import { openDataset } from '../../../store/datasets/datasets.js';
import { HISTORIES } from '../../releases/histories.js';
import { millrace, root } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { jsonLines, penguinsCsv } from '../../support/recipes.js';
import { runs } from '../../support/runs.js';

const unpacked = (file) => JSON.parse(gunzipSync(readFileSync(file)).toString());
const RELEASES = `${root}test/releases`;

describe.each(['format-1'])('%s', (format) => {
  const { result, predictions, models } = unpacked(`${RELEASES}/${format}/expected.json.gz`);

  test('its live model, its datasets and its run open whole', async () => {
    const env = { MILLRACE_STORE: temporaryFolder() };
    cpSync(`${RELEASES}/${format}/store`, env.MILLRACE_STORE, { recursive: true });
    const scored = await millrace(['predict', 'penguins', penguinsCsv, '--format', 'jsonl'], { env });
    expect(jsonLines(scored.stdout).map(({ probability }) => probability)).toEqual(
      jsonLines(predictions).map(({ probability }) => probability),
    );

    const { trials, ...tuning } = result.tuning;
    expect(await runs(['show', result.runId], { env })).toMatchObject({
      status: 'succeeded',
      result: { ...result, tuning },
      trials,
    });
    const { datasets } = JSON.parse(
      (await millrace(['models', 'show', 'penguins', '--json'], { env })).stdout,
    );
    const rowsOf = (id) =>
      openDataset(new FolderStore(env.MILLRACE_STORE), { id }).then((frame) => frame.collect());
    expect(jsonLines(predictions)).toMatchObject(await rowsOf(datasets.source));
    expect(await rowsOf(datasets.test)).toHaveLength(result.rows.test);
  });

  test.each(Object.keys(models))('a saved %s scores as it did', (type) => {
    const { saved, events, outcomes } = models[type];
    const predictionsOf = (scored) => JSON.stringify(scored.map(({ prediction }) => prediction));
    expect(predictionsOf(decodeStage(saved).scorer.scoreRows(events))).toBe(predictionsOf(outcomes));
  });
});

test('recorded workflow histories replay, and one with another order of steps does not', async () => {
  Runtime.install({
    logger: new DefaultLogger('ERROR', () => undefined),
    telemetryOptions: { logging: { filter: 'off' } },
  });
  const histories = readdirSync(HISTORIES).map((name) => ({
    workflowId: name,
    history: unpacked(new URL(name, HISTORIES)),
  }));
  expect(histories.length).toBeGreaterThanOrEqual(5);
  const altered = JSON.parse(
    JSON.stringify(histories[0].history).replaceAll('"name":"clean"', '"name":"split"'),
  );
  const options = { workflowBundle: { codePath: `${root}dist/workflows/bundle.cjs` } };
  const failed = [];
  for await (const { workflowId, error } of Worker.runReplayHistories(options, [
    ...histories,
    { workflowId: 'altered', history: altered },
  ])) {
    if (error) failed.push([workflowId, error.name]);
  }
  expect(failed).toEqual([['altered', 'DeterminismViolationError']]);
});
