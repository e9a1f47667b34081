/* Writers that start from Arrow keep its schema in the file's metadata, as a message in base64. */
import { FlatTable } from '../arrow/flatbuffer.js';
import { descendantsOf, schemaOf } from '../arrow/schema.js';
import type { Leaf } from './shape.js';
import type { ArrowTypes } from './types.js';

/** Both formats list their leaves in the same order. A schema that is absent, unreadable or stale gives nothing. */
export function arrowTypesOf(leaves: readonly Leaf[], arrowSchema = ''): ArrowTypes {
  try {
    const message = Buffer.from(arrowSchema, 'base64');
    const prefixBytes = message.readInt32LE() === -1 ? 8 : 4;
    const { fields } = schemaOf(new FlatTable(message, prefixBytes).table(2));
    const origins = fields.flatMap((column) =>
      descendantsOf(column).flatMap((field) => (field.children.length === 0 ? { column, field } : [])),
    );
    const isAlike =
      origins.length === leaves.length &&
      origins.every(({ column }, place) => column.name === leaves[place].path[1].element.name);
    return new Map(isAlike ? origins.map(({ field }, place) => [leaves[place], field]) : []);
  } catch {
    return new Map();
  }
}
