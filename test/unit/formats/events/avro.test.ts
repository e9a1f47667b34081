import fc from 'fast-check';
import { expect, it } from 'vitest';
import { avroReader } from '../../../../formats/events/avro.js';

const reader = (...types) =>
  avroReader([
    JSON.stringify({ type: 'record', name: 'R', fields: types.map((type, i) => ({ name: `f${i}`, type })) }),
  ]);
const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

it("reads the specification's examples, and a block that gives its size", () => {
  const read = reader('long', 'string', { type: 'array', items: 'long' }, ['null', 'string']);
  const row = { f0: 27, f1: 'foo', f2: [3, 27], f3: 'a' };
  expect(read(bytes('36 06666f6f 04063600 020261'), 64)).toEqual(row);
  expect(read(bytes('36 06666f6f 0304063600 020261'), 64)).toEqual(row);
});

it.each([
  ['a count that nothing could hold', { type: 'array', items: 'null' }, 'feffffffffffff0f00', 'more items'],
  ['text that is cut short', 'string', '0a61', 'too soon'],
  ['a negative length', 'string', '09', 'too soon'],
  ['a branch that is not there', ['null', 'int'], '08', 'branch'],
  ['bytes after the end', 'int', '0202', 'left over'],
])('refuses %s', (_, type, hex, hint) => {
  expect(reader(type)(bytes(hex), 64)).toMatchObject({
    reason: 'not-avro',
    error: expect.stringContaining(hint),
  });
});

it('stops a recursive value at the depth limit', () => {
  const read = reader(['null', 'R']);
  expect(read(bytes('0200'), 2)).toEqual({ f0: { f0: null } });
  expect(read(Buffer.alloc(100_000, 2), 64)).toMatchObject({ reason: 'too-deep' });
});

it('gives a row or a rejection for any bytes', () => {
  const read = reader({ type: 'map', values: { type: 'array', items: ['null', 'bytes', 'R'] } }, 'double');
  const property = fc.property(fc.uint8Array({ maxLength: 40 }), (content) => {
    expect(Object.keys(read(Buffer.from(content), 8)).join()).toMatch(/^(f0,f1|reason,error)$/);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
