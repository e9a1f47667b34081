/* DuckDB's types and values as ours. Each comes out as it would of a Parquet file. */
import type * as Api from '@duckdb/node-api';
import type { Field } from '../../ml/columns/schema.js';
import { fieldHolding } from '../../ml/columns/sql-fields.js';
import { SQL, type SqlType } from '../../ml/columns/sql-type.js';
import { declaredField, isVectorStruct } from '../binary/columns.js';
import { decimal, instant, interval, mapOf, textOf, timeOfDay } from '../binary/values.js';
import type { DuckDb } from './duckdb.js';

const DAY_MS = 86_400_000;

interface Decoding {
  readonly type: SqlType;
  readonly decode: (value: Api.DuckDBValue) => unknown;
}

/** The client gives each type's values in one class, which `Value` names. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- it spares each caller a cast
function decoding<Value>(type: SqlType, decode: (value: Value) => unknown): Decoding {
  return { type, decode: (value) => (value === null ? null : decode(value as Value)) };
}

const asItIs = (type: SqlType): Decoding => ({ type, decode: (value) => value });

function structDecoding(duckdb: DuckDb, { entryNames, entryTypes }: Api.DuckDBStructType): Decoding {
  const parts = entryTypes.map((type) => decodingOf(duckdb, type));
  const fields = entryNames.map((name, place) => ({ name, type: parts[place].type }));
  return decoding({ kind: 'struct', fields }, ({ entries }: Api.DuckDBStructValue) =>
    Object.fromEntries(entryNames.map((name, place) => [name, parts[place].decode(entries[name])])),
  );
}

export function decodingOf(duckdb: DuckDb, type: Api.DuckDBType): Decoding {
  const Id = duckdb.DuckDBTypeId;
  switch (type.typeId) {
    case Id.BOOLEAN:
      return asItIs(SQL.boolean);
    case Id.TINYINT:
    case Id.SMALLINT:
    case Id.INTEGER:
    case Id.BIGINT:
    case Id.HUGEINT:
    case Id.UTINYINT:
    case Id.USMALLINT:
    case Id.UINTEGER:
    case Id.UBIGINT:
    case Id.UHUGEINT:
    case Id.BIGNUM:
      return asItIs(SQL.bigint);
    case Id.FLOAT:
    case Id.DOUBLE:
      return asItIs(SQL.double);
    case Id.DECIMAL:
      return decoding(
        type.scale === 0 ? SQL.bigint : SQL.double,
        ({ value, scale }: Api.DuckDBDecimalValue) => decimal(value, scale),
      );
    case Id.DATE:
      return decoding(SQL.date, ({ days }: Api.DuckDBDateValue) => new Date(days * DAY_MS));
    case Id.TIMESTAMP_S:
      return decoding(SQL.timestamp, ({ seconds }: Api.DuckDBTimestampSecondsValue) =>
        instant(seconds * 1000n, 1n),
      );
    case Id.TIMESTAMP_MS:
      return decoding(SQL.timestamp, ({ millis }: Api.DuckDBTimestampMillisecondsValue) =>
        instant(millis, 1n),
      );
    case Id.TIMESTAMP:
    case Id.TIMESTAMP_TZ:
      return decoding(SQL.timestamp, ({ micros }: Api.DuckDBTimestampValue) => instant(micros, 1000n));
    case Id.TIMESTAMP_NS:
      return decoding(SQL.timestamp, ({ nanos, isFinite }: Api.DuckDBTimestampNanosecondsValue) =>
        isFinite ? instant(nanos, 1_000_000n) : new Date(NaN),
      );
    case Id.TIME:
      return decoding(SQL.string, ({ micros }: Api.DuckDBTimeValue) => timeOfDay(micros, 1_000_000n));
    case Id.INTERVAL:
      return decoding(SQL.string, ({ months, days, micros }: Api.DuckDBIntervalValue) =>
        interval(months, days, micros * 1000n),
      );
    case Id.BLOB:
      return decoding(SQL.string, ({ bytes }: Api.DuckDBBlobValue) => textOf(bytes));
    case Id.LIST:
    case Id.ARRAY: {
      const item = decodingOf(duckdb, type.valueType);
      return decoding({ kind: 'array', item: item.type }, ({ items }: Api.DuckDBListValue) =>
        items.map(item.decode),
      );
    }
    case Id.MAP: {
      const [keys, values] = [type.keyType, type.valueType].map((part) => decodingOf(duckdb, part));
      return decoding({ kind: 'map', value: values.type }, ({ entries }: Api.DuckDBMapValue) =>
        mapOf(entries.map(({ key, value }) => [keys.decode(key), values.decode(value)])),
      );
    }
    case Id.STRUCT:
      return structDecoding(duckdb, type);
    case Id.UNION:
      return decoding(SQL.string, ({ tag, value }: Api.DuckDBUnionValue) =>
        textOf(decodingOf(duckdb, type.memberTypeForTag(tag)).decode(value)),
      );
    default:
      return decoding(SQL.string, String);
  }
}

/** Lists of numbers are vectors, unless the values turn out to differ in length. */
export function resultField(name: string, type: SqlType): Field {
  const isVector =
    (type.kind === 'array' && (type.item.kind === 'bigint' || type.item.kind === 'double')) ||
    (type.kind === 'struct' && isVectorStruct(type.fields.map((field) => field.name)));
  return declaredField(name, isVector ? 'vector' : fieldHolding(name, type).type, type);
}
