import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { inspect } from 'node:util';
import proto from '@temporalio/proto';
import { expect, onTestFinished, test, vi } from 'vitest';
import { hasStatus, withTemporal } from '../../../infra/temporal/client.js';
import { describeSchedule } from '../../../infra/temporal/trigger.js';
import { writeJob } from '../../../store/runs/jobs.js';
import { millrace } from '../../support/cli.js';
import { temporaryFolder } from '../../support/folder.js';
import { uniqueName } from '../../support/kafka.js';
import { answerTo, csvOf, sizedRecipe, sizedRows, storeOf } from '../../support/models.js';
import { faultyProxy } from '../../support/proxy.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';
import { newCertificates, tlsProxy } from '../../support/tls-proxy.js';
import { historiesOf, newEnv, startWorker, train } from '../../support/training.js';

const NAMESPACE = 'millrace-test';
const ALREADY_EXISTS = 6;
/** Every secret here holds this, so one search finds any of them. */
const SECRET = 'hush-hush';
const API_KEY = `key-${SECRET}`;

async function guardedTemporal() {
  const certificates = await newCertificates('temporal.test');
  const { ca, client } = certificates;
  const folder = temporaryFolder({ 'ca.pem': ca.cert, 'client.pem': client.cert });
  return {
    MILLRACE_TEMPORAL: await tlsProxy(stackEnv.MILLRACE_TEMPORAL, certificates, API_KEY),
    MILLRACE_TEMPORAL_API_KEY: API_KEY,
    MILLRACE_TEMPORAL_TLS_CA: join(folder, 'ca.pem'),
    MILLRACE_TEMPORAL_TLS_CERT: join(folder, 'client.pem'),
    MILLRACE_TEMPORAL_TLS_KEY: client.private,
    MILLRACE_TEMPORAL_TLS_SERVER_NAME: 'temporal.test',
  };
}

/** What ECS and EKS give a container: an address that hands out temporary credentials. */
async function containerCredentials() {
  const Expiration = new Date(Date.now() + 3_600_000);
  const body = JSON.stringify({
    AccessKeyId: 'container',
    SecretAccessKey: `role-${SECRET}`,
    Token: `token-${SECRET}`,
    Expiration,
  });
  const server = createServer((_, response) => response.end(body));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { AWS_CONTAINER_CREDENTIALS_FULL_URI: `http://127.0.0.1:${server.address().port}/` };
}

async function contentsOf(store, key = '') {
  const names = await store.list(key);
  if (names.length === 0) return String((await store.get(key))?.bytes);
  return (await Promise.all(names.map((name) => contentsOf(store, key ? `${key}/${name}` : name)))).join(
    '\n',
  );
}

/** Protobuf keeps text and payloads as they are. */
const payloadsIn = (history) =>
  Buffer.from(proto.temporal.api.history.v1.History.encode(history).finish()).toString();

describeWithStack('production connections', () => {
  test('a namespace, mutual TLS, an API key and the AWS chain all work, and no secret is kept or shown', async () => {
    await withTemporal(stackEnv.MILLRACE_TEMPORAL, ({ workflowService }) =>
      workflowService
        .registerNamespace({ namespace: NAMESPACE, workflowExecutionRetentionPeriod: { seconds: 86_400 } })
        .catch((error) => expect(hasStatus(error, ALREADY_EXISTS), error.message).toBe(true)),
    );
    const signers = new Set();
    const AWS_ENDPOINT_URL = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, ({ headers }) => {
      signers.add(/Credential=(\w+)/.exec(headers.authorization)[1]);
    });
    const own = newEnv({ ...(await guardedTemporal()), MILLRACE_TEMPORAL_NAMESPACE: NAMESPACE });
    const store = await storeOf(own);
    await store.put('data.csv', Buffer.from(csvOf(sizedRows(100))));
    const name = uniqueName('model');
    const cwd = temporaryFolder({
      'recipe.json': JSON.stringify(sizedRecipe({ name, source: { path: store.locate('data.csv') } })),
      config: '',
      credentials: `[person]\naws_access_key_id = profile\naws_secret_access_key = profile-${SECRET}\n`,
    });
    const { AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY, ...keyless } = own;
    const files = {
      AWS_CONFIG_FILE: join(cwd, 'config'),
      AWS_SHARED_CREDENTIALS_FILE: join(cwd, 'credentials'),
    };
    const base = { ...keyless, ...files, AWS_ENDPOINT_URL, MILLRACE_DEBUG: '1' };
    const env = { ...base, AWS_PROFILE: 'person' };
    const temporal = (work) => withTemporal(own.MILLRACE_TEMPORAL, work);
    // A new namespace takes a moment to reach every part of the server.
    await vi.waitFor(() => temporal((client) => client.workflow.count()), { timeout: 60_000, interval: 200 });

    const worker = await startWorker({ ...base, ...(await containerCredentials()) });
    const run = await train(cwd, env);
    expect(run.code, run.stderr).toBe(0);
    expect([...signers].sort()).toEqual(['container', 'profile']);
    const scheduled = await answerTo(['schedule', 'create', 'recipe.json', '--every', '1w', '--paused'], {
      cwd,
      env,
    });
    const description = await temporal(async (client) => {
      const { action } = await describeSchedule(client, name);
      await client.schedule.getHandle(name).delete();
      return action;
    });
    const refused = await millrace(['worker'], {
      env: { ...env, MILLRACE_TEMPORAL_API_KEY: `wrong-${SECRET}` },
    });
    expect(refused).toMatchObject({ code: 2, stderr: expect.stringContaining('refused the credentials') });

    const { runId } = JSON.parse(run.stdout);
    const payloads = (await historiesOf(own, runId)).map(payloadsIn).join('\n');
    const stored = await contentsOf(store);
    for (const text of [payloads, stored]) expect(text).toContain('"afterVersion"');
    const everything = [
      payloads,
      stored,
      JSON.stringify([run, scheduled, description, refused, worker.output]),
    ].join('\n');
    for (const secret of [SECRET, own.MILLRACE_TEMPORAL_TLS_KEY.split('\n')[2]])
      expect(everything).not.toContain(secret);
  });

  test.each([
    [{ MILLRACE_TEMPORAL_API_KEY: '' }, /refused the credentials/],
    [{ MILLRACE_TEMPORAL_API_KEY: `two ${SECRET}` }, /holds a space/],
    [{ MILLRACE_TEMPORAL_NAMESPACE: 'absent' }, /has no namespace "absent"/],
    [{ MILLRACE_TEMPORAL_TLS_KEY: '' }, /needs both/],
    [{ MILLRACE_TEMPORAL_TLS_KEY: SECRET }, /cannot read MILLRACE_TEMPORAL_TLS_KEY/],
    [{ MILLRACE_TEMPORAL_TLS_KEY: `-----BEGIN PRIVATE KEY-----\n${SECRET}` }, /a certificate and its key/],
  ])('%j is refused with a remedy', async (changes, message) => {
    const env = newEnv({ ...(await guardedTemporal()), ...changes });
    await storeOf(env);
    const error = await withTemporal(env.MILLRACE_TEMPORAL, expect.unreachable).catch((thrown) => thrown);
    expect(error).toMatchObject({ name: 'SetupError', message: expect.stringMatching(message) });
    expect(inspect(error, { depth: null })).not.toContain(SECRET);
  });

  test('a server that the authority did not sign is not trusted', async () => {
    const env = newEnv({
      ...(await guardedTemporal()),
      MILLRACE_TEMPORAL_TLS_CA: (await newCertificates('other')).ca.cert,
    });
    await storeOf(env);
    await expect(withTemporal(env.MILLRACE_TEMPORAL, expect.unreachable)).rejects.toThrow(
      'MILLRACE_TEMPORAL_TLS_CA signed',
    );
  });

  test('credentials within a URL are refused before they are stored', async () => {
    const store = await storeOf(newEnv());
    const job = { recipe: sizedRecipe(), location: `s3a://me:${SECRET}@bucket/data.csv` };
    await expect(writeJob(store, job)).rejects.toThrow('a URL must not hold credentials');
    expect(await store.list('')).toEqual([]);
  });
});
