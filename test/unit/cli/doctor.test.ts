import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkInternal, INTERNAL, judgeReplication } from '../../../cli/doctor/replication.js';
import { withoutSecrets } from '../../../cli/doctor/secrets.js';
import { millrace } from '../../support/cli.js';
import { doctor } from '../../support/doctor.js';
import { temporaryFolder } from '../../support/folder.js';

describe('doctor', () => {
  it('checks the default folder when nothing is set, and does not leave it behind', async () => {
    const cwd = temporaryFolder();
    const { code, stdout, stderr } = await millrace(['doctor'], { cwd, env: { MLFLOW_TRACKING_URI: '' } });
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    expect(stdout.match(/^\w+ +\w+: \w+/gm).map((line) => line.replace(/ +/, ' '))).toEqual([
      'ok process: settings',
      'ok store: read',
      'ok store: write',
      ...['temporal', 'kafka', 'registry', 'mlflow'].map((service) => `skipped ${service}: reach`),
    ]);
    expect(readdirSync(cwd)).toEqual([]);
  });

  it.each([
    ['MILLRACE_THREADS', 'x'],
    ['MILLRACE_MEMORY_MB', 'lots'],
    ['MILLRACE_HEARTBEAT_SECONDS', 'soon'],
    ['MILLRACE_KAFKA_COMPRESSION', 'brotli'],
    ['MILLRACE_STAGES', './missing.js'],
  ])('fails on %s=%s, and still examines the rest', async (name, value) => {
    const found = await doctor([], { [name]: value }, temporaryFolder());
    expect(found).toMatchObject({ code: 2, failed: ['process: settings'] });
    expect(found.of('process', 'settings')[0].message).toContain(name);
    expect(found.of('store', 'write')).toMatchObject([{ status: 'ok' }]);
  });

  it.each([
    ['--to b', 'both --from and --to'],
    ['model --from a', 'both --from and --to'],
    ['model --from a --to a', 'its own predictions'],
    ['model --role worker --from a --to b', 'only --from'],
    ['--from a/b', 'ASCII letters'],
  ])('refuses %s', async (args, message) => {
    expect(await millrace(['doctor', ...args.split(' ')], { cwd: temporaryFolder() })).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  });
});

describe('its secrets', () => {
  const token = 'k9Xw2LqP7vTz4RbN8sYd1HfM';
  it.each([
    [{ MLFLOW_TRACKING_TOKEN: token }, `no such token${token}.`, 'no such token***.'],
    [{ MLFLOW_TRACKING_TOKEN: token }, `cut at ${token.slice(0, 13)}`, 'cut at ***'],
    [{ MILLRACE_KAFKA_PASSWORD: 'pass' }, 'the password "pass" is wrong', 'the password "***" is wrong'],
    [{ MILLRACE_KAFKA_PASSWORD: 'a "b"/c' }, 'a%20%22b%22%2Fc or a \\"b\\"/c', '*** or ***'],
    [{ MLFLOW_TRACKING_USERNAME: 'me', MLFLOW_TRACKING_PASSWORD: 'pw1' }, `got ${btoa('me:pw1')}`, 'got ***'],
    [{ MILLRACE_SCHEMA_REGISTRY: 'https://me:p%40ss@host' }, `p@ss, ${btoa('me:p@ss')}`, '***, ***'],
    [{ MILLRACE_KAFKA: 'me:a/b@host:9092' }, 'is "me:a/b@host:9092"', 'is "me:***@host:9092"'],
    [{}, 'at https://me:pw@host/path', 'at https://***@host/path'],
    [{}, 'sent Bearer abcdefgh12 and eyJhbGci.eyJzdWIi.c2ln', 'sent Bearer *** and ***'],
    [{}, 'key ASIAIOSFODNN7EXAMPLE?X-Amz-Security-Token=abc&x=1', 'key ***?X-Amz-Security-Token=***&x=1'],
    [{}, 'bad -----BEGIN EC PRIVATE KEY-----\nabc\n-----END EC PRIVATE KEY----- here', 'bad *** here'],
    [
      { AWS_REGION: 'eu', MILLRACE_STORE: 's3://b/x@1', MILLRACE_KAFKA_PASSWORD: '' },
      'eu s3://b/x@1',
      'eu s3://b/x@1',
    ],
  ])('are hidden, given %j', (env, text, shown) => {
    expect(withoutSecrets(text, env)).toBe(shown);
  });

  it("include a token file's content, and an OAuth client's login", () => {
    const env = {
      MILLRACE_KAFKA_OAUTH_TOKEN_FILE: `${temporaryFolder({ token: `${token}\n` })}/token`,
      AWS_WEB_IDENTITY_TOKEN_FILE: 'absent',
      MILLRACE_KAFKA_OAUTH_CLIENT_ID: 'app',
      MILLRACE_KAFKA_OAUTH_CLIENT_SECRET: 'hush',
    };
    expect(withoutSecrets(`app sent ${token} and ${btoa('app:hush')}`, env)).toBe('app sent *** and ***');
  });
});

describe('its view of replication', () => {
  const whole = { replicas: 3, offline: [], behind: [] };

  it('passes a whole topic, warns of a weak one, and fails one with no leader', () => {
    expect(judgeReplication('t', whole, 3)).toBe('"t" has 3 replicas, all in sync.');
    expect(judgeReplication('t', { ...whole, behind: [1] }, 3).warning).toContain('out of sync');
    expect(judgeReplication('t', { ...whole, replicas: 1 }, 3).warning).toContain(
      'kafka-reassign-partitions',
    );
    expect(() => judgeReplication('t', { ...whole, offline: [0, 2] }, 3)).toThrow(
      '2 partitions with no leader',
    );
  });

  it("fails a cluster that is too small to create Kafka's own topics", async () => {
    const survey = { replication: async () => 'missing', brokerSetting: async () => '3' };
    await expect(checkInternal(survey, INTERNAL.offsets, 1)).rejects.toThrow(
      'lower offsets.topic.replication.factor',
    );
    expect(await checkInternal(survey, INTERNAL.offsets, 3)).toContain('created with 3 replicas');
  });
});
