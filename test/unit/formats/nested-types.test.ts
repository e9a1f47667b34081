import { describe, expect, it } from 'vitest';
import { Frame, read } from '../../../index.js';
import { sqlTypeName } from '../../../ml/columns/sql-type.js';
import { pathFields } from '../../../ml/plan/paths.js';
import { temporaryFolder } from '../../support/folder.js';
import { readText } from '../../support/reading.js';

const typesOf = ({ schema }: Frame) =>
  schema.map(({ type, sqlType }) => (sqlType ? sqlTypeName(sqlType) : type));
const lines = (...values: unknown[]) => values.map((v) => `${JSON.stringify({ id: 1, v })}\n`).join('');
const typeOf = async (text: string, options = {}) =>
  typesOf(await readText(text, { format: 'jsonl', ...options }))[1];

describe('the types of nested JSON', () => {
  // As spark.read.json gives them, but that a field of nothing but nulls is a string there.
  it.each([
    [[{ a: 1 }, { a: 2.5, b: true }, null], 'struct<a:double,b:boolean>'],
    [[{ a: 1 }, { a: 'x' }, { a: {} }], 'struct<a:string>'],
    [[{ a: 1, b: '', c: null }, { a: '' }], 'struct<a:bigint,b:string,c:void>'],
    [[[], [{ p: [[1], [2]] }, null]], 'array<struct<p:array<array<bigint>>>>'],
    [[[1], [2, 3]], 'array<bigint>'],
    [[{ a: 1 }, [1]], 'string'],
  ])('finds for %j the type %s', async (values, type) => {
    expect(await typeOf(lines(...values))).toBe(type);
  });

  it('keeps a long id exact, and passes over the words for no value', async () => {
    expect(await typeOf('{"id":1,"v":{"id":9007199254740993}}\n')).toBe('struct<id:wide bigint>');
    expect(await typeOf(lines({ a: 1 }, { a: '-' }, '-'), { missing: ['-'] })).toBe('struct<a:bigint>');
  });

  it('takes "n/a" for no value beside other kinds, as a column does', async () => {
    expect(await typeOf(lines({ a: 'n/a', b: 'NA' }, { a: 1 }, 'N/A'))).toBe('struct<a:bigint,b:string>');
  });

  it('makes a map of an object with over 1,000 keys, and text of what lies 16 levels down', async () => {
    const keyed = Array.from({ length: 1001 }, (_, i) => ({ [`k${i}`]: { n: i ? i : 0.5 } }));
    expect(await typeOf(lines(...keyed))).toBe('map<string,struct<n:double>>');
    expect(await typeOf(lines(...keyed.slice(1)))).toMatch(/^struct<k1:/);
    const deep = Array.from({ length: 30 }).reduce((a) => ({ a }), 1);
    expect(await typeOf(lines(deep))).toBe(`${'struct<a:'.repeat(16)}string${'>'.repeat(16)}`);
  });

  it('names the line that keeps a column from nesting', async () => {
    const { schema } = await readText(lines({ a: 1 }, 'unknown'));
    expect(() => pathFields(schema, ['v.a'])).toThrow('line 2 holds "unknown", which is not an object');
  });

  it.each([
    [[{ a: 1 }, { a: 0.5, b: 'x' }, null], 'struct<a:double,b:string>'],
    [[[], [1, 2], [3]], 'array<bigint>'],
    [[{ a: 1 }, 'x'], 'string'],
  ])('joins the files %j as %s', async (values, type) => {
    const files = values.map((value, i) => [`${i}.jsonl`, lines(value, value)]);
    expect(typesOf(await read(temporaryFolder(Object.fromEntries(files))))[1]).toBe(type);
  });
});

describe('a frame of nested objects', () => {
  const frame = Frame.fromRows([
    { user: { age: 3, seen: new Date(0), tags: ['a'] }, items: [{ price: 1 }] },
    { user: null, items: [] },
  ]);

  it('holds their JSON, and describes their leaves', async () => {
    expect(await frame.collect(1)).toEqual([
      { user: '{"age":3,"seen":"1970-01-01T00:00:00.000Z","tags":["a"]}', items: '[{"price":1}]' },
    ]);
    expect((await frame.describe()).columns.flatMap(({ leaves }) => leaves)).toEqual([
      { name: 'user.age', type: 'int' },
      { name: 'user.seen', type: 'timestamp' },
      { name: 'user.tags', type: 'strings' },
      { name: 'items[0].price', type: 'int' },
    ]);
  });

  it('keeps a type only while it holds', () => {
    expect(typesOf(frame.fillna({ user: 'nobody', items: '[]' }))).toEqual([
      'string',
      'array<struct<price:bigint>>',
    ]);
    expect(typesOf(frame.cast({ user: 'string' }))[0]).toBe('string');
  });

  it('refuses a row of another kind, and a circle', () => {
    expect(() => Frame.fromRows([{ a: { b: 1 } }, { a: 2 }])).toThrow('rows[1]: column "a" holds 2');
    const circle: Record<string, unknown> = {};
    circle.self = circle;
    expect(() => Frame.fromRows([{ circle }])).toThrow('an object that has no JSON form');
  });
});
