import { readdirSync } from 'node:fs';
import { PutObjectLockConfigurationCommand } from '@aws-sdk/client-s3';
import { beforeEach, expect, test, vi } from 'vitest';
import { ServiceError, SetupError } from '../../../../core/errors.js';
import { checkConditionalWrites } from '../../../../infra/object-store/conditional-writes.js';
import { openStore } from '../../../../infra/object-store/open-store.js';
import { millrace } from '../../../support/cli.js';
import { temporaryFolder } from '../../../support/folder.js';
import { MemoryStore } from '../../../support/memory-store.js';
import { csvOf, sizedRecipe, sizedRows } from '../../../support/models.js';
import {
  directClient,
  newLocation,
  proxyS3,
  s3Refusal,
  useStack,
  versionedBucket,
} from '../../../support/s3.js';
import { describeWithStack, stackEnv } from '../../../support/stack.js';

const CONDITIONS = ['If-None-Match', 'If-Match'];
const bytes = (text) => Buffer.from(text);
const ignore = (header) =>
  proxyS3(({ headers }) => void Reflect.deleteProperty(headers, header.toLowerCase()));
const lasting = (text) => ({ name: 'SetupError', message: expect.stringContaining(text) });

describeWithStack('the probe before the first conditional write', () => {
  beforeEach(useStack);

  test.each(CONDITIONS)('refuses a server that ignores %s, and changes nothing there', async (header) => {
    await ignore(header);
    const store = await openStore(newLocation());
    await store.put('taken', bytes('theirs'));
    const { tag } = await store.get('taken');
    for (const write of [
      () => store.create('taken', bytes('mine')),
      () => store.create('free', bytes('mine')),
      () => store.swap('taken', bytes('mine'), tag),
    ])
      await expect(write()).rejects.toMatchObject(lasting(`ignores ${header}`));
    expect(await store.swap('absent', bytes('mine'), tag)).toBe(false);
    expect([await store.list(''), String((await store.get('taken')).bytes)]).toEqual([['taken'], 'theirs']);
  });

  test('two racing runs on such a server both exit with 2, and publish nothing', async () => {
    await ignore('If-None-Match');
    const { AWS_ENDPOINT_URL } = process.env;
    const env = { ...stackEnv, AWS_ENDPOINT_URL, MILLRACE_STORE: newLocation(), MILLRACE_TEMPORAL: '' };
    const cwd = temporaryFolder({
      'recipe.json': JSON.stringify(sizedRecipe({ source: { path: 'data.csv' } })),
      'data.csv': csvOf(sizedRows(60)),
    });
    for (const run of await Promise.all([1, 2].map(() => millrace(['train', 'recipe.json'], { cwd, env }))))
      expect(run).toMatchObject({ code: 2, stderr: expect.stringContaining('ignores If-None-Match') });
    const store = await openStore(env.MILLRACE_STORE);
    expect([await store.list('models'), await store.list('runs')]).toEqual([[], []]);
  });

  test('refuses a server that does not implement the conditions', async () => {
    await proxyS3(({ headers }) => headers['if-none-match'] && s3Refusal(501, 'NotImplemented'));
    const store = await openStore(newLocation());
    await expect(store.create('a', bytes('a'))).rejects.toMatchObject(lasting('without conditional writes'));
  });

  test('is made once, on a key that is being written, with no delete and no version of its own', async () => {
    const { location, versions } = await versionedBucket();
    const calls = [];
    await proxyS3(({ method, url, headers }) => {
      calls.push({ method, key: url.split('?')[0].split('/').at(-1), isProbe: 'if-match' in headers });
    });
    const keys = ['a', 'b', 'c'];
    const create = async (key) => (await openStore(location)).create(key, bytes(key));
    expect(await Promise.all(keys.map(create))).toEqual([true, true, true]);
    expect(calls.filter(({ isProbe }) => isProbe)).toHaveLength(1);
    expect(calls.filter(({ method, key }) => method === 'DELETE' || !keys.includes(key))).toEqual([]);
    expect(await versions()).toEqual(keys.map((key) => `store/${key}`));
  });

  test.each([
    { fault: 'refuse', error: ServiceError },
    { fault: s3Refusal(403, 'AccessDenied'), error: SetupError },
  ])('takes no verdict from a $error.name', async ({ fault, error }) => {
    vi.stubEnv('AWS_MAX_ATTEMPTS', '1');
    for (const ignores of [false, true]) {
      let faults = 1;
      await proxyS3(({ method, headers }) => {
        if (ignores) delete headers['if-match'];
        return method === 'PUT' && faults-- > 0 && fault;
      });
      const store = await openStore(newLocation());
      const [first, second] = await Promise.allSettled(
        ['a', 'b'].map((key) => store.create(key, bytes(key))),
      );
      expect(first.reason).toBeInstanceOf(error);
      expect(second).toMatchObject(ignores ? { reason: lasting('ignores If-Match') } : { value: true });
    }
  });
});

describeWithStack('checkConditionalWrites', () => {
  beforeEach(useStack);

  test('passes a folder, a bucket and one with versions, and leaves nothing', async () => {
    const [folder, plain, { location, versions }] = [
      temporaryFolder(),
      newLocation(),
      await versionedBucket(),
    ];
    for (const each of [folder, plain, location]) await checkConditionalWrites(await openStore(each));
    expect([readdirSync(folder), await (await openStore(plain)).list(''), await versions()]).toEqual([
      [],
      [],
      [],
    ]);
  });

  test('hides what Object Lock keeps it from removing', async () => {
    const { Bucket, location } = await versionedBucket();
    const Rule = { DefaultRetention: { Mode: 'GOVERNANCE', Days: 1 } };
    await directClient().send(
      new PutObjectLockConfigurationCommand({
        Bucket,
        ObjectLockConfiguration: { ObjectLockEnabled: 'Enabled', Rule },
      }),
    );
    const store = await openStore(location);
    await checkConditionalWrites(store);
    expect(await store.list('')).toEqual([]);
  });

  test.each(CONDITIONS)('refuses a server that ignores %s, and leaves nothing', async (header) => {
    const { location, versions } = await versionedBucket();
    await ignore(header);
    await expect(checkConditionalWrites(await openStore(location))).rejects.toMatchObject(
      lasting(`ignores ${header}`),
    );
    expect(await versions()).toEqual([]);
  });

  test.each([
    ['create', 'ignores If-None-Match'],
    ['swap', 'ignores If-Match'],
  ])('refuses any store whose %s always writes', async (method, text) => {
    const store = new MemoryStore();
    store[method] = (key, content) => store.put(key, content).then(() => true);
    await expect(checkConditionalWrites(store)).rejects.toMatchObject(lasting(text));
  });

  test('refuses a server at which If-Match never holds', async () => {
    await proxyS3(({ headers }) => headers['if-match'] && s3Refusal(412, 'PreconditionFailed'));
    await expect(checkConditionalWrites(await openStore(newLocation()))).rejects.toMatchObject(
      lasting('refuses an If-Match'),
    );
  });

  test('writes nothing as a role that may not delete', async () => {
    await proxyS3(({ method }) => method === 'DELETE' && s3Refusal(403, 'AccessDenied'));
    const store = await openStore(newLocation());
    await expect(checkConditionalWrites(store)).rejects.toMatchObject(lasting('refused access'));
    expect(await store.list('')).toEqual([]);
  });
});
