/*
 * Confluent's framing names an event's schema: a zero and an id in four bytes, or a one and a GUID in sixteen. It comes
 * before the payload, or in a header. No JSON starts with either byte.
 */
import type { Header } from '../../infra/kafka/messages.js';
import { uuid } from '../binary/values.js';

const SCHEMA_HEADER = '__value_schema_id';
const ID_FRAME_BYTES = 5;
const GUID_FRAME_BYTES = 17;

export type SchemaId = number | string;

export interface Framed {
  readonly id: SchemaId;
  /** For Protobuf, it starts with the message's indexes. */
  readonly payload: Buffer;
}

export function unframed(bytes: Buffer): Framed | undefined {
  if (bytes[0] === 0 && bytes.length >= ID_FRAME_BYTES)
    return { id: bytes.readInt32BE(1), payload: bytes.subarray(ID_FRAME_BYTES) };
  if (bytes[0] === 1 && bytes.length >= GUID_FRAME_BYTES)
    return { id: uuid(bytes.subarray(1, GUID_FRAME_BYTES)), payload: bytes.subarray(GUID_FRAME_BYTES) };
  return undefined;
}

/** For a message with another value, which that schema does not describe. */
export function withoutSchemaHeader(headers: readonly Header[]): readonly Header[] {
  return headers.length === 0 ? headers : headers.filter(([name]) => name !== SCHEMA_HEADER);
}

export function framedByHeader(value: Buffer, headers: readonly Header[]): Framed | undefined {
  const header = headers.findLast(([name]) => name === SCHEMA_HEADER)?.[1];
  const frame = header ? unframed(Buffer.from(header)) : undefined;
  return frame && { id: frame.id, payload: Buffer.concat([frame.payload, value]) };
}
