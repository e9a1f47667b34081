/* Turns a schema's id into a reader of payloads, or into the reason why its events are dead letters. */
import { LRUCache } from 'lru-cache';
import { errorText, quote } from '../../core/errors.js';
import { rethrowOutOfMemory } from '../../core/out-of-memory.js';
import type { SchemaId } from './framing.js';
import { readJsonEvent } from './json-event.js';
import type { PayloadReader } from './limits.js';
import { MOST_SCHEMA_BYTES, RegistryClient, type Entry } from './registry-client.js';
import { Rejection } from './rejection.js';
import type { SchemaFile } from './schema-file.js';

const MOST_REFERENCES = 500;
/** By the length of the schemas' text. */
const CACHE = { maxSize: 4 * MOST_SCHEMA_BYTES, leastEntrySize: 2048 };
const REFUSALS = { max: 50_000, ttl: 600_000 };
/** A parser's message may quote the whole schema. */
const LONGEST_DETAIL = 300;

type Compile = (files: readonly SchemaFile[]) => PayloadReader;

/** Each library is loaded only once an event needs it. */
const COMPILERS = new Map<string, () => Promise<Compile>>([
  [
    'AVRO',
    async () => {
      const { avroReader } = await import('./avro.js');
      return (files) => avroReader(files.map(({ schema }) => schema));
    },
  ],
  ['PROTOBUF', async () => (await import('./protobuf/reader.js')).protobufReader],
]);

const unusable = (id: SchemaId, why: string): Rejection =>
  new Rejection('unknown-schema', `schema ${id} ${why}. Check the event's producer.`);

const lengthOf = (files: readonly SchemaFile[]): number =>
  files.reduce((sum, { schema }) => sum + schema.length, 0);

async function readerOf(id: SchemaId, type: string, files: SchemaFile[]): Promise<PayloadReader | Rejection> {
  if (type === 'JSON') return readJsonEvent;
  const compile = await COMPILERS.get(type)?.();
  if (!compile) return unusable(id, `is ${quote(type)}, and only Avro, Protobuf and JSON are read`);
  try {
    return compile(files);
  } catch (error) {
    rethrowOutOfMemory(error);
    return unusable(id, `cannot be read as ${type} (${errorText(error).slice(0, LONGEST_DETAIL)})`);
  }
}

export class SchemaRegistry {
  private readonly client: RegistryClient;
  /** A schema never changes, so neither does what was made of it. */
  private readonly readers = new LRUCache<SchemaId, PayloadReader | Rejection>({ maxSize: CACHE.maxSize });
  /** Kept for a batch that is tried again. Otherwise one with more unknown ids than a rate limit allows would never end. */
  private readonly refusals = new LRUCache<SchemaId, Rejection>(REFUSALS);

  constructor(url: string) {
    this.client = new RegistryClient(url);
  }

  /** What can be said without asking the registry. */
  known(id: SchemaId): PayloadReader | Rejection | undefined {
    if (typeof id === 'number' && id < 0) return unusable(id, 'cannot exist, since no id is negative');
    return this.readers.get(id) ?? this.refusals.get(id);
  }

  /** A schema that cannot be used is the event's fault. A registry that fails is not, and makes this throw. */
  async fetch(id: SchemaId): Promise<PayloadReader | Rejection> {
    const entry = await this.client.get(`schemas/${typeof id === 'number' ? 'ids' : 'guids'}/${id}`);
    if (typeof entry === 'string') return this.refuse(id, entry);
    const type = entry.schemaType ?? 'AVRO';
    const files = COMPILERS.has(type) ? await this.withReferences(entry) : [];
    if (typeof files === 'string') return this.refuse(id, files);
    const reader = await readerOf(id, type, files);
    this.readers.set(id, reader, { size: Math.max(lengthOf(files), CACHE.leastEntrySize) });
    return reader;
  }

  /** For the end of a batch, since a schema that is missing may yet be registered. */
  forgetRefusals(ids: Iterable<SchemaId>): void {
    for (const id of ids) this.refusals.delete(id);
  }

  private refuse(id: SchemaId, why: string): Rejection {
    const rejection = unusable(id, why);
    this.refusals.set(id, rejection);
    return rejection;
  }

  /** Each schema once, after those that it refers to. Or else why they cannot all be had. */
  private async withReferences(root: Entry): Promise<SchemaFile[] | string> {
    const files: SchemaFile[] = [];
    const seen = new Set<string>();
    let length = 0;
    const add = async (name: string, { schema, references }: Entry): Promise<string | undefined> => {
      if ((length += schema.length) > MOST_SCHEMA_BYTES)
        return `has over ${MOST_SCHEMA_BYTES} bytes with its references`;
      for (const reference of references ?? []) {
        // Through bytes, since half a surrogate pair has no encoding in a URL.
        const subject = Buffer.from(reference.subject).toString();
        const path = `subjects/${encodeURIComponent(subject)}/versions/${reference.version}?deleted=true`;
        if (seen.has(path)) continue;
        if (seen.add(path).size > MOST_REFERENCES) return `has over ${MOST_REFERENCES} references`;
        const referred = await this.client.get(path);
        if (typeof referred === 'string')
          return `refers to version ${reference.version} of ${quote(subject)}, which ${referred}`;
        const problem = await add(reference.name ?? subject, referred);
        if (problem) return problem;
      }
      files.push({ name, schema });
      return undefined;
    };
    return (await add('', root)) ?? files;
  }
}
