import pMap from 'p-map';
import { quote, ServiceError } from '../../core/errors.js';
import type { Received } from '../../infra/kafka/messages.js';
import { framedByHeader, unframed, type Framed, type SchemaId } from './framing.js';
import { readJsonEvent } from './json-event.js';
import { Rejection } from './rejection.js';
import { SchemaRegistry } from './schema-registry.js';

const PARALLEL_LOOKUPS = 8;
/** The limit for a batch's lookups of schemas. Its retry keeps those found, which a Lambda that timed out would lose. */
const LOOKUPS_MS = 30_000;
const OPEN_OBJECT = '{'.charCodeAt(0);

export interface Decoding {
  readonly maxEventBytes: number;
  readonly maxDepth: number;
  readonly schemaRegistry?: string;
}

/** An event's row, or why it has none. */
export type Decoded = object | Rejection;

/** The events of a batch that name one schema, each with its place in the batch. */
type Payloads = { place: number; payload: Buffer }[];

export function decodedRows(decoded: readonly Decoded[]): object[] {
  return decoded.filter((row) => !(row instanceof Rejection));
}

const EMPTY = new Rejection('empty', 'the event has no value. Send a JSON object.');
const NO_REGISTRY = new Rejection(
  'unknown-schema',
  "the event is in Confluent's framing, as Avro and Protobuf are, but there is no registry to ask. Set --schema-registry.",
);

function asRow(value: unknown): Decoded {
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  return new Rejection(
    'not-an-object',
    `the event is ${quote(value)}. Send an object with the model's columns as keys.`,
  );
}

/** Undefined for an event that needs no schema. */
export function framingOf({ value, headers }: Received): Framed | undefined {
  if (!value) return undefined;
  const byHeader = framedByHeader(value, headers);
  if (!byHeader) return unframed(value);
  // A header outlives its value where a program copies it from an event to a result in JSON.
  return value[0] === OPEN_OBJECT && !(readJsonEvent(value, Infinity) instanceof Rejection)
    ? undefined
    : byHeader;
}

/** Events as rows. One topic may mix JSON, Avro and Protobuf, under any number of schemas. */
export class EventDecoder {
  private readonly registry?: SchemaRegistry;

  constructor(private readonly settings: Decoding) {
    if (settings.schemaRegistry) this.registry = new SchemaRegistry(settings.schemaRegistry);
  }

  /** It fails only if the registry does. */
  async decode(events: readonly Received[]): Promise<Decoded[]> {
    const bySchema = new Map<SchemaId, Payloads>();
    const decoded = events.map((event, place): Decoded => {
      const tooLarge = this.tooLarge(event);
      if (tooLarge) return tooLarge;
      const frame = framingOf(event);
      if (!frame)
        return event.value?.length ? asRow(readJsonEvent(event.value, this.settings.maxDepth)) : EMPTY;
      const payloads = bySchema.get(frame.id) ?? [];
      if (payloads.push({ place, payload: frame.payload }) === 1) bySchema.set(frame.id, payloads);
      return NO_REGISTRY;
    });
    if (this.registry) await this.readFramed(this.registry, bySchema, decoded);
    return decoded;
  }

  private tooLarge({ value, unread }: Received): Rejection | undefined {
    const { maxEventBytes } = this.settings;
    if (unread) return new Rejection('too-large', `the event was not read: ${unread}. Send smaller batches.`);
    if (!value || value.length <= maxEventBytes) return undefined;
    const size = `the event has ${value.length} bytes, over the limit of ${maxEventBytes}`;
    return new Rejection('too-large', `${size}. Send less, or raise --max-event-bytes.`);
  }

  private async readFramed(
    registry: SchemaRegistry,
    bySchema: ReadonlyMap<SchemaId, Payloads>,
    decoded: Decoded[],
  ): Promise<void> {
    const deadline = Date.now() + LOOKUPS_MS;
    const readAll = async ([id, payloads]: [SchemaId, Payloads]): Promise<void> => {
      const known = registry.known(id);
      if (!known && Date.now() > deadline)
        throw new ServiceError(`a batch names ${bySchema.size} schemas, and some are still to be looked up.`);
      const read = known ?? (await registry.fetch(id));
      for (const { place, payload } of payloads)
        decoded[place] = read instanceof Rejection ? read : asRow(read(payload, this.settings.maxDepth));
    };
    await pMap(bySchema, readAll, { concurrency: PARALLEL_LOOKUPS });
    registry.forgetRefusals(bySchema.keys());
  }
}
