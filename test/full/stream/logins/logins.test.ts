import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { kafkaAt } from '../../../../infra/kafka/index.js';
import { millrace } from '../../../support/cli.js';
import { readCommitted } from '../../../support/confluent.js';
import { temporaryFolder } from '../../../support/folder.js';
import { eventually, uniqueName } from '../../../support/kafka.js';
import { startFunction } from '../../../support/lambda-runtime.js';
import { event, events, fit, scoringSetup } from '../../../support/scoring.js';
import { describeWithStack } from '../../../support/stack.js';
import {
  awsSecretOf,
  CLIENT,
  jwt,
  ROLE_PROFILE,
  stsServer,
  tokenServer,
} from '../../../support/token-server.js';
import { tokenBroker } from './token-broker.js';

const INTERRUPTED = 'interrupted; trying again';
/** A JWT starts so, and so does a URL in base64. */
const SECRETS = /hush|eyJ|aHR0c/;

let broker;

const mskEnv = () => ({
  MILLRACE_KAFKA: broker.msk,
  MILLRACE_KAFKA_SASL: 'aws-msk-iam',
  MILLRACE_KAFKA_TLS_CA: broker.ca,
  MILLRACE_KAFKA_AWS_REGION: 'eu-west-1',
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: awsSecretOf('test'),
});

/** A scorer with a store on disk, so that AWS's credentials serve Kafka alone. The test itself needs no login. */
async function scoring(env, flags = []) {
  const setup = await scoringSetup(3, { MILLRACE_KAFKA: broker.clear, MILLRACE_STORE: temporaryFolder() });
  const { kafka, from, to } = setup;
  await setup.publishLive(await fit());
  const scorer = setup.start({ env, flags: ['--group', to, ...flags] });
  let sent = 0;
  const caughtUp = () =>
    eventually(async () => {
      if (scorer.child.exitCode !== null) return;
      const offsets = [...(await kafka.offsets(to, from)).values()];
      expect(offsets.reduce((sum, offset) => sum + Math.max(offset, 0), 0)).toBe(sent);
    });
  return {
    ...scorer,
    caughtUp,
    async feedUntil(isDone) {
      const isTooLate = after(180_000);
      do {
        if (isTooLate()) throw new Error(`It never came. The scorer logged:\n${scorer.output.stderr}`);
        await setup.send(events(100, sent));
        sent += 100;
        await sleep(30);
      } while (!isDone() && scorer.child.exitCode === null);
    },
    async expectEachOnce() {
      await caughtUp();
      await scorer.stop();
      const [predictions] = await readCommitted(broker.clear, [to]);
      expect(predictions.map(([, key]) => key).sort()).toEqual(
        events(sent)
          .map(({ key }) => key)
          .sort(),
      );
      expect(scorer.output.stderr).not.toMatch(SECRETS);
    },
  };
}

const after =
  (ms: number, start = Date.now()) =>
  () =>
    Date.now() - start > ms;

describeWithStack('logins whose sessions end', () => {
  beforeAll(async () => void (broker = await tokenBroker()));
  afterAll(() => broker?.stop());

  it.each([
    ['one principal', () => ({})],
    ['a principal that changes', () => ({ sub: uniqueName('session') })],
  ])('scores each event once, without a break, through renewals for %s', async (_, claims) => {
    const { env, granted } = await tokenServer({ seconds: 4, claims });
    const scorer = await scoring({ ...env, MILLRACE_KAFKA: broker.oauth });
    await scorer.logs('ready');
    const before = granted.length;
    await scorer.feedUntil(() => granted.length >= before + 5);
    await scorer.expectEachOnce();
    expect(scorer.logged(INTERRUPTED)).toEqual([]);
  });

  it("renews a password's session too", async () => {
    const login = {
      MILLRACE_KAFKA_SASL: 'plain',
      MILLRACE_KAFKA_USERNAME: 'scorer',
      MILLRACE_KAFKA_PASSWORD: 'word',
    };
    const scorer = await scoring({ ...login, MILLRACE_KAFKA: broker.password });
    await scorer.logs('ready');
    await scorer.feedUntil(after(6000));
    await scorer.expectEachOnce();
    expect(scorer.logged(INTERRUPTED)).toEqual([]);
  });

  it('waits out an endpoint that is down, at the start and mid-run', async () => {
    const { env, state } = await tokenServer({ seconds: 4, instead: () => [503, ''] });
    const scorer = await scoring({ ...env, MILLRACE_KAFKA: broker.oauth });
    await scorer.logs('waiting for a token', { error: expect.stringContaining('answered 503') });
    state.instead = undefined;
    await scorer.feedUntil(() => scorer.logged('ready').length > 0);
    state.instead = () => undefined;
    await scorer.feedUntil(() =>
      scorer.logged(INTERRUPTED).some(({ error }) => error.includes('cannot reach the token endpoint')),
    );
    state.instead = undefined;
    await scorer.expectEachOnce();
  });

  it('stops with a remedy once the endpoint refuses it', async () => {
    const { env, state } = await tokenServer({ seconds: 4 });
    const scorer = await scoring({ ...env, MILLRACE_KAFKA: broker.oauth });
    await scorer.logs('ready');
    state.instead = () => [401, { error: 'invalid_client' }];
    expect(await scorer.finished).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/refused this client \(401 invalid_client\).*OAUTH_CLIENT_SECRET/),
    });
  });

  it('follows a token in a file', async () => {
    const file = join(temporaryFolder({ token: jwt(60) }), 'token');
    const env = { MILLRACE_KAFKA_SASL: 'oauthbearer', MILLRACE_KAFKA_OAUTH_TOKEN_FILE: file };
    const scorer = await scoring({ ...env, MILLRACE_KAFKA: broker.oauth });
    await scorer.logs('ready');
    const writer = setInterval(() => {
      writeFileSync(`${file}.new`, `${jwt(4)}\n`);
      renameSync(`${file}.new`, file);
    }, 500);
    onTestFinished(() => clearInterval(writer));
    await scorer.feedUntil(after(9000));
    await scorer.expectEachOnce();
  });

  it('scores on MSK as an assumed role, whose credentials run out', async () => {
    const sts = await stsServer(4);
    const config = join(temporaryFolder({ config: ROLE_PROFILE }), 'config');
    const scorer = await scoring({
      ...mskEnv(),
      AWS_ACCESS_KEY_ID: '',
      AWS_PROFILE: 'scorer',
      AWS_CONFIG_FILE: config,
      AWS_SHARED_CREDENTIALS_FILE: `${config}.none`,
      AWS_ENDPOINT_URL_STS: sts.url,
    });
    await scorer.logs('ready');
    const before = sts.assumed.length;
    await scorer.feedUntil(after(9000));
    await scorer.expectEachOnce();
    expect(sts.assumed.length).toBeGreaterThan(before);
    expect(scorer.logged(INTERRUPTED)).toEqual([]);
  });

  it("runs the other commands with extensions, on one token each and none of AWS's code", async () => {
    const server = await tokenServer();
    const env = {
      ...server.env,
      MILLRACE_KAFKA: broker.confluent,
      MILLRACE_KAFKA_OAUTH_EXTENSIONS: 'logicalCluster=lkc-1, identityPoolId=pool-2',
    };
    const topic = uniqueName('sent');
    const input = Array.from({ length: 60 }, (_, size) => `{"size":${size},"weight":${2 * size}}\n`).join('');
    const recipe = {
      name: 'weights',
      source: { topic },
      stages: [
        { type: 'VectorAssembler', inputCols: ['size'], outputCol: 'features' },
        { type: 'LinearRegression', labelCol: 'weight' },
      ],
    };
    const cwd = temporaryFolder({ 'recipe.yaml': JSON.stringify(recipe) });
    const run = (...args) => millrace(args, { env, input, cwd });
    expect(await run('send', '-', '--raw', '--to', topic)).toMatchObject({ code: 0 });
    expect(await run('tail', topic, '--no-follow')).toMatchObject({ code: 0, stdout: input });
    const trained = await run('train', 'recipe.yaml');
    expect(trained.code, trained.stderr).toBe(0);
    await kafkaAt([broker.clear]).ensureTopic(`${topic}.dead`);
    expect(await run('dead-letters', 'list', topic)).toMatchObject({ code: 0 });
    expect(server.granted).toHaveLength(4);

    const { stderr: loaded } = await millrace(['tail', topic, '--no-follow'], {
      env: { ...env, NODE_DEBUG: 'esm' },
    });
    expect([loaded.includes('/kafkajs/'), /@aws-sdk|@smithy/.test(loaded)]).toEqual([true, false]);
  });

  it('names what is wrong with a refused login, and shows no secret', async () => {
    const [good, other] = [await tokenServer(), await tokenServer({ claims: () => ({ aud: 'other' }) })];
    const refusals = [
      [
        { ...good.env, MILLRACE_KAFKA_OAUTH_CLIENT_SECRET: `${CLIENT.secret}x` },
        'invalid_client.*CLIENT_SECRET',
      ],
      [other.env, 'refused the token.*invalid_token.*audience'],
      [{ ...good.env, MILLRACE_KAFKA: broker.confluent }, 'logicalCluster.*MILLRACE_KAFKA_OAUTH_EXTENSIONS'],
      [{ ...good.env, MILLRACE_KAFKA: broker.password }, 'MILLRACE_KAFKA_SASL'],
      [{ ...mskEnv(), AWS_SECRET_ACCESS_KEY: 'hush' }, 'kafka-cluster:Connect'],
      [{ ...mskEnv(), MILLRACE_KAFKA_AWS_REGION: 'us-east-2' }, 'us-east-2.*MILLRACE_KAFKA_AWS_REGION'],
    ];
    for (const [env, hint] of refusals) {
      const result = await millrace(['tail', 'any', '--no-follow'], {
        env: { MILLRACE_KAFKA: broker.oauth, MILLRACE_DEBUG: '1', ...env },
      });
      expect(result).toMatchObject({ code: 2, stderr: expect.stringMatching(hint) });
      expect(result.stderr).not.toMatch(SECRETS);
    }
  });

  it.each(['oauthbearer', 'aws-msk-iam'])(
    'logs the Lambda bundle in with %s, again after a pause',
    async (mechanism) => {
      const login =
        mechanism === 'oauthbearer'
          ? { ...(await tokenServer({ seconds: 2 })).env, MILLRACE_KAFKA: broker.oauth }
          : mskEnv();
      const MILLRACE_STORE = temporaryFolder();
      const { name, from, to, publishLive } = await scoringSetup(1, {
        MILLRACE_KAFKA: broker.clear,
        MILLRACE_STORE,
      });
      await publishLive(await fit());
      const invoke = await startFunction({
        ...login,
        AWS_EC2_METADATA_DISABLED: 'true',
        MILLRACE_STORE,
        MILLRACE_MODEL: name,
        MILLRACE_TO: to,
      });
      for (const offset of [0, 1]) {
        await sleep(3000 * offset);
        const record = {
          topic: from,
          partition: 0,
          offset,
          timestamp: 0,
          value: btoa(JSON.stringify(event(offset))),
          headers: [],
        };
        expect(
          await invoke({ eventSource: 'aws:kafka', records: { [`${from}-0`]: [record] } }),
        ).toMatchObject({ predictions: 1 });
      }
      expect((await readCommitted(broker.clear, [to]))[0]).toHaveLength(2);
    },
  );
});
