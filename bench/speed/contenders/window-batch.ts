/*
 * Computes six windows over payments that are in memory, by Millrace or by DuckDB, and sums each. Both make the same
 * payments, in no order, from whole numbers that doubles hold exactly. Prints the time and the sums as JSON.
 */
import { DuckDBInstance } from '@duckdb/node-api';
import { asNumbers, numberColumn, type Partition } from '../../../ml/columns/column.js';
import { namesOf } from '../../../ml/columns/schema.js';
import { memorySource, rowsPerPartition } from '../../../ml/columns/source.js';
import { textColumn } from '../../../ml/columns/text.js';
import { Frame } from '../../../ml/frame/frame.js';
import { threadCount } from '../../../ml/runner/execution.js';
import { frameWithWindows } from '../../../ml/windows/batch/in-memory.js';
import { PAYMENT_SCHEMA, SIX_WINDOWS, sixWindowsPlan, START_MS } from './six-windows.js';

const PRIME = 67_108_859;
const FACTORS = { created: 7_368_787, card: 15_485_863, shop: 32_452_843, amount: 49_979_687 };
/** The times then span four weeks. */
const STEP_MS = 36;

/** Enough to start any threads, which would otherwise flatter the growth. */
const WARM_UP_ROWS = 200_000;

const keysAmong = (rows: number): number[] => [Math.ceil(rows / 20), Math.ceil(rows / 1000)];

type Name = keyof typeof FACTORS;
const draw = (row: number, name: Name): number => (((row * FACTORS[name]) % PRIME) ** 2 + row) % PRIME;
const drawSql = (name: Name): string => {
  const mixed = `(range * ${FACTORS[name]} % ${PRIME})`;
  return `((${mixed} * ${mixed} + range) % ${PRIME})`;
};

function ours(rows: number): () => Promise<number[]> {
  const [cards, shops] = keysAmong(rows);
  const size = rowsPerPartition(PAYMENT_SCHEMA.length);
  const partitions = Array.from({ length: Math.ceil(rows / size) }, (_, index): Partition => {
    const own = Array.from({ length: Math.min(size, rows - index * size) }, (_, at) => index * size + at);
    const columns = [
      numberColumn(Float64Array.from(own, (row) => START_MS + STEP_MS * draw(row, 'created'))),
      textColumn(own.map((row) => `card-${draw(row, 'card') % cards}`)),
      textColumn(own.map((row) => `shop-${draw(row, 'shop') % shops}`)),
      numberColumn(Float64Array.from(own, (row) => (draw(row, 'amount') % 20_000) / 100)),
    ];
    return { index, rows: own.length, columns };
  });
  const [frame, plan] = [Frame.of(memorySource(PAYMENT_SCHEMA, partitions)), sixWindowsPlan()];
  return async () => {
    const sums = SIX_WINDOWS.map(() => 0);
    for await (const { columns } of (await frameWithWindows(frame, plan)).partitions(namesOf(plan.fields)))
      columns.forEach(
        (column, at) => (sums[at] += asNumbers(column).reduce((sum, value) => sum + (value || 0), 0)),
      );
    return sums;
  };
}

async function duckdb(rows: number): Promise<() => Promise<number[]>> {
  const [cards, shops] = keysAmong(rows);
  const settings = { threads: String(threadCount()), temp_directory: process.argv[4] };
  const connection = await (await DuckDBInstance.create(':memory:', settings)).connect();
  await connection.run(`CREATE TABLE payments AS SELECT
    ${START_MS} + ${STEP_MS} * ${drawSql('created')} AS created, 'card-' || (${drawSql('card')} % ${cards}) AS card,
    'shop-' || (${drawSql('shop')} % ${shops}) AS shop, (${drawSql('amount')} % 20000) / 100 AS amount FROM range(${rows})`);
  const windows = SIX_WINDOWS.map(({ name, aggregate, of = '*', by, overMs }) => {
    const call = aggregate === 'countDistinct' ? `count(DISTINCT ${of})` : `${aggregate}(${of})`;
    return `${call} OVER (PARTITION BY ${by.join()} ORDER BY created RANGE BETWEEN ${overMs} PRECEDING AND 1 PRECEDING) AS ${name}`;
  });
  const sums = SIX_WINDOWS.map(({ name }) => `sum(${name})::DOUBLE`);
  const query = `SELECT ${sums.join()} FROM (SELECT ${windows.join()} FROM payments)`;
  return async () => (await connection.runAndReadAll(query)).getRows()[0].map(Number);
}

const prepare = process.argv[2] === 'DuckDB' ? duckdb : ours;
const warmUp = await prepare(WARM_UP_ROWS);
await warmUp();
const compute = await prepare(Number(process.argv[3]));
const start = performance.now();
const sums = await compute();
console.log(JSON.stringify({ seconds: (performance.now() - start) / 1000, sums }));
