import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { read } from '../../../../index.js';
import { findFiles } from '../../../../infra/object-store/find-files.js';
import { openStore, writeTo } from '../../../../infra/object-store/open-store.js';
import { temporaryFolder } from '../../../support/folder.js';
import { s3Under } from '../../../support/iam.js';
import { faultyProxy } from '../../../support/proxy.js';
import { newLocation, proxyS3, s3Refusal, useStack } from '../../../support/s3.js';
import { describeWithStack } from '../../../support/stack.js';

const csv = Buffer.from('a\n1\n');
const failure = (name, part) => ({ name, message: expect.stringContaining(part) });
const rowCount = async (location) => (await (await read(location)).collect()).length;
const later = () => new Date(Date.now() + 3_600_000).toISOString();

async function* streamOf(...chunks) {
  yield* chunks;
}

/** Takes the stack's keys away, and gives the SDK these shared files. */
function useSharedFiles(files = {}) {
  const folder = temporaryFolder({ config: '', credentials: '', ...files });
  vi.stubEnv('AWS_ACCESS_KEY_ID', undefined).stubEnv('AWS_SECRET_ACCESS_KEY', undefined);
  vi.stubEnv('AWS_CONFIG_FILE', join(folder, 'config'));
  vi.stubEnv('AWS_SHARED_CREDENTIALS_FILE', join(folder, 'credentials'));
}

/** A profile that assumes a role at a stand-in for STS. Each call gets the next of `refusals`, or else new keys. */
async function assumedRole(...refusals) {
  useSharedFiles({
    config: '[profile role]\nrole_arn = arn:aws:iam::000000000000:role/r\nsource_profile = base\n',
    credentials: '[base]\naws_access_key_id = test\naws_secret_access_key = test\n',
  });
  const sts = { calls: 0, refusals };
  const endpoint = await faultyProxy('', () => {
    const keys = `<AccessKeyId>key${++sts.calls}</AccessKeyId><SecretAccessKey>s</SecretAccessKey>`;
    const session = `<SessionToken>t</SessionToken><Expiration>${later()}</Expiration>`;
    const result = `<AssumeRoleResult><Credentials>${keys}${session}</Credentials></AssumeRoleResult>`;
    const refusal = sts.refusals.shift();
    return refusal
      ? { status: refusal.status, body: `<ErrorResponse>${refusal.body}</ErrorResponse>` }
      : { status: 200, body: `<AssumeRoleResponse>${result}</AssumeRoleResponse>` };
  });
  vi.stubEnv('AWS_PROFILE', 'role').stubEnv('AWS_ENDPOINT_URL_STS', endpoint);
  return sts;
}

/** Lets time pass for the SDK's credentials alone: timers run as ever. */
function skipHours(hours) {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + hours * 3_600_000, shouldAdvanceTime: true });
  onTestFinished(() => void vi.useRealTimers());
}

describeWithStack('AWS credentials', () => {
  beforeEach(useStack);

  test('are fetched once, for a store, forty sources and an output', async () => {
    const [sts, location] = [await assumedRole(), newLocation()];
    const store = await openStore(location);
    await Promise.all(Array.from({ length: 40 }, (_, i) => store.put(`data/${i}.csv`, csv)));
    expect(await rowCount(`${location}/data`)).toBe(40);
    await writeTo(`${location}/out.csv`, streamOf(csv));
    expect(sts.calls).toBe(1);
  });

  test('that have never worked are a matter of set-up, unless STS is only busy', async () => {
    vi.stubEnv('AWS_MAX_ATTEMPTS', '1');
    const get = async () => (await openStore(newLocation())).get('a');
    useSharedFiles();
    await expect(get()).rejects.toMatchObject(failure('SetupError', 'there are no AWS credentials'));
    await assumedRole(s3Refusal(403, 'AccessDenied', 'may not sts:AssumeRole'));
    await expect(get()).rejects.toMatchObject(failure('SetupError', 'may not sts:AssumeRole'));
    await assumedRole(s3Refusal(400, 'Throttling'));
    await expect(get()).rejects.toMatchObject(failure('ServiceError', 'cannot get fresh AWS credentials'));
  });

  test('that have worked outlive a fault in their source', async () => {
    vi.stubEnv('AWS_MAX_ATTEMPTS', '2');
    const valid = new Set(['key1']);
    await proxyS3(
      ({ headers }) =>
        !valid.has(/Credential=(\w+)/.exec(headers.authorization)[1]) && s3Refusal(400, 'ExpiredToken'),
    );
    const sts = await assumedRole();
    const store = await openStore(newLocation());
    await store.put('a', csv);

    valid.clear();
    sts.refusals = Array(99).fill(s3Refusal(403, 'AccessDenied'));
    skipHours(2);
    for (const call of [() => store.get('a'), () => store.has('a'), () => store.put('b', csv)])
      await expect(call()).rejects.toMatchObject(failure('ServiceError', 'cannot get fresh AWS credentials'));

    sts.refusals = [];
    valid.add(`key${sts.calls + 1}`);
    skipHours(1);
    expect(await store.has('a')).toBe(true);
  });

  test('are renewed within the call, though STS is busy just as they expire', async () => {
    vi.stubEnv('AWS_MAX_ATTEMPTS', '2');
    let expired;
    await proxyS3(
      ({ headers }) => headers.authorization.includes(`=${expired}/`) && s3Refusal(400, 'ExpiredToken'),
    );
    const sts = await assumedRole();
    const store = await openStore(newLocation());
    await store.put('a', csv);

    [expired, sts.refusals] = ['key1', Array(4).fill(s3Refusal(503, 'ServiceUnavailable'))];
    skipHours(2);
    await Promise.all(Array.from({ length: 10 }, () => store.put('b', csv)));
    expect([await store.list(''), sts.calls]).toEqual([['a', 'b'], 6]);
  });

  test('from a process that fails once are fetched again within the call', async () => {
    const script = `
      const { appendFileSync, readFileSync } = require('node:fs');
      appendFileSync(__dirname + '/calls', '.');
      if (readFileSync(__dirname + '/calls').length === 2) process.exit(1);
      const Expiration = new Date(Date.now() + readFileSync(__dirname + '/calls').length * 3_600_000);
      console.log(JSON.stringify({ Version: 1, AccessKeyId: 'test', SecretAccessKey: 'test', Expiration }));`;
    const program = join(temporaryFolder({ 'keys.cjs': script }), 'keys.cjs');
    useSharedFiles({ config: `[default]\ncredential_process = "${process.execPath}" "${program}"\n` });
    const store = await openStore(newLocation());
    await store.put('a', csv);
    skipHours(2);
    expect(await store.has('a')).toBe(true);
    const calls = () => readFileSync(join(program, '../calls')).length;
    const renewed = calls();
    for (const key of ['a', 'b', 'c']) await store.has(key);
    expect([renewed > 2, calls()]).toEqual([true, renewed]);
  });

  test('that S3 finds expired are renewed, even by a HEAD', async () => {
    await proxyS3(
      ({ headers }) => headers.authorization.includes('=key1/') && s3Refusal(400, 'ExpiredToken'),
    );
    const sts = await assumedRole();
    expect([await (await openStore(newLocation())).has('a'), sts.calls]).toEqual([false, 2]);
  });

  test("in a profile's own lines cannot be renewed", async () => {
    vi.stubEnv('AWS_MAX_ATTEMPTS', '1');
    await proxyS3(() => s3Refusal(400, 'ExpiredToken'));
    useSharedFiles({
      credentials: '[default]\naws_access_key_id = a\naws_secret_access_key = b\naws_session_token = c\n',
    });
    const store = await openStore(newLocation());
    for (const key of ['a', 'b'])
      await expect(store.get(key)).rejects.toMatchObject(failure('SetupError', 'Renew'));
  });
});

describeWithStack("S3's refusals", () => {
  beforeEach(useStack);

  test.each([
    [400, 'ExpiredToken', 'The provided token has expired.', 'SetupError', 'Renew AWS_SESSION_TOKEN'],
    [
      400,
      'AuthorizationHeaderMalformed',
      "expecting 'eu-west-1'",
      'SetupError',
      "'eu-west-1'). Set AWS_REGION",
    ],
    [301, 'PermanentRedirect', 'Use the endpoint.', 'SetupError', 'Set AWS_REGION'],
    [400, 'KMS.DisabledException', 'The key is disabled.', 'SetupError', 'KMS key is enabled'],
    [403, 'AccessDenied', 'not authorized to perform: kms:Decrypt', 'SetupError', 'KMS key is enabled'],
    [400, 'InvalidArgument', 'Never heard of.', 'SetupError', 'InvalidArgument: Never heard of.'],
    [400, 'RequestTimeout', 'Idle.', 'ServiceError', 'Try again'],
    [400, 'KMS.ThrottlingException', 'Rate exceeded.', 'ServiceError', 'Try again'],
    [400, 'IncompleteBody', 'Too few bytes.', 'ServiceError', 'Try again'],
    [400, 'BadDigest', 'The Content-MD5 did not match.', 'ServiceError', 'Try again'],
    [429, 'TooMany', 'Wait.', 'ServiceError', 'Try again'],
  ])('%i %s (%s) is a %s, whichever the call', async (status, code, message, name, remedy) => {
    vi.stubEnv('AWS_MAX_ATTEMPTS', '1');
    await proxyS3(() => s3Refusal(status, code, message));
    const store = await openStore(newLocation());
    const calls = [
      store.get('a'),
      store.has('a'),
      store.list('a'),
      store.create('a', csv),
      store.put('a', streamOf(csv)),
      buffer(store.stream('a')),
    ];
    const errors = await Promise.all(calls.map((call) => call.catch((error) => error)));
    expect(errors).toMatchObject(calls.map(() => failure(name, remedy)));
  });

  test('a bucket with Object Lock names the variable that then lets every kind of write through', async () => {
    const message =
      'Content-MD5 OR x-amz-checksum- HTTP header is required for Put Object requests with Object Lock parameters';
    await proxyS3(
      ({ method, headers }) =>
        method === 'PUT' && !headers['x-amz-checksum-crc32'] && s3Refusal(400, 'InvalidRequest', message),
    );
    const large = Buffer.alloc(17 * 2 ** 20, 1);
    const writes = [
      (store) => store.put('a', csv),
      (store) => store.create('b', csv),
      (store) => store.put('c', streamOf(large)),
    ];
    for (const write of writes) {
      await expect(write(await openStore(newLocation()))).rejects.toMatchObject(
        failure('SetupError', 'Set AWS_REQUEST_CHECKSUM_CALCULATION=WHEN_SUPPORTED'),
      );
    }
    vi.stubEnv('AWS_REQUEST_CHECKSUM_CALCULATION', 'when_supported');
    const store = await openStore(newLocation());
    for (const write of writes) await write(store);
    expect(await store.list('')).toEqual(['a', 'b', 'c']);
    vi.stubEnv('AWS_REQUEST_CHECKSUM_CALCULATION', 'always');
    await expect(openStore(newLocation())).rejects.toMatchObject(
      failure('SetupError', 'WHEN_SUPPORTED or WHEN_REQUIRED'),
    );
  });

  test('AWS_RESPONSE_CHECKSUM_VALIDATION catches a damaged reply', async () => {
    const server = createServer((_, response) =>
      response.writeHead(200, { 'x-amz-checksum-crc32': 'AAAAAA==', 'content-length': csv.length }).end(csv),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void server.close().closeAllConnections());
    vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${server.address().port}`);
    expect((await (await openStore(newLocation())).get('a')).bytes).toEqual(csv);
    vi.stubEnv('AWS_RESPONSE_CHECKSUM_VALIDATION', 'WHEN_SUPPORTED');
    await expect((await openStore(newLocation())).get('a')).rejects.toMatchObject(
      failure('ServiceError', 'arrived damaged'),
    );
  });

  test('with checksums on, a reply that breaks off is still resumed', async () => {
    vi.stubEnv('AWS_REQUEST_CHECKSUM_CALCULATION', 'WHEN_SUPPORTED').stubEnv(
      'AWS_RESPONSE_CHECKSUM_VALIDATION',
      'WHEN_SUPPORTED',
    );
    let cuts = 2;
    await proxyS3(({ method }) => method === 'GET' && cuts-- > 0 && 'cut reply');
    const [store, content] = [
      await openStore(newLocation()),
      Buffer.from(Array.from({ length: 99_999 }, (_, i) => i % 251)),
    ];
    await store.put('a', content);
    expect(content.equals((await store.get('a')).bytes)).toBe(true);
    expect(cuts).toBe(-1);
  });
});

describeWithStack('a role with few rights', () => {
  beforeEach(useStack);

  /** Stores two files in `data/`, and then has the right to read, and perhaps to list, only there. */
  async function limitedToData({ lists }) {
    const location = newLocation();
    const store = await openStore(location);
    for (const key of ['data/a.csv', 'data/b[1].csv', 'data.csv']) await store.put(key, csv);
    const [, bucket, prefix] = /^s3:\/\/([^/]+)\/(.*)$/.exec(`${location}/data/*`);
    const Condition = { StringLike: { 's3:prefix': prefix } };
    const { endpoint } = await s3Under([
      { Action: 's3:GetObject', Resource: `arn:aws:s3:::${bucket}/${prefix}` },
      ...(lists ? [{ Action: 's3:ListBucket', Resource: `arn:aws:s3:::${bucket}`, Condition }] : []),
    ]);
    vi.stubEnv('AWS_ENDPOINT_URL', endpoint);
    return location;
  }

  test('limited to data/*, it reads a folder however that is written, and tells missing from refused', async () => {
    const location = await limitedToData({ lists: true });
    const paths = ['data', 'data/', 'data/*.csv', 'data/**', 'data/a*', 'data/a.csv'];
    expect(await Promise.all(paths.map((path) => rowCount(`${location}/${path}`)))).toEqual([
      2, 2, 2, 2, 1, 1,
    ]);
    await expect(rowCount(`${location}/data/c.csv`)).rejects.toThrow('does not exist');
    await expect(findFiles(`${location}/data/c*`)).rejects.toThrow('has no data files');
    for (const path of ['data.csv', 'other', 'other/', 'd*/a.csv'])
      await expect(rowCount(`${location}/${path}`)).rejects.toMatchObject(
        failure('SetupError', 'refused access'),
      );

    const store = await openStore(`${location}/data`);
    expect([await store.get('c'), await store.has('c'), await store.has('a.csv')]).toEqual([
      undefined,
      false,
      true,
    ]);
  });

  test('with GetObject alone, it reads a file by its name, and takes no refusal for absence', async () => {
    const location = await limitedToData({ lists: false });
    for (const name of ['a.csv', 'b[1].csv']) expect(await rowCount(`${location}/data/${name}`)).toBe(1);
    for (const path of ['data', 'data/', 'data/*.csv'])
      await expect(rowCount(`${location}/${path}`)).rejects.toMatchObject(
        failure('SetupError', 'refused access'),
      );
    await expect((await openStore(location)).has('data/c')).rejects.toThrow('refused access');
  });
});
