import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { beforeEach, expect, test, vi } from 'vitest';
import { openStore } from '../../../../infra/object-store/open-store.js';
import { faultyProxy } from '../../../support/proxy.js';
import { describeWithStack, stackEnv } from '../../../support/stack.js';
import { testStore } from '../../../support/store-contract.js';

describeWithStack('the S3 store', () => {
  beforeEach(() => {
    vi.stubEnv('AWS_MAX_ATTEMPTS', undefined);
    vi.stubEnv('AWS_PROFILE', undefined);
    vi.stubEnv('AWS_ENDPOINT_URL_S3', undefined);
    for (const [name, value] of Object.entries(stackEnv)) vi.stubEnv(name, value);
  });
  const newLocation = () => `${stackEnv.MILLRACE_STORE}/${randomUUID()}`;

  testStore(newLocation);

  test('lists past one page of keys', async () => {
    const store = await openStore(newLocation());
    const names = Array.from({ length: 1001 }, (_, i) => String(i));
    await Promise.all(names.map((name) => store.put(`many/${name}`, new Uint8Array())));
    expect((await store.list('many')).sort()).toEqual(names.sort());
  });

  test('calls that wait their turn behind slow ones do not time out', async () => {
    let calls = 0;
    const slow = await faultyProxy(stackEnv.AWS_ENDPOINT_URL, async () => {
      // Longer than the time that is allowed for connecting.
      if (++calls <= 50) await setTimeout(5500);
    });
    vi.stubEnv('AWS_ENDPOINT_URL', slow);
    vi.stubEnv('AWS_MAX_ATTEMPTS', '1');
    const store = await openStore(newLocation());
    const found = await Promise.all(Array.from({ length: 60 }, (_, i) => store.has(String(i))));
    expect([found.includes(true), calls]).toEqual([false, 60]);
  });

  test('names a bucket that does not exist', async () => {
    const store = await openStore('s3://no-such-bucket/prefix');
    await expect(store.get('key')).rejects.toThrow(
      'the bucket of s3://no-such-bucket/prefix/key does not exist',
    );
  });
});
