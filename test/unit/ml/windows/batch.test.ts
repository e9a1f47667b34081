import { describe, expect, test } from 'vitest';
import { Frame } from '../../../../index.js';
import { memorySource } from '../../../../ml/columns/source.js';
import { buildColumn } from '../../../../ml/plan/build-column.js';
import { randomStream, uniformAt } from '../../../../ml/random.js';
import { SINCE_START } from '../../../../ml/windows/batch/columns.js';
import { eventSource } from '../../../../ml/windows/batch/event-source.js';
import { frameWithWindows, memoryExchange, roundsInTurn } from '../../../../ml/windows/batch/in-memory.js';
import { shuffledWindows } from '../../../../ml/windows/batch/shuffle.js';
import { sortEvents } from '../../../../ml/windows/batch/sort.js';
import { pack, unpack } from '../../../../runtime/serialiser.js';
import {
  AWKWARD_SCHEMA,
  awkwardEvents,
  awkwardWindows,
  duckdbWindows,
  windowMismatches,
} from '../../../support/duckdb-windows.js';
import { planOf } from '../../../support/windows.js';

function shuffled(rows, seed) {
  const draws = rows.map((row, at) => [uniformAt(randomStream(seed, 1), at), row]);
  return draws.sort(([a], [b]) => a - b).map(([, row]) => row);
}

function frameOf(rows, size = 100, schema = AWKWARD_SCHEMA) {
  const partitions = Array.from({ length: Math.max(1, Math.ceil(rows.length / size)) }, (_, index) => {
    const own = rows.slice(index * size, (index + 1) * size);
    const columns = schema.map((field) =>
      buildColumn(
        field,
        own.map((row) => row[field.name] ?? null),
        (_row, why) => expect.fail(why),
      ),
    );
    return { index, rows: own.length, columns };
  });
  return Frame.of(memorySource(schema, partitions));
}

/** Through an exchange that holds bytes, as the journal does. Also gives the most events that a cell had. */
async function inCells(frame, plan, sizes) {
  const held = memoryExchange();
  let largest = 0;
  const exchange = {
    write: (entries) => held.write(entries.map(([name, value]) => [name, pack(value)])),
    async read(names, isLastUse) {
      const values = (await held.read(names, isLastUse)).map(unpack);
      if (isLastUse)
        largest = Math.max(
          largest,
          values.reduce((sum, { rows }) => sum + rows.length, 0),
        );
      return values;
    },
  };
  const source = await shuffledWindows(plan, eventSource(plan, frame), {
    sizes,
    exchange,
    round: roundsInTurn(),
  });
  return { rows: await Frame.of(source).collect(), largest };
}

const windowsOf = async (frame, plan, history) =>
  (await frameWithWindows(frame, plan, history)).select(plan.fields.map(({ name }) => name)).collect();

describe('windows over a batch', () => {
  test.each([1, 2, 3])(
    "are DuckDB's in any order, and the same bits however the work is cut (seed %i)",
    async (seed) => {
      const windows = {
        ...awkwardWindows(20 * seed ** 2),
        kinds: { aggregate: 'countDistinct', of: 'kind', by: 'shop', overMs: 60_000 },
      };
      const plan = planOf(AWKWARD_SCHEMA, windows);
      const events = seed === 1 ? awkwardEvents(seed, 1200) : shuffled(awkwardEvents(seed, 1200), seed);
      const whole = await windowsOf(frameOf(events, 1200), plan);
      expect(windowMismatches(whole, await duckdbWindows(AWKWARD_SCHEMA, events, windows), windows)).toEqual(
        [],
      );

      const { rows } = await inCells(frameOf(events), plan, {
        chunkPartitions: 2 + seed,
        buckets: 3 * seed,
        cellRows: 40,
      });
      const ownColumns = (row) => Object.fromEntries(plan.fields.map(({ name }) => [name, row[name]]));
      expect(JSON.stringify(rows.map(ownColumns))).toBe(JSON.stringify(whole));
    },
  );

  test('keep a cell small when one key has half the rows', async () => {
    const plan = planOf(AWKWARD_SCHEMA, { n: { aggregate: 'count', by: 'card', overMs: 20_000 } });
    const frame = frameOf(shuffled(awkwardEvents(4, 8000), 4), 2000);
    const { rows, largest } = await inCells(frame, plan, { chunkPartitions: 1, buckets: 16, cellRows: 500 });
    expect(largest).toBeLessThan(1000);
    expect(rows.map(({ n }) => n)).toEqual((await windowsOf(frame, plan)).map(({ n }) => n));
  });

  const sums = planOf(AWKWARD_SCHEMA, {
    total: { aggregate: 'sum', of: 'amount', by: 'card', overMs: 2000 },
  });
  const at = (second, amount, card = 'a') => ({ t: new Date(1000 * second), card, amount });

  test('have the right sum again once 1e17 has left', async () => {
    const frame = frameOf([at(0, 1e17), at(1, 1), at(2, 2), at(3, 4), at(4, 0)]);
    expect((await windowsOf(frame, sums)).map(({ total }) => total)).toEqual([null, 1e17, 1e17, 3, 6]);
  });

  test('cover a history whose keys are numbers, and replace a column of their name', async () => {
    const frame = Frame.fromRows([{ ...at(2, 1, '7'), total: 99 }]);
    const history = Frame.fromRows([at(0, 5, 7), at(1, 6, 8), { ...at(1, 9, 7), t: null }]);
    expect(await windowsOf(frame, sums, [history])).toEqual([{ total: 5 }]);
  });

  test('fail for a row with no time, and give nothing for no rows', async () => {
    await expect(windowsOf(frameOf([at(0, 1), { card: 'a' }]), sums)).rejects.toThrow('"t" is missing');
    expect(await windowsOf(frameOf([]), sums)).toEqual([]);
  });

  test('tell how long after the earliest event each row is', async () => {
    const { rows } = await inCells(frameOf([at(7, 1), at(5, 1, null), at(6, 1)], 1), sums, {
      chunkPartitions: 1,
      buckets: 2,
    });
    expect(rows.map((row) => row[SINCE_START.name])).toEqual([2000, 0, 1000]);
  });
});

test('events are sorted by time however their times are spread', () => {
  const times = Float64Array.from(shuffled([...Array(3000).keys()], 5), (n) =>
    n % 3 ? 1.7e12 + (n % 700) / 8 : (-1.01) ** n,
  );
  const sorted = sortEvents(new Int32Array(4 * times.length), times);
  expect(sorted.times).toEqual(times.toSorted());
  expect(Float64Array.from(sorted.order, (row) => times[row])).toEqual(sorted.times);
});
