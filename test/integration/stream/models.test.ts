import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { saveModel } from '../../../index.js';
import { startNode } from '../../support/cli.js';
import { eventually, follow, jsonOf, uniqueName } from '../../support/kafka.js';
import { faultyProxy } from '../../support/proxy.js';
import { event, events, fit, scoringSetup, switchableS3 } from '../../support/scoring.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

describeWithStack('millrace score: models', () => {
  it('waits for a model, then follows the live pointer past a corrupt version, an outage and a rollback', async () => {
    const { store, name, to, publish, publishLive, makeLive, send, start } = await scoringSetup();
    const models = [await fit(30), await fit(60)];
    const s3 = await switchableS3();
    const scorer = start({ env: s3.env });
    await scorer.logs('waiting for a model', { model: name });
    const predictions = follow(to);

    async function expectServing(version: number) {
      const i = predictions.length;
      await send(events(1, i));
      await eventually(() => expect(predictions).toHaveLength(i + 1));
      expect(jsonOf(predictions[i])).toMatchObject({ ...models[version - 1].predict(event(i)), version });
    }

    await Promise.all([expectServing(1), publishLive(models[0])]);

    await publishLive(models[1]);
    await scorer.logs('model loaded', { version: 2, previous: 1 });
    await expectServing(2);

    const folder = `models/${name}/versions/${await publish(models[0])}`;
    const dataFile = (await store.list(folder)).find((file) => file.startsWith('model-'));
    await store.put(`${folder}/${dataFile}`, Buffer.from('{}'));
    await makeLive(3);
    const corrupt = { version: 3, serving: 2, error: expect.stringContaining('checksum') };
    await scorer.logs('cannot load the live version', corrupt);
    await expectServing(2);

    s3.turn(false);
    await scorer.logs('cannot read the store; trying again', { serving: 2 });
    await expectServing(2);
    // The SDK tries three times, so a fourth refusal is past the end of another look.
    s3.state.refused = 0;
    await eventually(() => expect(s3.state.refused).toBeGreaterThan(3));
    s3.turn(true);
    await scorer.logs('the store can be read again');

    await makeLive(1);
    await scorer.logs('model loaded', { version: 1, previous: 2 });
    await expectServing(1);

    await scorer.stop();
    for (const once of [
      'waiting for a model',
      'ready',
      'cannot load the live version',
      'cannot read the store; trying again',
    ])
      expect(scorer.logged(once), once).toHaveLength(1);
  });

  it('stays in its group, and scores, through a download that outlasts its session', async () => {
    const { to, publishLive, send, start } = await scoringSetup();
    await publishLive(await fit(30));
    let [onAsked, release] = [];
    const asked = new Promise((resolve) => (onAsked = resolve));
    const released = new Promise((resolve) => (release = resolve));
    const slow = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, ({ url }) => {
      if (!url.includes('/versions/2/model-')) return undefined;
      onAsked();
      return released;
    });
    const scorer = start({ env: { AWS_ENDPOINT_URL: slow }, flags: ['--session-seconds', '6'] });
    await scorer.logs('ready');
    await publishLive(await fit(60));
    await asked;
    await setTimeout(7000);

    const predictions = follow(to);
    await send(events(1));
    await eventually(() => expect(predictions.map(jsonOf)).toMatchObject([{ version: 1 }]));
    release();
    await scorer.logs('model loaded', { version: 2 });
    await scorer.stop();
    expect(scorer.logged('ready')).toHaveLength(1);
  });

  it('compares a shadow with the live model, and tells of both on its port', async () => {
    const { name, to, publish, makeLive, send, start } = await scoringSetup();
    const [live, shadow] = [await fit(30), await fit(60, ['north', 'south', 'west'])];
    for (const model of [live, shadow]) await publish(model);
    const scorer = start({ flags: ['--shadow', `${name}@2`, '--port', '0'] });
    await scorer.logs('waiting for a model');
    expect(scorer.logged('listening')).toMatchObject([{ host: '127.0.0.1' }]);
    expect(await Promise.all(['/healthz', '/readyz', '/other'].map(scorer.get))).toMatchObject([
      { status: 200 },
      { status: 503, text: 'waiting for a model\n' },
      { status: 404 },
    ]);
    await makeLive(1);
    await send([...events(90), { value: '{bad' }]);

    const rows = Array.from({ length: 90 }, (_, i) => event(i));
    const known = rows.filter(({ site }) => site !== 'east');
    const agreed = known.filter(
      (row) => live.predict(row).predictedLabel === shadow.predict(row).predictedLabel,
    ).length;
    await scorer.shows(
      'millrace_predictions_total 90',
      'millrace_dead_letters_total{reason="not-json"} 1',
      'millrace_event_latency_seconds_count 91',
      'millrace_lag{partition="0"} 0',
      `millrace_model_version{model="${name}"} 1`,
      `millrace_shadow_events_total{outcome="agreed"} ${agreed}`,
    );
    expect(await scorer.get('/readyz')).toMatchObject({ status: 200 });
    const predictions = follow(to);
    await eventually(() =>
      expect(predictions.map(jsonOf)).toMatchObject(rows.map((row) => live.predict(row))),
    );
    expect((await scorer.stop()).shadow).toMatchObject({ version: 2, failed: 30, agreement: agreed / 60 });
    expect(agreed).toBeLessThan(60);
  });

  it('stops while it waits for a model', async () => {
    const scorer = (await scoringSetup()).start();
    await scorer.logs('waiting for a model');
    await scorer.stop();
  });

  it('keeps to NAME@1, in the group that is named', async () => {
    const { name, to, publishLive, send, start } = await scoringSetup();
    const first = await fit(30);
    await publishLive(first);
    await publishLive(await fit(60));
    await send(events(1));
    const group = uniqueName('group');
    await start({ model: `${name}@1`, flags: ['--group', group] }).logs('ready', { group });
    const predictions = follow(to);
    await eventually(() =>
      expect(predictions.map(jsonOf)).toMatchObject([{ ...first.predict(event(0)), version: 1 }]),
    );
  });

  it('scores with a saved model through millrace/stream, and lets the script end', async () => {
    const { from, to, send } = await scoringSetup();
    const model = await fit();
    const location = `${stackEnv.MILLRACE_STORE}/${uniqueName('saved')}`;
    await saveModel(model, location);
    await send(events(1));
    const { MILLRACE_KAFKA, ...env } = stackEnv;
    const script = `
      import { runScorer } from 'millrace/stream';
      const stop = new AbortController();
      process.once('SIGTERM', () => stop.abort());
      await runScorer({ ...${JSON.stringify({ model: location, from, to, brokers: [MILLRACE_KAFKA] })}, signal: stop.signal });`;
    const { child, output, finished } = startNode(['--input-type=module', '-e', script], { env });
    await eventually(() => expect(output.stderr).toContain('"ready"'));
    const predictions = follow(to);
    await eventually(() =>
      expect(predictions.map(jsonOf)).toMatchObject([
        { ...model.predict(event(0)), model: location, version: null },
      ]),
    );
    child.kill('SIGTERM');
    expect(await finished).toMatchObject({ code: 0 });
  });
});
