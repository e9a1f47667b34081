import { describe, expect, it } from 'vitest';
import { parsePath, pathName, type Path } from '../../../../ml/columns/path.js';
import type { Schema } from '../../../../ml/columns/schema.js';
import { memorySource } from '../../../../ml/columns/source.js';
import { SQL, type SqlType } from '../../../../ml/columns/sql-type.js';
import { Frame } from '../../../../ml/frame/frame.js';
import { buildColumn } from '../../../../ml/plan/build-column.js';
import { pathFields, routeOf, withPaths } from '../../../../ml/plan/paths.js';

const struct = (fields: Record<string, SqlType>): SqlType => ({
  kind: 'struct',
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});
const user = struct({ age: SQL.bigint, 'a.b': SQL.string, born: SQL.date, length: SQL.double });
const schema: Schema = [
  { name: 'user', type: 'string', sqlType: user },
  { name: 'items', type: 'string', sqlType: { kind: 'array', item: struct({ price: SQL.double }) } },
  { name: 'attrs', type: 'string', sqlType: { kind: 'map', value: SQL.bigint } },
  { name: 'tags', type: 'strings' },
  { name: 'at', type: 'vector', size: 2 },
  { name: 'user.length', type: 'int' },
];
const cells = [
  ['{"age":30,"a.b":"x","born":"1990-01-02"}', '{"age":-999}', null],
  ['[{"price":1.5},{"price":2}]', '[]', '[null]'],
  ['{"k":1,"K":2}', '{"K":3}', null],
  [['a'], [], null],
  [[1, 2], { size: 2, indices: [0], values: [5] }, null],
  [1, 2, 3],
];
const columns = schema.map((field, i) => buildColumn(field, cells[i], expect.unreachable));
const frame = Frame.of(memorySource(schema, [{ index: 0, rows: 3, columns }]));

describe('paths', () => {
  it.each<[Path, string]>([
    [['items', 0, 'price'], 'items[0].price'],
    [['user', 'first name'], 'user.first name'],
    [['a.b', 'c[0]', 'd`e', ''], '`a.b`.`c[0]`.`d``e`.``'],
    [['a..b'], 'a..b'],
  ])('spells %j as %s, and back', (path, name) => {
    expect(pathName(path)).toBe(name);
    expect(parsePath(name)).toEqual(path);
  });

  it('makes a column of the longest start that is plain navigation, unless there is one', () => {
    const wanted = ['USER.Age', 'user.length', 'other.x', ['items', 'price'], ['items', 0], ['user', 'born']];
    expect(pathFields(schema, wanted as (string | Path)[])).toEqual([
      { name: 'user.age', type: 'int' },
      { name: 'items[0]', type: 'string', sqlType: struct({ price: SQL.double }) },
      { name: 'user.born', type: 'timestamp', sqlType: SQL.date },
    ]);
  });

  it('says what is wrong with a path', () => {
    expect(() => pathFields(schema, ['user.agee'])).toThrow(
      '"user" has no field "agee". Did you mean "age"?',
    );
    expect(() => pathFields(schema, ['items.price'])).toThrow('as in "items[0].price"');
    expect(() => pathFields(schema, ['user.age.x'])).toThrow('"user.age" has type bigint');
  });

  it('reads the leaves, with the words for no value', async () => {
    const expected = {
      'user.age': [30, null, null],
      'user.`a.b`': ['x', null, null],
      'user.born': [new Date('1990-01-02'), null, null],
      'items[1].price': [2, null, null],
      "attrs['k']": [1, null, null],
      'attrs.K': [2, 3, null],
      'tags[0]': ['a', null, null],
      'at[1]': [2, 0, null],
    };
    const names = Object.keys(expected);
    const rows = await frame.with(withPaths(schema, names, ['-999'])).collect();
    expect(Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])]))).toEqual(expected);
  });

  it('keeps the gaps of a nested list of texts, and spells its other items', async () => {
    const mixed = Frame.fromRows([{ user: { tags: ['a', null, 1, { b: true }] } }]);
    const [row] = await mixed.with(withPaths(mixed.schema, ['user.tags'])).collect();
    expect(row['user.tags']).toEqual(['a', null, '1', '{"b":true}']);
  });

  it('finds where a path column came from', () => {
    const whole = frame.with(withPaths(schema, ['items[0]', 'items[0].price'])).schema;
    expect(routeOf(whole, 'items[0].price')).toMatchObject({ root: 'items', steps: [0, 'price'] });
    expect(routeOf([...schema, { name: 'user.x', type: 'int' }], 'user.x')).toBeUndefined();
  });
});
