import { expect, it, onTestFinished, vi } from 'vitest';
import { parseBlock } from '../../../formats/csv/block.js';
import { BlockThreads } from '../../../formats/csv/threads.js';
import { rowReader } from '../../../ml/columns/values.js';
import { NOTATIONS, POINT } from '../../../ml/spelling/notation.js';

const schema = [
  { name: 'x', type: 'double' },
  { name: 'word', type: 'string' },
];
const plan = {
  dialect: { delimiter: ',', quote: '"', escape: '"', trim: false },
  width: 2,
  mostCells: 2,
  missing: [],
  columns: schema.map(({ name, type }) => ({
    name,
    isText: type === 'string',
    allowed: NOTATIONS,
    preferred: POINT,
    known: [],
  })),
};
const rowsOf = ({ rows, columns }) =>
  Array.from({ length: rows }, (_, row) => rowReader(schema, columns)(row));

// A small file is read before a thread has started, so this waits for one.
it('a CSV thread parses into the memory that it is lent, or into more if that is too small', async () => {
  const threads = new BlockThreads(1, 1);
  onTestFinished(() => threads.close());
  const parsed = (text, spare) =>
    vi.waitUntil(() => threads.offer(() => ({ block: Buffer.from(text), plan, spare })), { timeout: 20_000 });

  const { buffer } = parseBlock(Buffer.from('1,a\n'.repeat(9)), plan, false);
  const fitting = await parsed('2.5,"b,c"\n,\n-3,\n', buffer);
  expect(rowsOf(fitting)).toEqual([
    { x: 2.5, word: 'b,c' },
    { x: -3, word: null },
  ]);
  expect(new Float64Array(buffer, 0, 2)).toEqual(Float64Array.of(2.5, -3));

  const larger = await parsed('4,d\n'.repeat(999), buffer);
  expect(rowsOf(larger)).toEqual(Array(999).fill({ x: 4, word: 'd' }));
});
