import { buildColumn } from '../../ml/plan/build-column.js';

/** A column of every type and layout, each with a missing value and its awkward cases. */
export const everyType = {
  schema: [
    { name: 'flag', type: 'boolean' },
    { name: 'count', type: 'int' },
    { name: 'ratio', type: 'double' },
    { name: 'seen', type: 'timestamp' },
    { name: '名 a.b', type: 'string' },
    { name: 'words', type: 'strings' },
    { name: 'dense', type: 'vector', size: 2 },
    { name: 'sparse', type: 'vector', size: 4 },
    { name: 'keyed', type: 'vector', size: 2, keys: ['no', 'yes'] },
  ],
  values: [
    [true, null, false],
    [-9007199254740991, null, 4294967296],
    [0.1, null, 2],
    [new Date('2024-02-29T12:30:45.678Z'), null, new Date('1969-12-31T23:59:59.999Z')],
    ['企鹅, "x"', null, ''],
    [['a', ''], null, []],
    [[1.5, -2], null, [0, 3]],
    [{ size: 4, indices: [1, 3], values: [5, 6] }, null, { size: 4, indices: [], values: [] }],
    [[0.25, 0.75], null, [1, 0]],
  ],
};

/** `values` holds one list for each column. */
export function partitionOf({ schema, values }, index = 0) {
  const columns = schema.map((field, i) =>
    buildColumn(field, values[i], (_row, message) => {
      throw new Error(message);
    }),
  );
  return { index, rows: values[0].length, columns };
}
