import { randomUUID } from 'node:crypto';
import { CreateBucketCommand, ListObjectVersionsCommand, S3Client } from '@aws-sdk/client-s3';
import { vi } from 'vitest';
import { faultyProxy } from './proxy.js';
import { stackEnv } from './stack.js';

/** Gives this process the stack's settings, and none of the developer's. */
export function useStack() {
  for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) vi.stubEnv(name, undefined);
  const settings = { ...stackEnv, AWS_EC2_METADATA_DISABLED: 'true' };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
}

export const newLocation = () => `${stackEnv.MILLRACE_STORE}/${randomUUID()}`;

/** Sends what this process opens from now on through a `faultyProxy`. */
export async function proxyS3(fault) {
  vi.stubEnv('AWS_ENDPOINT_URL', await faultyProxy(stackEnv.AWS_ENDPOINT_URL, fault));
}

/** S3's refusal, as a `faultyProxy`'s verdict. */
export const s3Refusal = (status, code, message = 'Injected') => ({
  status,
  body: `<Error><Code>${code}</Code><Message>${message}</Message></Error>`,
});

/** A client that goes round any proxy. */
export const directClient = () =>
  new S3Client({
    endpoint: stackEnv.AWS_ENDPOINT_URL,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
  });

/** A bucket with Object Lock, and so with versions. `versions` gives the key of each version and delete marker. */
export async function versionedBucket() {
  const [Bucket, client] = [randomUUID(), directClient()];
  await client.send(new CreateBucketCommand({ Bucket, ObjectLockEnabledForBucket: true }));
  const versions = async () => {
    const { Versions = [], DeleteMarkers = [] } = await client.send(
      new ListObjectVersionsCommand({ Bucket }),
    );
    return [...Versions, ...DeleteMarkers].map(({ Key }) => Key);
  };
  return { Bucket, location: `s3://${Bucket}/store`, versions };
}
