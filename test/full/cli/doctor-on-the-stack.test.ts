import { expect, it } from 'vitest';
import { withTemporal } from '../../../infra/temporal/client.js';
import { doctor } from '../../support/doctor.js';
import { eventually, uniqueName } from '../../support/kafka.js';
import { closedAddress } from '../../support/proxy.js';
import { standInRegistry } from '../../support/schema-registry.js';
import { fit, scoringSetup } from '../../support/scoring.js';
import { describeWithStack } from '../../support/stack.js';
import { newCertificates, tlsProxy } from '../../support/tls-proxy.js';
import { newEnv, startWorker } from '../../support/training.js';

describeWithStack('doctor', () => {
  it('passes a healthy stack once a worker polls, and leaves nothing in it', async () => {
    const env = newEnv({ MILLRACE_SCHEMA_REGISTRY: (await standInRegistry(() => undefined)).url });
    const { kafka, store, name, from, to, publishLive } = await scoringSetup(2, env);
    await publishLive(await fit());
    const examine = () => doctor([name, '--from', from, '--to', to], env);
    expect(await examine()).toMatchObject({ code: 1, ok: false, failed: ['temporal: workers'] });

    await startWorker(env);
    const stored = await store.list('');
    const found = await eventually(async () => {
      const report = await examine();
      expect(report).toMatchObject({ code: 0, ok: true, failed: [] });
      return report;
    });
    expect(found.of('store', 'model')).toMatchObject([{ status: 'ok', message: `${name}@1 loads.` }]);
    expect(found.of('registry', 'reach')).toMatchObject([{ status: 'ok' }]);
    expect(found.of('kafka', 'permissions').map(({ message }) => message)).toContain(
      `this client has Read and Describe on group "millrace:${name}:${from}:${to}".`,
    );
    expect(found.of('kafka', 'replication')[0]).toMatchObject({
      status: 'warning',
      message: expect.stringContaining(`"${from}" has 1 replica`),
    });

    expect(await store.list('')).toEqual(stored);
    expect([await kafka.hasTopic(to), await kafka.hasTopic(`${to}.dead`)]).toEqual([false, false]);
    expect((await kafka.spans(from)).map(({ end }) => end)).toEqual([0, 0]);
    const query = `TaskQueue = '${env.MILLRACE_TASK_QUEUE}' OR WorkflowId STARTS_WITH 'millrace-doctor'`;
    expect(await withTemporal(env.MILLRACE_TEMPORAL, (client) => client.workflow.count(query))).toMatchObject(
      { count: 0 },
    );
  });

  it('exits with 1 for services that are down, and reports each', async () => {
    const closed = await closedAddress();
    const url = `http://${closed}`;
    const env = newEnv({
      AWS_ENDPOINT_URL: url,
      AWS_MAX_ATTEMPTS: '1',
      MILLRACE_TEMPORAL: closed,
      MILLRACE_KAFKA: closed,
      MILLRACE_SCHEMA_REGISTRY: url,
      MLFLOW_TRACKING_URI: url,
    });
    expect(await doctor([], env)).toMatchObject({
      code: 1,
      failed: ['store: read', 'temporal: reach', 'kafka: reach', 'registry: reach', 'mlflow: reach'],
    });
  });

  it.each([
    ['store: read', [], { MILLRACE_STORE: 's3://no-such-bucket/store' }],
    ['store: model', ['absent@2'], {}],
    ['temporal: reach', [], { MILLRACE_TEMPORAL_NAMESPACE: 'absent' }],
    ['kafka: settings', ['--role', 'scorer'], { MILLRACE_KAFKA: '' }],
    ['kafka: replication', ['--from', uniqueName('absent')], {}],
    ['registry: reach', [], { MILLRACE_SCHEMA_REGISTRY: 'registry' }],
    ['mlflow: reach', [], { MLFLOW_TRACKING_URI: 'mlruns' }],
  ])('exits with 2 for a lasting fault in %s, and blames nothing else', async (check, args, changes) => {
    const env = newEnv(changes);
    env.MILLRACE_TEMPORAL = check.startsWith('temporal') ? newEnv().MILLRACE_TEMPORAL : '';
    expect(await doctor(args, env)).toMatchObject({ code: 2, ok: false, failed: [check] });
  });

  it('prints no secret, though servers repeat them', async () => {
    const echo = await standInRegistry((_, { authorization }) => [
      400,
      { message: `no such login: ${authorization}, or ${atob(authorization.split(' ')[1])}` },
    ]);
    const certificates = await newCertificates('temporal.test');
    const env = newEnv();
    const { printed, failed, of } = await doctor([], {
      ...env,
      MILLRACE_DEBUG: '1',
      MILLRACE_STORE: 's3://id:hush-store@bucket',
      MILLRACE_KAFKA: 'me:hush-kafka@127.0.0.1:1',
      MILLRACE_SCHEMA_REGISTRY: echo.url.replace('//', '//me:hush-registry@'),
      MLFLOW_TRACKING_URI: echo.url.replace('//', '//me:hush%2Fmlflow@'),
      MILLRACE_TEMPORAL: await tlsProxy(env.MILLRACE_TEMPORAL, certificates, 'another'),
      MILLRACE_TEMPORAL_API_KEY: 'hush-temporal',
      MILLRACE_TEMPORAL_TLS_CA: certificates.ca.cert,
      MILLRACE_TEMPORAL_TLS_CERT: certificates.client.cert,
      MILLRACE_TEMPORAL_TLS_KEY: certificates.client.private,
      MILLRACE_TEMPORAL_TLS_SERVER_NAME: 'temporal.test',
    });
    expect(failed).toHaveLength(5);
    expect(of('mlflow', 'reach')[0].message).toContain('no such login');
    expect(of('temporal', 'reach')[0].message).toContain('refused the credentials');
    for (const secret of ['hush', btoa('me:hush/mlflow'), certificates.client.private.split('\n')[1]])
      expect(printed).not.toContain(secret);
  });
});
