import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { ServiceError, SetupError } from '../../../../core/errors.js';
import { mskIam, mskRegion } from '../../../../infra/kafka/login/msk.js';
import { tokenEndpoint } from '../../../../infra/kafka/login/token-endpoint.js';
import { tokenFile } from '../../../../infra/kafka/login/token-file.js';
import { AccessTokens } from '../../../../infra/kafka/login/tokens.js';
import { saslSettings, tlsSettings } from '../../../../infra/kafka/security.js';
import { temporaryFolder } from '../../../support/folder.js';
import { CLIENT, jwt, ROLE, ROLE_PROFILE, stsServer, tokenServer } from '../../../support/token-server.js';

afterEach(() => void vi.useRealTimers().unstubAllEnvs());

const stub = (env) => Object.entries(env).forEach(([name, value]) => vi.stubEnv(name, value));
const failure = (name, pattern) => ({ name, message: expect.stringMatching(pattern) });
const MINUTE = 60_000;

describe("a process's token", () => {
  function hourlyTokens() {
    vi.useFakeTimers({ now: 0 });
    const state = { fetched: 0, fault: undefined };
    const fetch = async () => {
      if (state.fault) throw state.fault;
      return { value: `token-${++state.fetched}`, expiresAt: Date.now() + 60 * MINUTE };
    };
    const tokens = new AccessTokens({ name: 'the source', remedy: '', fetch });
    async function at(minutes) {
      vi.setSystemTime(minutes * MINUTE);
      const got = tokens.get().catch((error) => error);
      await vi.runAllTimersAsync();
      return got;
    }
    return { tokens, state, at };
  }

  test('is shared, and renewed halfway through its life', async () => {
    const { tokens, at } = hourlyTokens();
    expect(await Promise.all([tokens.get(), tokens.get()])).toEqual(['token-1', 'token-1']);
    expect([await at(29), await at(31), await at(32)]).toEqual(['token-1', 'token-2', 'token-2']);
  });

  test.each([new ServiceError('down'), new SetupError('refused')])(
    'outlasts %s, but not its own end',
    async (fault) => {
      const { state, at } = hourlyTokens();
      await at(0);
      state.fault = fault;
      expect([await at(59), await at(60)]).toEqual(['token-1', fault]);
      state.fault = undefined;
      expect(await at(61)).toBe('token-2');
    },
  );

  test('is replaced if a broker refuses it, and that is final only if it was never accepted', async () => {
    const { tokens, at } = hourlyTokens();
    tokens.accepted(await at(0));
    expect([tokens.refused('token-1'), await at(1), tokens.refused('token-2')]).toEqual([
      true,
      'token-2',
      false,
    ]);
  });
});

describe('a token endpoint', () => {
  async function endpoint(options) {
    const { env, granted } = await tokenServer(options);
    const url = `${env.MILLRACE_KAFKA_OAUTH_TOKEN_URL}?key=hush`;
    return { granted, fetch: () => tokenEndpoint({ url, ...CLIENT, scope: 'read write' }).fetch(false) };
  }

  test.each(['header', 'body'])('may want the secret in the %s', async (secretIn) => {
    const { fetch, granted } = await endpoint({ secretIn });
    const { value } = await fetch();
    expect(granted).toEqual([{ token: value, scope: 'read write' }]);
  });

  test.each([
    [{ access_token: 'opaque', expires_in: '90' }, 90_000],
    [{ access_token: jwt(0, { exp: 70 }), expires_in: null }, 70_000],
    [{ access_token: 'opaque' }, 300_000],
  ])('gives a lifetime in one way or another (%#)', async (body, expiresAt) => {
    vi.useFakeTimers({ now: 0, toFake: ['Date'] });
    expect(await (await endpoint({ instead: () => [200, body] })).fetch()).toMatchObject({ expiresAt });
  });

  test.each([
    [
      [400, { error: 'invalid_scope', error_description: 'hush' }],
      'SetupError',
      /400 invalid_scope.*OAUTH_SCOPE/,
    ],
    [[401, { error: 'hush' }], 'SetupError', /\(401\).*CLIENT_SECRET/],
    [[404, 'hush'], 'SetupError', /404.*TOKEN_URL/],
    [[307, '', { location: '/elsewhere' }], 'SetupError', /307.*TOKEN_URL/],
    [[200, '<html>hush'], 'SetupError', /no token/],
    [[200, { access_token: 'hush\x01more' }], 'SetupError', /no token/],
    [[429, ''], 'ServiceError', /429/],
    [[502, 'hush'], 'ServiceError', /502/],
    [undefined, 'ServiceError', /cannot reach/],
  ])('that answers %j is a %s', async (answer, name, pattern) => {
    const error = await (await endpoint({ instead: () => answer })).fetch().catch((thrown) => thrown);
    expect(error).toMatchObject(failure(name, pattern));
    expect(error.message).not.toContain('hush');
  });
});

test('a token file is read for each login, and its faults pass once it has worked', async () => {
  const path = join(temporaryFolder(), 'token');
  const tokens = new AccessTokens(tokenFile(path));
  await expect(tokens.get()).rejects.toMatchObject(failure('SetupError', /TOKEN_FILE \(ENOENT\)/));
  writeFileSync(path, jwt(-5));
  await expect(tokens.get()).rejects.toMatchObject(failure('SetupError', /has expired/));
  for (const token of ['first', 'second']) {
    writeFileSync(path, `${token}\n`);
    await vi.waitFor(async () => expect(await tokens.get()).toBe(token), 60_000);
  }
  writeFileSync(path, '');
  await expect(tokens.source.fetch(true)).rejects.toMatchObject(failure('ServiceError', /holds no token/));
});

describe("MSK's token", () => {
  /** Nothing of the developer's own may be found. */
  function awsSettings(env) {
    const config = join(temporaryFolder({ config: ROLE_PROFILE }), 'config');
    for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) vi.stubEnv(name, undefined);
    stub({
      AWS_EC2_METADATA_DISABLED: 'true',
      AWS_CONFIG_FILE: config,
      AWS_SHARED_CREDENTIALS_FILE: `${config}.none`,
      ...env,
    });
  }

  // Recorded from aws-msk-iam-sasl-signer-python 1.0.2, with its clock and credentials set as here.
  test.each([
    [undefined, 'X-Amz-Signature=868be32f692f4cd72c1dd2d20e36654e7ca2c96bb728abb2a70cc5d7920c113f'],
    [
      'session/+=',
      'X-Amz-Security-Token=session%2F%2B%3D&X-Amz-Signature=64508aca7c3f4dfdf2293459b27ba57c0791bc9a57576cb1008c4fe8a14b812c',
    ],
  ])("is as AWS's own signer makes it, with the session token %s", async (AWS_SESSION_TOKEN, ending) => {
    awsSettings({ AWS_ACCESS_KEY_ID: 'AKIDTEST', AWS_SECRET_ACCESS_KEY: 'hush', AWS_SESSION_TOKEN });
    vi.useFakeTimers({ now: new Date('2026-01-02T03:04:05Z'), toFake: ['Date'] });
    const { value, expiresAt } = await mskIam('eu-west-1').fetch(false);
    const recorded =
      'https://kafka.eu-west-1.amazonaws.com/?Action=kafka-cluster%3AConnect&X-Amz-Algorithm=AWS4-HMAC-SHA256' +
      '&X-Amz-Credential=AKIDTEST%2F20260102%2Feu-west-1%2Fkafka-cluster%2Faws4_request&X-Amz-Date=20260102T030405Z' +
      `&X-Amz-Expires=900&X-Amz-SignedHeaders=host&${ending}&User-Agent=millrace`;
    expect(value).toMatch(/^[\w-]+$/);
    expect(Buffer.from(value, 'base64url').toString().split(/[?&]/).sort()).toEqual(
      recorded.split(/[?&]/).sort(),
    );
    expect(expiresAt).toBe(1_767_323_945_000);
  });

  test("ends with an assumed role's credentials, which come from the cluster's region", async () => {
    const sts = await stsServer(600);
    awsSettings({ AWS_PROFILE: 'scorer', AWS_ENDPOINT_URL_STS: sts.url });
    const source = mskIam('eu-west-1');
    expect((await source.fetch(false)).expiresAt).toBeLessThanOrEqual(Date.now() + 600_000);
    await source.fetch(true);
    expect(sts.assumed).toEqual([{ role: ROLE, region: 'eu-west-1' }]);
  });

  test.each([
    [403, 'AccessDenied', 'SetupError'],
    [400, 'Throttling', 'ServiceError'],
    [503, 'ServiceUnavailable', 'ServiceError'],
  ])("takes STS's %i %s as a %s", async (status, code, name) => {
    const sts = await stsServer(600);
    sts.state.fault = { status, code };
    awsSettings({ AWS_PROFILE: 'scorer', AWS_ENDPOINT_URL_STS: sts.url, AWS_MAX_ATTEMPTS: '1' });
    await expect(mskIam('eu-west-1').fetch(false)).rejects.toMatchObject(failure(name, code));
  });

  test('needs credentials, whose absence passes once there have been some', async () => {
    awsSettings({});
    await expect(mskIam('eu-west-1').fetch(false)).rejects.toMatchObject(
      failure('SetupError', /AWS_PROFILE/),
    );
    await expect(mskIam('eu-west-1').fetch(true)).rejects.toBeInstanceOf(ServiceError);
  });

  test.each([
    ['b-1.name.abc123.c2.kafka.eu-west-1.amazonaws.com:9098', 'eu-west-1'],
    ['boot-abc.c1.kafka-serverless.us-gov-west-1.amazonaws.com:9098', 'us-gov-west-1'],
    ['b-2.name.abc123.c3.kafka.cn-north-1.amazonaws.com.cn:9098', 'cn-north-1'],
    ['kafka.internal:9098', 'sa-east-1'],
  ])('for %s is signed for %s, unless a region is set for Kafka', (broker, region) => {
    stub({ AWS_REGION: 'sa-east-1' });
    expect(mskRegion([broker])).toBe(region);
    stub({ MILLRACE_KAFKA_AWS_REGION: 'ap-south-1' });
    expect(mskRegion([broker])).toBe('ap-south-1');
  });

  test('implies TLS', () => {
    stub({ MILLRACE_KAFKA_SASL: 'AWS-MSK-IAM' });
    expect(tlsSettings()).toBeDefined();
    stub({ MILLRACE_KAFKA_TLS: 'false' });
    expect(tlsSettings()).toBeUndefined();
  });
});

const CLIENT_SETTINGS = { SASL: 'oauthbearer', OAUTH_CLIENT_ID: 'id', OAUTH_CLIENT_SECRET: 'hush' };

test.each([
  [CLIENT_SETTINGS, /needs all of .*TOKEN_URL/],
  [{ ...CLIENT_SETTINGS, OAUTH_TOKEN_URL: 'http://id:hush@127.0.0.1/' }, /TOKEN_URL is not usable/],
  [{ ...CLIENT_SETTINGS, OAUTH_TOKEN_URL: 'hush' }, /TOKEN_URL is not usable/],
  [{ ...CLIENT_SETTINGS, OAUTH_TOKEN_URL: 'http://127.0.0.1/', OAUTH_TOKEN_FILE: 'token' }, /both set/],
  [
    { SASL: 'oauthbearer', OAUTH_TOKEN_FILE: 'token', OAUTH_EXTENSIONS: 'logical_cluster=1' },
    /EXTENSIONS.*name=value/,
  ],
  [{ OAUTH_TOKEN_FILE: 'token' }, /Set MILLRACE_KAFKA_SASL to oauthbearer/],
  [{ SASL: 'aws-msk-iam' }, /Set MILLRACE_KAFKA_AWS_REGION/],
  [{ SASL: 'gssapi' }, /one of plain.*aws-msk-iam/],
])('the settings %j are refused', (settings, pattern) => {
  stub({ AWS_REGION: '', AWS_DEFAULT_REGION: '' });
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(`MILLRACE_KAFKA_${name}`, value);
  expect(() => saslSettings(['127.0.0.1:9092'])).toThrow(pattern);
  expect(() => saslSettings(['127.0.0.1:9092'])).not.toThrow(/hush/);
});
