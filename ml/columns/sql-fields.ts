/* Fields as Spark SQL's types, and back. */
import { isNumberType } from './number-types.js';
import type { ColumnType, Field } from './schema.js';
import { isNestedType, isWide, SQL, sqlTypeName, type SqlType } from './sql-type.js';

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

function columnTypeOf(type: SqlType): ColumnType {
  switch (type.kind) {
    case 'boolean':
    case 'string':
    case 'timestamp':
      return type.kind;
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return 'int';
    case 'date':
      return 'timestamp';
    case 'array':
      return type.item.kind === 'string' ? 'strings' : 'string';
    default:
      return isNestedType(type) || isWide(type) ? 'string' : 'double';
  }
}

function describes(type: SqlType, held: ColumnType): boolean {
  if (held === 'vector') return type.kind === 'array' && isNumberType(type.item);
  if (held === 'strings') return type.kind === 'array' && isWide(type.item);
  if (held === 'string') return isNestedType(type) || isNumberType(type);
  return held === 'timestamp' ? type.kind === 'date' : held !== 'boolean' && isNumberType(type);
}

/** The field with that type for expressions, where its column can hold it and its own type says less. */
export function typedAs<F extends Field>({ sqlType: before, ...field }: F, sqlType: SqlType | undefined): F {
  const isTelling =
    sqlType &&
    describes(sqlType, field.type) &&
    sqlTypeName(sqlType) !== sqlTypeName(BY_COLUMN_TYPE[field.type]);
  return (isTelling ? { ...field, sqlType } : field) as F;
}

/** The column that holds values of a type. A date is its midnight, and what nests is JSON, but for a list of texts. */
export function fieldHolding(name: string, type: SqlType): Field {
  return typedAs<Field>({ name, type: columnTypeOf(type) }, type);
}

/** The shape of a text column's JSON. */
export function jsonShapeOf({ type, sqlType }: Field): SqlType | undefined {
  return type === 'string' && sqlType && isNestedType(sqlType) ? sqlType : undefined;
}

/** Without what only an expression can tell, so that a model that has none is the same from any format. */
export function plainField(field: Field): Field {
  return typedAs(field, jsonShapeOf(field));
}

/** A vector as a list of any length. */
export function listField(vector: Field): Field {
  return fieldHolding(vector.name, sqlTypeOf(vector));
}
