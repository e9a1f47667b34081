/* Fields as Spark SQL's types, and back. */
import type { ColumnType, Field } from './schema.js';
import { SQL, type SqlType } from './sql-type.js';

const BY_COLUMN_TYPE: Record<ColumnType, SqlType> = {
  boolean: SQL.boolean,
  int: SQL.bigint,
  double: SQL.double,
  string: SQL.string,
  timestamp: SQL.timestamp,
  vector: { kind: 'array', item: SQL.double },
  strings: { kind: 'array', item: SQL.string },
};

export function sqlTypeOf({ type, sqlType }: Field): SqlType {
  return sqlType ?? BY_COLUMN_TYPE[type];
}

/** The column that holds values of a type. A date is its midnight, and what nests is JSON, but for a list of texts. */
export function fieldHolding(name: string, type: SqlType): Field {
  switch (type.kind) {
    case 'boolean':
    case 'string':
    case 'timestamp':
      return { name, type: type.kind };
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return { name, type: 'int' };
    case 'date':
      return { name, type: 'timestamp', sqlType: type };
    case 'array':
    case 'map':
    case 'struct':
      if (type.kind === 'array' && type.item.kind === 'string') return { name, type: 'strings' };
      return { name, type: 'string', sqlType: type };
    default:
      return { name, type: 'double' };
  }
}
