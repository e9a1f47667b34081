import { randomUUID } from 'node:crypto';
import { afterEach, expect, it, vi } from 'vitest';
import { encodePartition } from '../../../formats/arrow/partition.js';
import { read } from '../../../formats/read.js';
import { writeRows } from '../../../formats/write.js';
import { openStore } from '../../../infra/object-store/open-store.js';
import { toDense } from '../../../ml/columns/column.js';
import { everyType, partitionOf } from '../../support/every-type.js';
import { describeWithPython, runPython } from '../../support/python.js';
import { bytesOf, readText, streamOf } from '../../support/reading.js';
import { describeWithStack, stackEnv } from '../../support/stack.js';

afterEach(() => vi.unstubAllEnvs());

const OPEN = `
import json, sys, pyarrow as pa, pyarrow.parquet as pq
data = pa.BufferReader(sys.stdin.buffer.read())
table = pq.read_table(data) if sys.argv[1] == 'parquet' else pa.ipc.open_file(data).read_all()
table.validate(full=True)
plain = lambda column: column.cast(pa.int64()) if pa.types.is_timestamp(column.type) else column
print(json.dumps({
    'names': table.column_names,
    'types': [str(field.type) for field in table.schema],
    'values': [plain(column).to_pylist() for column in table.columns],
}))`;

const opened = async (format, input) => JSON.parse(await runPython(OPEN, { args: [format], input }));
const written = (format, fields, partitions) => bytesOf(writeRows(format, fields, streamOf(partitions)));

const { schema } = everyType;
const partition = partitionOf(everyType);
const names = schema.map(({ name }) => name);
const values = everyType.values
  .with(3, [1709209845678, null, -1])
  .with(8, [{ no: 0.25, yes: 0.75 }, null, { no: 1, yes: 0 }]);
const types = (item, dense) => [
  'bool',
  'int64',
  'double',
  'timestamp[ms, tz=UTC]',
  'string',
  `list<${item}: string>`,
  dense,
  `struct<size: int32, indices: list<${item}: int32>, values: list<${item}: double>>`,
  'struct<no: double, yes: double>',
];
const TYPES = {
  arrow: types('item', 'fixed_size_list<item: double>[2]'),
  parquet: types('element', 'list<element: double>'),
};

describeWithPython('pyarrow', () => {
  it('opens a stored partition', async () => {
    expect(await opened('arrow', encodePartition(schema, partition))).toEqual({
      names,
      types: TYPES.arrow,
      values,
    });
  });

  it.each(['arrow', 'parquet'])('opens %s output, though a vector changes its layout', async (format) => {
    const sparse = { size: 2, indices: [0, 1], values: [1.5, -2] };
    const changed = partitionOf({ schema, values: everyType.values.with(6, [sparse, null, [0, 3]]) }, 1);
    changed.columns[7] = toDense(changed.columns[7]);
    expect(await opened(format, await written(format, schema, [partition, changed]))).toEqual({
      names,
      types: TYPES[format],
      values: values.map((column) => [...column, ...column]),
    });
  });

  it.each(['arrow', 'parquet'])('opens %s output that has no rows', async (format) => {
    expect(await opened(format, await written(format, schema, []))).toMatchObject({
      names,
      values: names.map(() => []),
    });
  });

  it.each(['arrow', 'parquet'])('opens %s output of a large CSV file', async (format) => {
    const ids = Array.from({ length: 70_000 }, (_, i) => i);
    const columns = [
      ids,
      ids.map((i) => i / 8),
      ids.map((i) => (i % 5 ? `t${i % 9}` : null)),
      ids.map((i) => i % 3 === 0),
    ];
    const frame = await readText(
      `a,b,c,d\n${ids.map((i) => columns.map((column) => column[i]).join()).join('\n')}`,
    );
    const bytes = await bytesOf(writeRows(format, frame.schema, frame.partitions()));
    expect((await opened(format, bytes)).values).toEqual(columns);
  });
});

describeWithStack('read', () => {
  it('reads an S3 object, twice if a column widens', async () => {
    for (const [name, value] of Object.entries(stackEnv)) vi.stubEnv(name, value);
    const folder = `${stackEnv.MILLRACE_STORE}/${randomUUID()}`;
    await (await openStore(folder)).put('late.csv', Buffer.from(`code\n${'1.50\n'.repeat(50_000)}A7\n`));
    const rows = await (await read(`${folder}/late.csv`)).collect();
    expect([rows.length, rows[0], rows.at(-1)]).toEqual([50_001, { code: '1.50' }, { code: 'A7' }]);
  });
});
