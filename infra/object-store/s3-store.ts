import { Readable } from 'node:stream';
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  NoSuchKey,
  paginateListObjectsV2,
  PutObjectCommand,
  type GetObjectCommandOutput,
  type S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import pLimit from 'p-limit';
import pMap from 'p-map';
import { errorText, ServiceError } from '../../core/errors.js';
import {
  holds,
  NO_SUCH_TAG,
  PARALLEL_CALLS,
  unconditionalError,
  type ObjectStore,
  type StoredObject,
} from './object-store.js';
import { MOST_ATTEMPTS, s3Client } from './s3-client.js';
import { isRefusal, s3Error, statusOf } from './s3-errors.js';

/** With S3's 10,000 parts at most, this allows objects of 160 GiB. */
const PART_BYTES = 16 * 2 ** 20;
const FORBIDDEN = 403;
const NOT_FOUND = 404;
const CONFLICT = 409;
const PRECONDITION_FAILED = 412;
const NOT_IMPLEMENTED = 501;
const MOST_CONFLICTS = 5;

/** The signer takes this header's word for the body's hash, and S3 refuses a body that does not match it. */
function withPayloadHash(command: PutObjectCommand, sha256: string): PutObjectCommand {
  command.middlewareStack.add(
    (next) => (args) => {
      (args.request as { headers: Record<string, string> }).headers['x-amz-content-sha256'] = sha256;
      return next(args);
    },
    { step: 'build' },
  );
  return command;
}

export class S3Store implements ObjectStore {
  private honoursConditions = false;
  private readonly oneProbeAtATime = pLimit(1);

  constructor(
    private readonly client: S3Client,
    private readonly bucket: string,
  ) {}

  locate(key = ''): string {
    return `s3://${this.bucket}/${key}`;
  }

  get(key: string): Promise<StoredObject | undefined> {
    return this.at(key, async () => {
      try {
        const reply = await this.open(key);
        const chunks: Uint8Array[] = [];
        for await (const chunk of this.body(key, reply)) chunks.push(chunk);
        return { bytes: Buffer.concat(chunks), tag: reply.ETag ?? '' };
      } catch (error) {
        if (error instanceof NoSuchKey) return undefined;
        throw error;
      }
    });
  }

  async *stream(key: string): AsyncIterable<Uint8Array> {
    try {
      yield* this.body(key, await this.open(key));
    } catch (error) {
      throw s3Error(error, this.locate(key));
    }
  }

  has(key: string): Promise<boolean> {
    return this.at(key, async () => {
      try {
        await this.client.send(new HeadObjectCommand(this.address(key)));
        return true;
      } catch (error) {
        if (statusOf(error) === NOT_FOUND) return false;
        if (!isRefusal(error)) throw error;
      }
      // The refusal of a HEAD gives no reason. That of a GET does.
      try {
        ((await this.open(key)).Body as Readable).destroy();
        return true;
      } catch (error) {
        if (error instanceof NoSuchKey) return false;
        throw error;
      }
    });
  }

  put(key: string, content: Uint8Array | AsyncIterable<Uint8Array>, sha256?: string): Promise<void> {
    return this.at(key, async () => {
      if (content instanceof Uint8Array) {
        const command = new PutObjectCommand({ ...this.address(key), Body: content });
        await this.client.send(sha256 ? withPayloadHash(command, sha256) : command);
      } else {
        const params = { ...this.address(key), Body: Readable.from(content) };
        await new Upload({ client: this.client, params, partSize: PART_BYTES }).done();
      }
    });
  }

  async create(key: string, bytes: Uint8Array): Promise<boolean> {
    await this.probeOnce(key, bytes);
    // The SDK's own retry can fail the condition against the write that it repeats.
    return (await this.putIf(key, bytes, { IfNoneMatch: '*' })) || holds(this, key, bytes);
  }

  async swap(key: string, bytes: Uint8Array, tag: string): Promise<boolean> {
    if (!(await this.probeOnce(key))) return false;
    return this.putIf(key, bytes, { IfMatch: tag });
  }

  list(prefix: string): Promise<string[]> {
    return this.at(prefix, async () => {
      const Prefix = prefix && `${prefix}/`;
      const keys: (string | undefined)[] = [];
      for await (const page of paginateListObjectsV2(
        { client: this.client },
        { Bucket: this.bucket, Prefix, Delimiter: '/' },
      )) {
        keys.push(
          ...(page.Contents ?? []).map(({ Key }) => Key),
          ...(page.CommonPrefixes ?? []).map((each) => each.Prefix),
        );
      }
      return keys.map((key = '') => key.slice(Prefix.length).replace(/\/$/, '')).filter(Boolean);
    });
  }

  /** Every object whose key starts so, at any depth. */
  objectsFrom(Prefix: string): Promise<{ key: string; bytes: number }[]> {
    return this.at(Prefix, async () => {
      const objects = [];
      for await (const page of paginateListObjectsV2(
        { client: this.client },
        { Bucket: this.bucket, Prefix },
      ))
        objects.push(...(page.Contents ?? []).map(({ Key = '', Size = 0 }) => ({ key: Key, bytes: Size })));
      return objects;
    });
  }

  delete(key: string): Promise<void> {
    return this.at(key, async () => {
      await this.client.send(new DeleteObjectCommand(this.address(key)));
    });
  }

  /** Deletes a key, and in a bucket with versions all of those too, as far as the role and any Object Lock allow. */
  erase(key: string): Promise<void> {
    const address = this.address(key);
    const removes = (VersionId?: string): Promise<boolean> =>
      VersionId
        ? this.client.send(new DeleteObjectCommand({ ...address, VersionId })).then(
            () => true,
            () => false,
          )
        : Promise.resolve(false);
    const latest = async (): Promise<string | undefined> => {
      try {
        return (await this.client.send(new HeadObjectCommand(address))).VersionId;
      } catch (error) {
        if (statusOf(error) === NOT_FOUND || statusOf(error) === FORBIDDEN) return undefined;
        throw error;
      }
    };
    return this.at(key, async () => {
      let [version, removed]: (string | undefined)[] = [await latest()];
      while (version !== removed && (await removes(version))) [removed, version] = [version, await latest()];
      const marker = await this.client.send(new DeleteObjectCommand(address));
      // The marker must stay if it hides a version that had to.
      if (!version) await removes(marker.VersionId);
    });
  }

  deleteBelow(prefix: string): Promise<void> {
    return this.at(prefix, async () => {
      const below = { Bucket: this.bucket, Prefix: `${prefix}/` };
      for await (const { Contents = [] } of paginateListObjectsV2({ client: this.client }, below))
        await pMap(Contents, ({ Key = '' }) => this.delete(Key), { concurrency: PARALLEL_CALLS });
    });
  }

  /** S3 may answer 403 for a missing key where the right to list is limited to a prefix. A listing then tells. */
  private async open(key: string): Promise<GetObjectCommandOutput> {
    const request = (): Promise<GetObjectCommandOutput> =>
      this.client.send(new GetObjectCommand(this.address(key)));
    try {
      return await request();
    } catch (refusal) {
      if (statusOf(refusal) !== FORBIDDEN) throw refusal;
      const { Contents = [] } = await this.client
        .send(new ListObjectsV2Command({ Bucket: this.bucket, Prefix: key, MaxKeys: 1 }))
        .catch((error: unknown) => {
          throw statusOf(error) === FORBIDDEN ? refusal : error;
        });
      // It may have been written since.
      if (Contents.at(0)?.Key === key) return request();
      throw new NoSuchKey({ message: 'The key is not listed.', $metadata: {} });
    }
  }

  /** The SDK retries only up to a reply's headers. A body that breaks off is resumed, if the object is the same. */
  private async *body(key: string, reply: GetObjectCommandOutput): AsyncIterable<Uint8Array> {
    let [body, received, breaks] = [reply.Body, 0, 0];
    while (true) {
      try {
        for await (const chunk of body as AsyncIterable<Uint8Array>) {
          [received, breaks] = [received + chunk.length, 0];
          yield chunk;
        }
        return;
      } catch (error) {
        if (errorText(error).startsWith('Checksum mismatch'))
          throw new ServiceError(`${this.locate(key)} arrived damaged (${errorText(error)}). Try again.`);
        if (received === reply.ContentLength) return;
        if (++breaks === MOST_ATTEMPTS) throw error;
        const rest = { ...this.address(key), Range: `bytes=${received}-`, IfMatch: reply.ETag };
        body = (await this.client.send(new GetObjectCommand(rest))).Body;
      }
    }
  }

  /**
   * Sees each condition fail before any is relied on. It probes the key that is about to be written, with the bytes
   * that the key holds, or else those that it is `toCreate` with. So it needs no further right and no key of its own,
   * leaves no version, and changes no object even where the conditions are ignored. Only a pass is remembered.
   * False if there is neither an object nor anything to create.
   */
  private probeOnce(key: string, toCreate?: Uint8Array): Promise<boolean> {
    return this.oneProbeAtATime(async () => {
      if (this.honoursConditions) return true;
      const found = await this.get(key);
      const bytes = found?.bytes ?? toCreate;
      if (!bytes) return false;
      const ignored = await this.ignoredCondition(key, bytes);
      if (!ignored) return (this.honoursConditions = true);
      if (!found) await this.erase(key).catch(() => undefined);
      throw unconditionalError(this.locate(), `ignores ${ignored}`);
    });
  }

  private async ignoredCondition(key: string, bytes: Uint8Array): Promise<string | undefined> {
    const creates = (): Promise<boolean> => this.putIf(key, bytes, { IfNoneMatch: '*' });
    // The first may find the key free, and so may the second if another process deletes it just then.
    if ((await creates()) && (await creates()) && (await creates())) return 'If-None-Match';
    return (await this.putIf(key, bytes, { IfMatch: NO_SUCH_TAG })) ? 'If-Match' : undefined;
  }

  private putIf(
    key: string,
    bytes: Uint8Array,
    condition: { IfNoneMatch: '*' } | { IfMatch: string },
  ): Promise<boolean> {
    return this.at(key, async () => {
      for (let conflicts = 1; ; conflicts++) {
        try {
          await this.client.send(new PutObjectCommand({ ...this.address(key), Body: bytes, ...condition }));
          return true;
        } catch (error) {
          if (
            statusOf(error) === PRECONDITION_FAILED ||
            (error instanceof Error && error.name === 'NoSuchKey')
          )
            return false;
          if (statusOf(error) === NOT_IMPLEMENTED && !/checksum/i.test(errorText(error)))
            throw unconditionalError(
              this.locate(),
              `does not implement a conditional PUT (${errorText(error)})`,
            );
          // A conflict says that another write was under way, not that it won.
          if (statusOf(error) !== CONFLICT || conflicts === MOST_CONFLICTS) throw error;
        }
      }
    });
  }

  private address(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: key };
  }

  private async at<T>(key: string, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw s3Error(error, this.locate(key));
    }
  }
}

const buckets = new WeakMap<S3Client, Map<string, S3Store>>();

/** One for each bucket, so that a process probes it once. */
export function bucketNamed(name: string): S3Store {
  const client = s3Client();
  const known = buckets.get(client) ?? new Map<string, S3Store>();
  const bucket = known.get(name) ?? new S3Store(client, name);
  buckets.set(client, known.set(name, bucket));
  return bucket;
}
