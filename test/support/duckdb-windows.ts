/* An independent answer for windows, from DuckDB's window functions, and events that are hard to get right. */
import { DuckDBInstance } from '@duckdb/node-api';
import { randomStream, uniformAt } from '../../ml/random.js';

export const AWKWARD_SCHEMA = [
  { name: 't', type: 'timestamp' },
  { name: 'card', type: 'string' },
  { name: 'shop', type: 'double' },
  { name: 'amount', type: 'double' },
  { name: 'kind', type: 'string' },
];

const KINDS = [
  'ok',
  'ok',
  'ok',
  'refund',
  '',
  'é',
  '\u{1F600}',
  '\uFF5E',
  'a longer kind, '.repeat(10),
  null,
];

/**
 * Rows of AWKWARD_SCHEMA, in the order of their times. The times are whole steps apart, so there are ties, and events
 * exactly on the edges of any window of whole steps. One card has half of them. Any value but the time may be null.
 */
export function awkwardEvents(
  seed,
  count,
  { cards = 20, stepMs = 1000, startMs = Date.UTC(2024, 0, 1) } = {},
) {
  const stream = randomStream(seed);
  let [drawn, time] = [0, startMs];
  const draw = () => uniformAt(stream, drawn++);
  const pick = (choices) => choices[Math.floor(draw() * choices.length)];
  return Array.from({ length: count }, () => {
    time += stepMs * (draw() < 0.005 ? 100 : pick([0, 0, 1, 1, 1, 2]));
    const card = draw() < 0.5 ? 'hot' : `card-${Math.floor(draw() ** 2 * cards)}`;
    return {
      t: new Date(time),
      card: draw() < 0.05 ? pick([null, '', '7', '7.0']) : card,
      shop: pick([0, -0, 1, 2, 7, 7.5, 2 ** 40, null]),
      amount: draw() < 0.2 ? pick([null, null, 0, -0, 5, 5, -5]) : Math.round(draw() * 20_000 - 2000) / 100,
      kind: draw() < 0.2 ? `kind-${Math.floor(draw() * count)}` : pick(KINDS),
    };
  });
}

/** Every aggregate, over three keys, for AWKWARD_SCHEMA. `steps` is the length of the longest. */
export function awkwardWindows(steps = 200, stepMs = 1000) {
  const [long, short] = [steps * stepMs, Math.ceil(steps / 20) * stepMs];
  const ofAmount = ['count', 'sum', 'avg', 'min', 'max', 'stddev', 'first', 'last', 'countDistinct'].map(
    (aggregate) => [`${aggregate}_amount`, { aggregate, of: 'amount', by: 'card', overMs: long }],
  );
  const ofKind = ['min', 'max', 'first', 'last', 'countDistinct'].map((aggregate) => [
    `${aggregate}_kind`,
    { aggregate, of: 'kind', by: 'card', overMs: long - short, delayMs: short },
  ]);
  return {
    n: { aggregate: 'count', by: 'card', overMs: short },
    n_ok: { aggregate: 'count', where: "kind = 'ok'", by: 'card', overMs: long },
    ...Object.fromEntries([...ofAmount, ...ofKind]),
    shop_cards: { aggregate: 'countDistinct', of: 'card', by: 'shop', overMs: long, delayMs: stepMs },
    shop_mean: { aggregate: 'avg', of: 'amount', where: 'amount > 0', by: 'shop', overMs: short },
    pair_sum: { aggregate: 'sum', of: 'amount', by: ['card', 'shop'], overMs: long },
    pair_latest: { aggregate: 'max', of: 't', by: ['card', 'shop'], overMs: short },
  };
}

const SQL_TYPES = {
  string: 'VARCHAR',
  double: 'DOUBLE',
  int: 'DOUBLE',
  timestamp: 'BIGINT',
  boolean: 'BOOLEAN',
};

function windowSql({ aggregate, of = '1', where = 'true', by, overMs, delayMs = 0 }, time) {
  const keys = [by].flat().map((name) => `"${name}"`);
  const value = `CASE WHEN ${where} THEN ${of} END`;
  const over = `OVER (PARTITION BY ${keys.join(', ')} ORDER BY "${time}"
    RANGE BETWEEN ${delayMs + overMs} PRECEDING AND ${delayMs + 1} PRECEDING)`;
  // Of events at one instant, the first is the one with the least value, and the last the one with the greatest.
  const timed = `CASE WHEN ${value} IS NOT NULL THEN {'at': "${time}", 'v': ${value}} END`;
  const call = {
    first: `(min(${timed}) ${over}).v`,
    last: `(max(${timed}) ${over}).v`,
    stddev: `stddev_samp(${value}) ${over}`,
    countDistinct: `count(DISTINCT ${value}) ${over}`,
  }[aggregate];
  const hasKey = keys.map((key) => `${key} IS NOT NULL`).join(' AND ');
  const empty = aggregate.startsWith('count') ? 0 : 'NULL';
  return `CASE WHEN ${hasKey} THEN ${call ?? `${aggregate}(${value}) ${over}`} ELSE ${empty} END`;
}

/**
 * For each row, in order, its windows by name. `windows` is as `planOf` takes it, and `of` and `where` must mean the same
 * in DuckDB. A timestamp comes back in milliseconds.
 */
export async function duckdbWindows(schema, rows, windows, time = 't') {
  const instance = await DuckDBInstance.create(':memory:', {
    threads: '1',
    autoinstall_known_extensions: 'false',
  });
  const connection = await instance.connect();
  try {
    const columns = schema.map(({ name, type }) => `"${name}" ${SQL_TYPES[type]}`);
    await connection.run(`CREATE TABLE events (_row INTEGER, ${columns.join(', ')})`);
    const appender = await connection.createAppender('events');
    rows.forEach((row, place) => {
      appender.appendInteger(place);
      for (const { name, type } of schema) {
        const value = row[name] ?? null;
        if (value === null || Number.isNaN(value)) appender.appendNull();
        else if (type === 'timestamp') appender.appendBigInt(BigInt(new Date(value).getTime()));
        else if (type === 'string') appender.appendVarchar(String(value));
        else if (type === 'boolean') appender.appendBoolean(value);
        else appender.appendDouble(Number(value));
      }
      appender.endRow();
    });
    appender.closeSync();
    const selected = Object.entries(windows).map(
      ([name, window]) => `${windowSql(window, time)} AS "${name}"`,
    );
    const result = await connection.runAndReadAll(`SELECT ${selected.join(', ')} FROM events ORDER BY _row`);
    return result
      .getRowObjects()
      .map((row) =>
        Object.fromEntries(
          Object.entries(row).map(([name, value]) => [
            name,
            typeof value === 'bigint' ? Number(value) : value,
          ]),
        ),
      );
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** The first few differences from DuckDB's rows. Sums, means and deviations may be 1e-9 off, and the rest not at all. */
export function windowMismatches(actual, expected, windows) {
  if (actual.length !== expected.length) return [`${actual.length} rows, not ${expected.length}`];
  const found = expected.flatMap((row, place) =>
    Object.entries(windows).flatMap(([name, { aggregate }]) => {
      const [given, wanted] = [actual[place][name], row[name]];
      const value = given instanceof Date ? given.getTime() : given;
      const isRounded =
        ['sum', 'avg', 'stddev'].includes(aggregate) && typeof value === 'number' && wanted !== null;
      const isNear = isRounded && Math.abs(value - wanted) <= 1e-9 * Math.max(1, Math.abs(wanted));
      return value === wanted || isNear ? [] : [`row ${place}, ${name}: ${value}, not ${wanted}`];
    }),
  );
  return found.slice(0, 10);
}
