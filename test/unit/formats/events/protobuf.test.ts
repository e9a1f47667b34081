import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { EventDecoder } from '../../../../formats/events/decoder.js';
import { protobufReader } from '../../../../formats/events/protobuf/reader.js';
import { TimeOfDay } from '../../../../ml/spelling/conform.js';
import {
  protobufEvent,
  protobufPayload,
  protobufRegistry,
  SIGHTING_GUID,
} from '../../../support/protobuf.js';

async function decode(...events) {
  const schemaRegistry = (await protobufRegistry()).url;
  return new EventDecoder({ schemaRegistry, maxEventBytes: 1e6, maxDepth: 8 }).decode(
    events.map((event) => (Buffer.isBuffer(event) ? { value: event, headers: [] } : event)),
  );
}
const rows = (...names) => decode(...names.map(protobufEvent));
const reader = (body) => protobufReader([{ name: '', schema: `syntax = "proto3"; ${body}` }]);
const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

const sighting = {
  id: 2n ** 63n - 1n,
  site: 'east',
  size: 70.5,
  seen_at: new Date('2024-05-06T07:08:09.123Z'),
};

it('tells a zero from a field that is not set', async () => {
  expect(await rows('sighting', 'zeros', 'unset')).toEqual([
    sighting,
    { id: 0, site: 'north', size: 0, seen_at: new Date(-1) },
    { id: 0, site: 'north', size: null, seen_at: null },
  ]);
});

it('reads each type, under its name as written, and compiles no code', async () => {
  const compile = vi.spyOn(globalThis, 'Function');
  onTestFinished(() => compile.mockRestore());
  const [full, empty] = await rows('full', 'empty');
  expect(compile).not.toHaveBeenCalled();
  // Each field, as it is in the full message and in the empty one.
  const expected = Object.entries({
    an_int: [-5, 0],
    aUint: [2 ** 32 - 1, 0],
    zigzag: [-(2n ** 63n), 0],
    huge: [2n ** 64n - 1n, 0],
    wide: [-Number.MAX_SAFE_INTEGER, 0],
    narrow: [7, 0],
    ratio: [Math.fround(0.1), 0],
    flag: [true, false],
    text: ['né', ''],
    blob: [bytes('ff00'), bytes('')],
    maybe: [0, null],
    maybe_site: ['north', null],
    word: [null, null],
    inner: [{ n: 1, next: { n: 2, next: null } }, null],
    readings: [[1.5, -2], []],
    route: [['east', 'north', 9], []],
    places: [
      [
        { name: 'a', height: 0 },
        { name: '', height: -3 },
      ],
      [],
    ],
    counts: [{ ['__proto__']: 0, k: 2n ** 60n }, {}],
    by_id: [{ '-1152921504606846976': { name: '', height: 0 } }, {}],
    place: [{ name: 'b', height: 0 }, null],
    wrapped: [0, null],
    wrapped_text: ['w', null],
    took: ['-1.500s', null],
    extra: [{ a: [1, null, 'x', false], b: { c: 0 } }, null],
    day: [new Date('2024-02-29'), null],
    clock: [new TimeOfDay(25_689_250_000, '07:08:09.25'), null],
    price: [-12.34, null],
    constructor: ['c', ''],
  });
  expect(Object.entries(full)).toEqual(expected.map(([name, [value]]) => [name, value]));
  expect(Object.entries(empty)).toEqual(expected.map(([name, [, value]]) => [name, value]));
});

it('follows indexes into nested messages, merges pieces, and reads proto2', async () => {
  const [nested, merged, legacy] = await rows('nested', 'merged', 'legacy');
  expect(nested).toEqual({ n: 4, next: null });
  expect(merged).toMatchObject({
    word: null,
    inner: { n: 1 },
    place: { name: 'p', height: 2 },
    readings: [1, 2],
  });
  expect(legacy).toEqual({ name: 'n', limit: -7, share: null, unpacked: [1, -1], note: { line: 'l' } });
});

it('finds the schema by a GUID, before the payload or in a header', async () => {
  const frame = bytes(`01${SIGHTING_GUID.replaceAll('-', '')}`);
  const payload = protobufPayload('sighting');
  const headers = [['__value_schema_id', Buffer.concat([frame, payload.subarray(0, 1)])]];
  const values = [payload.subarray(1), bytes(''), Buffer.from('{"copied": 1}'), null];
  expect(
    await decode(Buffer.concat([frame, payload]), ...values.map((value) => ({ value, headers }))),
  ).toMatchObject([sighting, sighting, { id: 0, size: null }, { copied: 1 }, { reason: 'empty' }]);
});

it('reads a map whose entries the registry spells out', () => {
  const read = reader(`message M {
    repeated E m = 1;
    message E { option map_entry = true; string key = 1; int32 value = 2; } }`);
  expect(read(bytes('00 0a05 0a0161 1002'), 8)).toEqual({ m: { a: 2 } });
});

it.each([
  ['no indexes', '', 'out of range'],
  ['an index past the messages', '0202', 'no message'],
  ['a negative index', '0201', 'no message'],
  ['a count of indexes that is not there', 'feffffff07 00', 'out of range'],
  ['text that is cut short', '00 0a05 61', 'out of range'],
  ['text that is not UTF-8', '00 0a01 ff', 'schema'],
  ['a field of another type', '00 0801', 'another type'],
])('refuses %s', (_, hex, hint) => {
  expect(reader('message M { string s = 1; }')(bytes(hex), 8)).toMatchObject({
    reason: 'not-protobuf',
    error: expect.stringContaining(hint),
  });
});

it('bounds the depth, and what a few bytes can stand for', () => {
  const recursive = reader('message M { M m = 1; }');
  expect(recursive(bytes('00 0a00'), 2)).toEqual({ m: { m: null } });
  expect(recursive(bytes('00 0a02 0a00'), 2)).toMatchObject({ reason: 'too-deep' });
  const fields = Array.from({ length: 500 }, (_, i) => `int32 f${i} = ${i + 1};`).join(' ');
  const wide = reader(`message M { repeated W w = 1; } message W { ${fields} }`);
  expect(wide(bytes(`00${'0a00'.repeat(500)}`), 8).error).toContain('more items');
});

it('reads no import from the disk', () => {
  const path = new URL('../../../fixtures/protobuf/place.proto', import.meta.url).pathname;
  expect(() => reader(`import "${path}"; message M { field.notes.Place p = 1; }`)).toThrow('no file defines');
});

it('gives a row or a rejection for any damage', async () => {
  const whole = protobufEvent('full');
  const changes = fc.sample(fc.tuple(fc.integer({ min: 5, max: whole.length - 1 }), fc.nat(255)), {
    seed: 1,
    numRuns: 500,
  });
  const decoded = await decode(...changes.map(([at, byte]) => Buffer.from(whole).fill(byte, at, at + 1)));
  expect(new Set(decoded.map(({ reason }) => reason))).toEqual(new Set([undefined, 'not-protobuf']));
});
