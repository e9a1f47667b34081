/*
 * Avro values as rows. avsc parses the schema and reads the leaves. Records, lists, maps and unions are walked here,
 * because avsc believes any length that it reads: a damaged event could exhaust the memory, again at each restart.
 */
import avro from 'avsc';
import { timeOfDay } from '../../formats/binary/values.js';
import { errorText } from '../../infra/errors.js';
import { TimeOfDay } from '../../ml/frame/conform.js';
import { setOwn } from '../../ml/frame/values.js';
import { Rejection, tooDeep } from '../rejection.js';
import { rethrowOutOfMemory } from '../../out-of-memory.js';

const { types } = avro;
const DAY_MS = 86_400_000;
/** A list of nulls takes no bytes, so the event's size alone cannot bound it. */
const SPARE_ITEMS = 100_000;

const narrowed = (value: bigint): number | bigint =>
  Number.isSafeInteger(Number(value)) ? Number(value) : value;

/** avsc's own refuses a long that a double cannot hold, such as an id. */
const long = types.LongType.__with({
  fromBuffer: (bytes: Buffer) => narrowed(bytes.readBigInt64LE()),
  toBuffer: (value: number | bigint) => Buffer.from(BigInt64Array.of(BigInt(value)).buffer),
  fromJSON: Number,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint' || Number.isInteger(value),
  compare: (a: number, b: number) => Math.sign(a - b),
});

/** A whole one may be an id, and keeps every digit. */
function decimal(bytes: Buffer, scale: number): number | bigint {
  const unscaled = BigInt.asIntN(8 * bytes.length, BigInt(`0x0${bytes.toString('hex')}`));
  return scale === 0 ? narrowed(unscaled) : Number(`${unscaled}e-${scale}`);
}

function logical(convert: (value: never, scale: number) => unknown): typeof types.LogicalType {
  return class extends types.LogicalType {
    private readonly scale: number;

    constructor(schema: avro.Schema, options?: unknown) {
      super(schema, options);
      this.scale = (schema as { scale?: number }).scale ?? 0;
    }

    protected override _fromValue(value: never): unknown {
      return convert(value, this.scale);
    }

    protected override _toValue(value: unknown): unknown {
      return value;
    }
  };
}

const time = (ticksPerMs: number): typeof types.LogicalType =>
  logical((ticks: number | bigint) => new Date(Math.floor(Number(ticks) / ticksPerMs)));

const clock = (perSecond: bigint): typeof types.LogicalType =>
  logical((ticks: number | bigint) =>
    ticks >= 0 && ticks < 86_400n * perSecond
      ? new TimeOfDay(Number(ticks), timeOfDay(BigInt(ticks), perSecond))
      : ticks,
  );

const logicalTypes = {
  'time-millis': clock(1000n),
  'time-micros': clock(1_000_000n),
  decimal: logical(decimal),
  date: logical((days: number) => new Date(days * DAY_MS)),
  ...Object.fromEntries(
    Object.entries({ millis: 1, micros: 1e3, nanos: 1e6 }).flatMap(([unit, ticksPerMs]) => [
      [`timestamp-${unit}`, time(ticksPerMs)],
      [`local-timestamp-${unit}`, time(ticksPerMs)],
    ]),
  ),
};

class TooDeep extends Error {}

class Walk {
  at = 0;
  private itemsLeft: number;

  constructor(
    private readonly bytes: Buffer,
    private readonly maxDepth: number,
  ) {
    this.itemsLeft = bytes.length + SPARE_ITEMS;
  }

  read(type: avro.Type, depth: number): unknown {
    if (type instanceof types.WrappedUnionType) {
      const branch = type.types[this.leaf(long) as number] as avro.Type | undefined;
      if (!branch) throw new Error('it names a branch that its union lacks');
      return this.read(branch, depth);
    }
    if (depth === this.maxDepth && avro.Type.isType(type, 'record', 'error', 'array', 'map'))
      throw new TooDeep();
    if (type instanceof types.ArrayType) return this.items(() => this.read(type.itemsType, depth + 1));
    if (type instanceof types.MapType) {
      const valuesType = type.valuesType as avro.Type;
      return Object.fromEntries(
        this.items(() => [this.leaf(text) as string, this.read(valuesType, depth + 1)]),
      );
    }
    if (!(type instanceof types.RecordType)) return this.leaf(type);
    const record = {};
    for (const field of type.fields) setOwn(record, field.name, this.read(field.type, depth + 1));
    return record;
  }

  private leaf(type: avro.Type): unknown {
    const decoded: { value: unknown; offset: number } = type.decode(this.bytes, this.at);
    const { value, offset } = decoded;
    if (offset < this.at) throw new Error('it ends too soon');
    this.at = offset;
    return value;
  }

  /** Items come in blocks, each after its count. A negative count is followed by the block's size. */
  private items<T>(readItem: () => T): T[] {
    const items: T[] = [];
    for (let count; (count = Number(this.leaf(long))) !== 0;) {
      if (count < 0) this.leaf(long);
      if ((this.itemsLeft -= Math.abs(count)) < 0) throw new Error('it counts more items than it can hold');
      for (let left = Math.abs(count); left > 0; left--) items.push(readItem());
    }
    return items;
  }
}

const text = avro.Type.forSchema('string');

/** A default matters only to a reader with another schema, and avsc refuses some that registries take. */
function parseSchema(schema: string): avro.Schema {
  return JSON.parse(schema, (key, value: unknown) => (key === 'default' ? undefined : value)) as avro.Schema;
}

/** `schemas` ends with the event's own, after those that it refers to. The reader gives a value, or a Rejection. */
export function avroReader(schemas: readonly string[]): (bytes: Buffer, maxDepth: number) => unknown {
  const options = { registry: { long }, logicalTypes, wrapUnions: true };
  const [type] = schemas.map((schema) => avro.Type.forSchema(parseSchema(schema), options)).slice(-1);
  return (bytes, maxDepth) => {
    const walk = new Walk(bytes, maxDepth);
    try {
      const value = walk.read(type, 0);
      if (walk.at < bytes.length) throw new Error('bytes are left over');
      return value;
    } catch (error) {
      rethrowOutOfMemory(error);
      if (error instanceof TooDeep) return tooDeep(maxDepth);
      return new Rejection(
        'not-avro',
        `the event does not match its schema (${errorText(error)}). Check its producer.`,
      );
    }
  };
}
