/* What we write has the columns' own types. The file's metadata keeps the rest, such as the shape of a text's JSON. */
import { storedSchema, type Schema } from '../../ml/columns/schema.js';

export const TYPES_KEY = 'millrace.types';

/** Empty where there is nothing to keep. */
export function typesMetadata(schema: Schema): { key: string; value: string }[] {
  const fields = schema.flatMap(({ name, type, sqlType }) => (sqlType ? { name, type, sqlType } : []));
  return fields.length > 0 ? [{ key: TYPES_KEY, value: JSON.stringify(fields) }] : [];
}

/** Metadata that is absent or unreadable gives nothing. */
export function notedFields(metadata = '[]'): Schema {
  try {
    return storedSchema.parse(JSON.parse(metadata));
  } catch {
    return [];
  }
}
