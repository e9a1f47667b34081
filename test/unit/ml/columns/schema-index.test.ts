import { expect, test } from 'vitest';
import { fieldOf, namesOf, placeOf, slotAt, withFields } from '../../../../ml/columns/schema.js';
import { slotIndex, unfoldedSlots } from '../../../../ml/feature/slots.js';
import { Frame } from '../../../../ml/frame/frame.js';

const fields = (...names) => names.map((name) => ({ name, type: 'double' }));

test('schemas that grow from one do not see each other’s columns', () => {
  const base = fields('a');
  const [left, right] = [withFields(base, fields('b', 'c')), withFields(base, fields('c', 'd', 'b'))];
  for (const schema of [base, left, right])
    expect(namesOf(schema).map((name) => placeOf(schema, name))).toEqual([...schema.keys()]);
  expect(() => withFields(left, fields('b'))).toThrow('already exists');
  expect(() => withFields(right, fields('b'))).toThrow('already exists');
  expect(namesOf(withFields(left, fields('d')))).toEqual(['a', 'b', 'c', 'd']);
  expect(() => fieldOf(base, 'b')).toThrow('there is no column "b"');
});

test('a schema that its owner changes is searched as it now is', () => {
  const schema = fields('a', 'b');
  expect(placeOf(schema, 'a')).toBe(0);
  schema.reverse().push(...fields('c'));
  expect(['a', 'b', 'c'].map((name) => placeOf(schema, name))).toEqual([1, 0, 2]);
});

test('sorting a frame’s schema moves no values', async () => {
  const frame = Frame.fromRows([{ b: 1, a: 2 }]);
  frame.schema.reverse();
  expect(await frame.select('a', 'b').collect()).toEqual([{ a: 2, b: 1 }]);
});

test('slots are found as in the unfolded list, past empty runs and repeated names', () => {
  const slots = [
    { name: 'none', count: 0 },
    { name: 'x_1' },
    { name: 'x', count: 3 },
    { name: 'none', count: 0 },
    { name: 'x_2' },
    { name: 'x', count: 5 },
    { name: 'x' },
  ];
  const field = { name: 'v', type: 'vector', size: 11, slots };
  const names = unfoldedSlots(field).map(({ name }) => name);
  expect(names.map((_, index) => slotAt(field, index).name)).toEqual(names);
  for (const name of [...names, 'x_5', 'none', 'none_0'])
    expect(slotIndex(field, name)).toBe(names.indexOf(name));
  expect(() => slotAt(field, 11)).toThrow('has no slot 11');
});
