/*
 * Avro values as rows. avsc parses the schema and reads the leaves. Records, lists, maps and unions are walked here,
 * because avsc believes any length that it reads: a damaged event could exhaust the memory, again at each restart.
 */
import avro from 'avsc';
import { setOwn } from '../../ml/columns/values.js';
import { TimeOfDay } from '../../ml/spelling/conform.js';
import { timeOfDay } from '../binary/values.js';
import { limitedReader, type PayloadLimits, type PayloadReader } from './limits.js';
import { decimalOfBytes, numberIfExact } from './numbers.js';

const { types } = avro;
const DAY_MS = 86_400_000;

/** avsc's own refuses a long that a double cannot hold, such as an id. */
const long = types.LongType.__with({
  fromBuffer: (bytes: Buffer) => numberIfExact(bytes.readBigInt64LE()),
  toBuffer: (value: number | bigint) => Buffer.from(BigInt64Array.of(BigInt(value)).buffer),
  fromJSON: Number,
  toJSON: Number,
  isValid: (value: unknown) => typeof value === 'bigint' || Number.isInteger(value),
  compare: (a: number, b: number) => Math.sign(a - b),
});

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
  decimal: logical(decimalOfBytes),
  date: logical((days: number) => new Date(days * DAY_MS)),
  ...Object.fromEntries(
    Object.entries({ millis: 1, micros: 1e3, nanos: 1e6 }).flatMap(([unit, ticksPerMs]) => [
      [`timestamp-${unit}`, time(ticksPerMs)],
      [`local-timestamp-${unit}`, time(ticksPerMs)],
    ]),
  ),
};

class Walk {
  at = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly limits: PayloadLimits,
  ) {}

  read(type: avro.Type, depth: number): unknown {
    if (type instanceof types.WrappedUnionType) {
      const branch = type.types[this.leaf(long) as number] as avro.Type | undefined;
      if (!branch) throw new Error('it names a branch that its union lacks');
      return this.read(branch, depth);
    }
    if (type instanceof types.ArrayType) {
      const inside = this.limits.inside(depth);
      return this.items(() => this.read(type.itemsType, inside));
    }
    if (type instanceof types.MapType) {
      const [valuesType, inside] = [type.valuesType as avro.Type, this.limits.inside(depth)];
      return Object.fromEntries(this.items(() => [this.leaf(text) as string, this.read(valuesType, inside)]));
    }
    if (type instanceof types.RecordType) return this.record(type, this.limits.inside(depth));
    const value = this.leaf(type);
    if (type instanceof types.EnumType) this.limits.count((value as string).length);
    return value;
  }

  private record({ fields }: avro.types.RecordType, depth: number): object {
    const record = {};
    for (const { name, type } of fields) {
      this.limits.count(name.length);
      setOwn(record, name, this.read(type, depth));
    }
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
      for (let left = Math.abs(count); left > 0; left--) {
        this.limits.count();
        items.push(readItem());
      }
    }
    return items;
  }
}

const text = avro.Type.forSchema('string');

/** A default matters only to a reader with another schema, and avsc refuses some that registries take. */
function parseSchema(schema: string): avro.Schema {
  return JSON.parse(schema, (key, value: unknown) => (key === 'default' ? undefined : value)) as avro.Schema;
}

/** avsc looks a schema's names up in its tables, where `constructor` must find nothing. */
const table = <T extends object>(entries: T): T => Object.assign(Object.create(null) as T, entries);

/** `schemas` ends with the event's own, after those that it refers to. */
export function avroReader(schemas: readonly string[]): PayloadReader {
  const options = { registry: table({ long }), logicalTypes: table(logicalTypes), wrapUnions: true };
  const [type] = schemas.map((schema) => avro.Type.forSchema(parseSchema(schema), options)).slice(-1);
  return limitedReader('not-avro', (bytes, limits) => {
    const walk = new Walk(bytes, limits);
    const value = walk.read(type, 0);
    if (walk.at < bytes.length) throw new Error('bytes are left over');
    return value;
  });
}
