/* The schema of others' Arrow data. Tables' fields are named by their places in Arrow's Schema.fbs. */
import { InputError, quote } from '../../core/errors.js';
import { TIME_UNITS, type Field } from '../../ml/columns/schema.js';
import type { FlatTable } from './flatbuffer.js';

/** In the order of their numbers, each with how many buffers it has, counting a validity bitmap. */
const KINDS = [
  ['null', 0],
  ['null', 0],
  ['int', 2],
  ['float', 2],
  ['binary', 3],
  ['utf8', 3],
  ['bool', 2],
  ['decimal', 2],
  ['date', 2],
  ['time', 2],
  ['timestamp', 2],
  ['interval', 2],
  ['list', 2],
  ['struct', 1],
  ['union', 1],
  ['fixedSizeBinary', 2],
  ['fixedSizeList', 1],
  ['map', 2],
  ['duration', 2],
  ['binary', 3, 'large'],
  ['utf8', 3, 'large'],
  ['list', 2, 'large'],
  ['runEnd', 0],
  ['binaryView', 2],
  ['utf8View', 2],
  ['listView', 3],
  ['listView', 3, 'large'],
] as const;

export type ArrowKind = (typeof KINDS)[number][0] | 'dictionary';

export interface ArrowField {
  readonly name: string;
  readonly kind: ArrowKind;
  readonly bufferCount: number;
  /** Of a value, an offset or a dictionary's index. */
  readonly bits: number;
  readonly isSigned: boolean;
  /** A time's unit, a decimal's scale, or a fixed list's size. */
  readonly parameter: number;
  /** A decimal's digits. */
  readonly precision?: number;
  /** A dictionary has one, for its entries. */
  readonly children: readonly ArrowField[];
  /** The name of an extension type. The rest describes how that is stored. */
  readonly extension?: string;
  readonly dictionaryId?: number;
  /** What a union calls each of its children. */
  readonly typeIds?: readonly number[];
}

export interface ArrowSchema {
  readonly fields: readonly ArrowField[];
  readonly metadata: ReadonlyMap<string, string>;
  readonly isBigEndian: boolean;
}

const MOST_DEPTH = 100;
const PLAIN = { bits: 32, isSigned: true, parameter: 0 };

function metadataOf(owner: FlatTable, place: number): Map<string, string> {
  return new Map(owner.tables(place).map((pair) => [pair.text(0), pair.text(1)]));
}

function detailsOf(kind: ArrowKind, type: FlatTable): Partial<ArrowField> {
  switch (kind) {
    case 'int':
      return { bits: type.integer(0, 4), isSigned: type.integer(1, 1) !== 0 };
    case 'float':
      return { bits: 16 << type.integer(0, 2) };
    case 'decimal':
      return { precision: type.integer(0, 4), parameter: type.integer(1, 4), bits: type.integer(2, 4, 128) };
    case 'date':
      return { bits: 32 << type.integer(0, 2, 1) };
    case 'time':
      return { parameter: type.integer(0, 2, 1), bits: type.integer(1, 4, 32) };
    case 'timestamp':
      return { parameter: type.integer(0, 2), bits: 64 };
    case 'duration':
      return { parameter: type.integer(0, 2, 1), bits: 64 };
    case 'interval':
      return { bits: 32 << type.integer(0, 2) };
    case 'fixedSizeBinary':
      return { bits: 8 * type.integer(0, 4) };
    case 'fixedSizeList':
      return { parameter: type.integer(0, 4) };
    case 'union':
      // A dense union has offsets too.
      return { bufferCount: 1 + type.integer(0, 2), typeIds: type.has(1) ? type.integers(1) : undefined };
    default:
      return {};
  }
}

function fieldOf(field: FlatTable, depth: number): ArrowField {
  if (depth > MOST_DEPTH) throw new Error('its types nest too deeply');
  const [name, id] = [field.text(0), field.integer(2, 1) & 0xff];
  const known = KINDS.at(id);
  if (!known)
    throw new InputError(
      `column ${quote(name)} has Arrow's type number ${id}, which is newer than this reader. Cast or remove that column.`,
    );
  const [kind, bufferCount, size] = known;
  const plain: ArrowField = {
    ...PLAIN,
    name,
    kind,
    bufferCount,
    ...(size && { bits: 64 }),
    ...(field.has(3) && detailsOf(kind, field.table(3))),
    children: field.tables(5).map((child) => fieldOf(child, depth + 1)),
    extension: metadataOf(field, 6).get('ARROW:extension:name'),
  };
  if (!field.has(4)) return plain;
  const encoding = field.table(4);
  const index = encoding.has(1) && detailsOf('int', encoding.table(1));
  const dictionaryId = encoding.integer(0, 8);
  return { ...PLAIN, ...index, name, kind: 'dictionary', bufferCount: 2, children: [plain], dictionaryId };
}

export function schemaOf(schema: FlatTable): ArrowSchema {
  return {
    fields: schema.tables(1).map((field) => fieldOf(field, 0)),
    metadata: metadataOf(schema, 2),
    isBigEndian: schema.integer(0, 2) !== 0,
  };
}

/** A field and all below it, depth first. */
export function descendantsOf(field: ArrowField): ArrowField[] {
  return [field, ...field.children.flatMap(descendantsOf)];
}

export function unitOf(field: ArrowField | undefined): Pick<Field, 'timeUnit'> {
  return field?.kind === 'duration' ? { timeUnit: TIME_UNITS[field.parameter] } : {};
}

export const isUuid = ({ extension, kind, bits }: ArrowField): boolean =>
  extension === 'arrow.uuid' && kind === 'fixedSizeBinary' && bits === 128;

export const isBool8 = ({ extension, kind }: ArrowField): boolean =>
  extension === 'arrow.bool8' && kind === 'int';
