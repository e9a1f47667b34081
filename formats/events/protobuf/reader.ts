/*
 * Protobuf messages as rows. protobufjs parses the schema and reads the leaves. Messages are walked here, because its
 * own decoder is JavaScript that it writes from the schema and then runs, and a registry's schema is outside data.
 */
import protobuf from 'protobufjs';
import { setOwn } from '../../../ml/columns/values.js';
import { mapOf } from '../../binary/values.js';
import { limitedReader, type PayloadLimits, type PayloadReader } from '../limits.js';
import { numberIfExact } from '../numbers.js';
import type { SchemaFile } from '../schema-file.js';
import { MEANINGS, type WellKnownType } from './built-in.js';
import { messagesIn, parseMessages } from './schema.js';

const WIRE = { sized: 2, group: 3 };
const NO_BYTES = Buffer.alloc(0);

type Scalar = keyof typeof protobuf.types.basic;

/** A field, with what reading it needs at hand. */
interface Member {
  readonly name: string;
  /** Its place in the message. */
  readonly place: number;
  readonly wireType: number;
  readonly shape: 'single' | 'list' | 'map';
  /** Reads one value. For a message it gives the bytes, since its parts may come in several pieces. */
  readonly read: (reader: protobuf.Reader) => unknown;
  readonly message?: protobuf.Type;
  /** The places of its `oneof`, of which only the last one written counts. */
  readonly rivals: readonly number[];
  /** Its value when it is not written. Undefined if it is required. */
  readonly unset: unknown;
  /** Whether its text comes from the schema. */
  readonly isEnum: boolean;
}

interface Layout {
  readonly members: readonly Member[];
  readonly byNumber: ReadonlyMap<number, Member>;
  readonly meaning?: WellKnownType;
}

function wholeOf({ low, high, unsigned }: protobuf.Long): number | bigint {
  if (high === 0) return low >>> 0;
  return numberIfExact((BigInt(unsigned ? high >>> 0 : high) << 32n) + BigInt(low >>> 0));
}

/** What a row holds for a value as protobufjs gives it. */
function converterFor({ type, long, resolvedType }: protobuf.Field): (value: never) => unknown {
  if (resolvedType?.fullName === '.google.protobuf.NullValue') return () => null;
  if (resolvedType instanceof protobuf.Enum) {
    const names: Partial<Record<number, string>> = resolvedType.valuesById;
    return (number: number) => names[number] ?? number;
  }
  if (long) return wholeOf;
  if (type === 'bytes') return (bytes: Uint8Array) => (Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes));
  return type === 'float' ? Math.fround : (value) => value;
}

/** A group ends with a tag as long as the one that opens it. */
function groupReader(number: number): Member['read'] {
  const tagBytes = Math.ceil((8 * number).toString(2).length / 7);
  return (reader) => {
    const start = reader.pos;
    return reader.buf.subarray(start, reader.skipType(WIRE.group, 0, number).pos - tagBytes);
  };
}

/** A map is a list of these. Confluent's registry may spell them out, where the producer's file had `map<…>`. */
function entryTypeOf(field: protobuf.Field): protobuf.Type | undefined {
  const { resolvedType } = field;
  if (!(field instanceof protobuf.MapField))
    return resolvedType instanceof protobuf.Type && resolvedType.getOption('map_entry')
      ? resolvedType
      : undefined;
  const entry = new protobuf.Type('Entry', { map_entry: true })
    .add(new protobuf.Field('key', 1, field.keyType))
    .add(new protobuf.Field('value', 2, field.type));
  // It has no parent but for looking up its value's type.
  Object.assign(entry, { parent: field.root });
  for (const each of entry.fieldsArray) each.resolve();
  return entry;
}

function memberOf(
  field: protobuf.Field,
  place: number,
  rivals: readonly number[],
  isOfEntry: boolean,
): Member {
  const { name, resolvedType } = field;
  const entry = entryTypeOf(field);
  const shape = entry ? 'map' : field.repeated ? 'list' : 'single';
  const message = entry ?? (resolvedType instanceof protobuf.Type ? resolvedType : undefined);
  const common = { name, place, shape, rivals, isEnum: resolvedType instanceof protobuf.Enum } as const;
  if (message) {
    const unset = field.required ? undefined : isOfEntry ? [NO_BYTES] : null;
    return field.delimited && !entry
      ? { ...common, message, unset, wireType: WIRE.group, read: groupReader(field.id) }
      : { ...common, message, unset, wireType: WIRE.sized, read: (reader) => reader.bytes() };
  }
  const scalar = common.isEnum ? 'int32' : (field.type as Scalar);
  const method = scalar === 'string' ? 'stringVerify' : scalar;
  const convert = converterFor(field);
  // A field without presence is not written when it is zero, so there zero is a value and not a gap.
  const hasDefault = isOfEntry || !field.hasPresence || field.getOption('default') !== undefined;
  return {
    ...common,
    wireType: protobuf.types.basic[scalar],
    read: (reader) => convert(reader[method]() as never),
    unset: field.required ? undefined : hasDefault ? convert(field.typeDefault as never) : null,
  };
}

const layouts = new WeakMap<protobuf.Type, Layout>();

function layoutOf(type: protobuf.Type): Layout {
  const known = layouts.get(type);
  if (known) return known;
  const fields = type.fieldsArray;
  const oneofs = new Map<unknown, number[]>(
    type.oneofsArray.map((oneof) => [oneof, oneof.fieldsArray.map((field) => fields.indexOf(field))]),
  );
  const isEntry = Boolean(type.getOption('map_entry'));
  const members = fields.map((field, place) =>
    memberOf(field, place, oneofs.get(field.partOf) ?? [], isEntry),
  );
  const layout = {
    members,
    byNumber: new Map(fields.map(({ id }, place) => [id, members[place]])),
    meaning: isEntry
      ? ({ key, value }: Record<string, unknown>) => [key, value]
      : MEANINGS.get(type.fullName),
  };
  layouts.set(type, layout);
  return layout;
}

/** What is written for each member, by its place: a value, or the list of a repeated field's or a message's pieces. */
function written({ byNumber }: Layout, bytes: Uint8Array, limits: PayloadLimits): unknown[] {
  const reader = protobuf.Reader.create(bytes);
  const found: unknown[] = [];
  const chosen = new Map<readonly number[], number>();
  while (reader.pos < reader.len) {
    const tag = reader.tag();
    const [number, wireType] = [tag >>> 3, tag & 7];
    const member = byNumber.get(number);
    if (!member) {
      reader.skipType(wireType, 0, number);
      continue;
    }
    const { place, read, rivals, shape } = member;
    if (rivals.length > 1) {
      const rival = chosen.get(rivals) ?? place;
      if (rival !== place) found[rival] = undefined;
      chosen.set(rivals, place);
    }
    const list = shape === 'single' && !member.message ? undefined : ((found[place] ??= []) as unknown[]);
    if (wireType === member.wireType) {
      limits.count();
      if (list) list.push(read(reader));
      else found[place] = read(reader);
    } else if (list && wireType === WIRE.sized && !member.message) {
      const packed = protobuf.Reader.create(reader.bytes());
      while (packed.pos < packed.len) {
        list.push(read(packed));
        limits.count();
      }
    } else throw new Error(`${member.name} is written as another type`);
  }
  return found;
}

function valueOf(member: Member, found: unknown, depth: number, limits: PayloadLimits): unknown {
  const { message, shape, name } = member;
  if (shape !== 'single') {
    const inside = limits.inside(depth);
    const pieces = (found ?? []) as Uint8Array[];
    const items = message ? pieces.map((piece) => readMessage(message, piece, inside, limits)) : pieces;
    if (member.isEnum) for (const item of items) limits.count(String(item).length);
    return shape === 'map' ? mapOf(items as unknown[][]) : items;
  }
  const value = found === undefined ? member.unset : found;
  if (value === undefined) throw new Error(`the required field ${name} is missing`);
  if (!message || value === null) {
    const isFromSchema = member.isEnum || found === undefined;
    if (isFromSchema && (typeof value === 'string' || Buffer.isBuffer(value))) limits.count(value.length);
    return value;
  }
  // Pieces of one message merge, just as if they had been written in one.
  const pieces = value as Uint8Array[];
  return readMessage(message, pieces.length === 1 ? pieces[0] : Buffer.concat(pieces), depth, limits);
}

function readMessage(type: protobuf.Type, bytes: Uint8Array, depth: number, limits: PayloadLimits): unknown {
  const layout = layoutOf(type);
  const { members, meaning } = layout;
  // One that stands for a value, such as a time, is no level of the row.
  const inside = meaning ? depth : limits.inside(depth);
  const found = written(layout, bytes, limits);
  const record = {};
  for (const member of members) {
    limits.count(member.name.length);
    setOwn(record, member.name, valueOf(member, found[member.place], inside, limits));
  }
  return meaning ? meaning(record as never) : record;
}

/** A count and that many indexes lead from the file to a message, and on into its nested ones. A lone zero is `[0]`. */
function indexedMessage(messages: readonly protobuf.Type[], reader: protobuf.Reader): protobuf.Type {
  const count = reader.sint32();
  let type = count < 0 ? undefined : (messages[count && reader.sint32()] as protobuf.Type | undefined);
  for (let left = count - 1; type && left > 0; left--) type = messagesIn(type)[reader.sint32()];
  if (!type) throw new Error('its indexes name no message');
  return type;
}

/** `files` ends with the event's own, after those that it refers to. */
export function protobufReader(files: readonly SchemaFile[]): PayloadReader {
  const messages = parseMessages(files);
  return limitedReader('not-protobuf', (payload, limits) => {
    const reader = protobuf.Reader.create(payload);
    const type = indexedMessage(messages, reader);
    return readMessage(type, payload.subarray(reader.pos), 0, limits);
  });
}
