/*
 * Windows over events in any order and of any number, in rounds whose items can run anywhere:
 *
 * 1. If they do not fit in memory, each chunk of partitions is sampled, to find the buckets that must be cut.
 * 2. Each chunk deals its events into a piece for each cell (cells.ts).
 * 3. Each cell joins its pieces, slides its windows (slide.ts), and hands each chunk its rows' values.
 * 4. A chunk's values are put back in its rows' order when one of its partitions is loaded.
 *
 * An aggregate depends on its events alone, so the bits are the same however the work is cut. In memory the same rounds
 * run with small cells, which keeps the sorting and sliding within the processor's cache.
 */
import { asNumbers, numberColumn, type Column } from '../../columns/column.js';
import { concat } from '../../columns/concat.js';
import type { Source } from '../../columns/source.js';
import { take } from '../../columns/take.js';
import { textColumn } from '../../columns/text.js';
import type { PlannedWindow, WindowEvents, WindowPlan } from '../plan.js';
import { BORROWED, Cells, sampleKeys, type KeySample, type Piece } from './cells.js';
import { batchSchema } from './columns.js';
import { joinedColumns, joinedEvents, type EventSource } from './event-source.js';
import type { WorkSizes } from './sizes.js';
import { slideWindows, type EventValues } from './slide.js';

const SAMPLES_PER_CELL = 256;

/** Where the rounds leave things for each other. A name's value is always the same, and survives `structuredClone`. */
export interface Exchange {
  write(entries: readonly (readonly [name: string, value: unknown])[]): Promise<void>;
  /** With `isLastUse`, only a retry would ask for them again. */
  read(names: readonly string[], isLastUse?: boolean): Promise<unknown[]>;
}

export interface Shuffle {
  readonly sizes: WorkSizes;
  readonly exchange: Exchange;
  /** Does each of a round's items, and gives their results in order. */
  round<Result>(
    name: 'sample' | 'deal' | 'slide',
    count: number,
    work: (item: number) => Promise<Result>,
  ): Promise<Result[]>;
}

/** What a chunk keeps of its events. */
interface ChunkNotes {
  readonly rowsByPartition: readonly number[];
  readonly times: Float64Array;
  readonly errors: ReadonlyMap<number, string>;
}

interface Values {
  readonly rows: Int32Array;
  readonly columns: readonly Column[];
}

const upTo = (length: number): number[] => Array.from({ length }, (_, item) => item);

function joinedInts(parts: readonly Int32Array[]): Int32Array {
  const joined = new Int32Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

const joinedValues = (parts: readonly EventValues[]): EventValues =>
  parts[0] instanceof Int32Array ? joinedInts(parts as Int32Array[]) : joinedColumns(parts as Column[]);

const sliced = (column: Column, first: number, end: number): Column =>
  column.kind === 'number'
    ? numberColumn(column.values.subarray(first, end))
    : concat([{ column, first, end }]);

function earliest(times: Float64Array): number {
  let least = Infinity;
  for (let row = 0; row < times.length; row++) if (times[row] < least) least = times[row];
  return least;
}

/** A row that no cell has, since it lacks a key or a time, has an empty window. */
function inRowOrder(
  { aggregate, field }: PlannedWindow,
  place: number,
  parts: readonly Values[],
  count: number,
): Column {
  if (field.type === 'string') {
    const sources = new Int32Array(count).fill(-1);
    joinedInts(parts.map(({ rows }) => rows)).forEach((row, at) => {
      if (row !== BORROWED) sources[row] = at;
    });
    return take(joinedColumns(parts.map(({ columns }) => columns[place])), sources);
  }
  const ordered = new Float64Array(count).fill(
    aggregate === 'count' || aggregate === 'countDistinct' ? 0 : NaN,
  );
  for (const { rows, columns } of parts) {
    const values = asNumbers(columns[place]);
    for (let at = 0; at < rows.length; at++) if (rows[at] !== BORROWED) ordered[rows[at]] = values[at];
  }
  return numberColumn(ordered);
}

function errorColumn(errors: ReadonlyMap<number, string>, length: number): Column {
  if (errors.size > 0) return textColumn(Array.from({ length }, (_, row) => errors.get(row) ?? null));
  const [offsets, nulls] = [new Int32Array(length + 1), new Uint8Array(length).fill(1)];
  return { kind: 'text', length, offsets, bytes: new Uint8Array(0), nulls };
}

class ShuffledWindows {
  private readonly chunks: number;
  private cells: readonly Cells[] = [];
  private startMs = Infinity;
  private gathered?: { chunk: number; result: Promise<{ starts: number[]; columns: Column[] }> };

  constructor(
    private readonly plan: WindowPlan,
    private readonly events: EventSource,
    private readonly shuffle: Shuffle,
  ) {
    this.chunks = Math.ceil(events.partitionCount / shuffle.sizes.chunkPartitions);
  }

  async run(): Promise<Source> {
    const { plan, shuffle, chunks } = this;
    this.cells = await this.layOut();
    this.startMs = earliest(
      Float64Array.from(await shuffle.round('deal', chunks, (chunk) => this.deal(chunk))),
    );
    const all = this.cells.flatMap(({ count }, group) => upTo(count).map((cell) => [group, cell] as const));
    await shuffle.round('slide', all.length, (item) => this.slide(...all[item]));
    return {
      schema: batchSchema(plan),
      partitionCount: this.events.partitionCount,
      load: async (index, places) => {
        const { chunkPartitions } = shuffle.sizes;
        const chunk = Math.floor(index / chunkPartitions);
        if (this.gathered?.chunk !== chunk) this.gathered = { chunk, result: this.gather(chunk) };
        const { starts, columns } = await this.gathered.result;
        const [first, end] = starts.slice(index % chunkPartitions);
        return {
          index,
          rows: end - first,
          columns: places.map((place) => sliced(columns[place], first, end)),
        };
      },
    };
  }

  private async load(chunk: number): Promise<WindowEvents[]> {
    const { chunkPartitions } = this.shuffle.sizes;
    const end = Math.min(this.events.partitionCount, (chunk + 1) * chunkPartitions);
    const parts: WindowEvents[] = [];
    for (let index = chunk * chunkPartitions; index < end; index++) parts.push(await this.events.load(index));
    return parts;
  }

  private async layOut(): Promise<Cells[]> {
    const { groups } = this.plan;
    const { buckets, cellRows = Infinity } = this.shuffle.sizes;
    const every = Math.max(1, cellRows / SAMPLES_PER_CELL);
    const sample = async (chunk: number): Promise<KeySample[]> => {
      const events = joinedEvents(await this.load(chunk));
      return groups.map((_, group) => sampleKeys(events, group, buckets, every));
    };
    const samples = cellRows === Infinity ? [] : await this.shuffle.round('sample', this.chunks, sample);
    const perCell = Math.min(cellRows, SAMPLES_PER_CELL);
    return groups.map(
      (each, group) =>
        new Cells(
          group,
          each,
          buckets,
          samples.map((ofChunk) => ofChunk[group]),
          perCell,
        ),
    );
  }

  /** Gives the chunk's earliest time. */
  private async deal(chunk: number): Promise<number> {
    const { exchange } = this.shuffle;
    const parts = await this.load(chunk);
    const events = joinedEvents(parts);
    const notes: ChunkNotes = {
      rowsByPartition: parts.map(({ count }) => count),
      times: events.times,
      errors: events.errors,
    };
    await exchange.write([[`notes-${chunk}`, notes]]);
    for (const [group, cells] of this.cells.entries())
      await exchange.write(
        cells.deal(events).map((piece, cell) => [`events-${group}-${cell}-${chunk}`, piece]),
      );
    return earliest(events.times);
  }

  private async slide(group: number, cell: number): Promise<void> {
    const { exchange } = this.shuffle;
    const names = upTo(this.chunks).map((chunk) => `events-${group}-${cell}-${chunk}`);
    const pieces = (await exchange.read(names, true)) as Piece[];
    const columns = slideWindows(this.plan.groups[group], {
      hashes: joinedInts(pieces.map(({ hashes }) => hashes)),
      times: asNumbers(joinedColumns(pieces.map(({ times }) => numberColumn(times)))),
      values: pieces[0].values.map((_, place) => joinedValues(pieces.map(({ values }) => values[place]))),
    });
    let end = 0;
    await exchange.write(
      pieces.map(({ rows }, chunk): [string, Values] => {
        const first = end;
        end += rows.length;
        return [
          `values-${group}-${cell}-${chunk}`,
          { rows, columns: columns.map((column) => sliced(column, first, end)) },
        ];
      }),
    );
  }

  private async gather(chunk: number): Promise<{ starts: number[]; columns: Column[] }> {
    const { exchange } = this.shuffle;
    const [{ rowsByPartition, times, errors }] = (await exchange.read([`notes-${chunk}`])) as ChunkNotes[];
    const columns: Column[] = [];
    for (const [group, { windows }] of this.plan.groups.entries()) {
      const names = upTo(this.cells[group].count).map((cell) => `values-${group}-${cell}-${chunk}`);
      const parts = (await exchange.read(names)) as Values[];
      columns.push(...windows.map((window, place) => inRowOrder(window, place, parts, times.length)));
    }
    const sinceStart = new Float64Array(times.length);
    for (let row = 0; row < times.length; row++) sinceStart[row] = times[row] - this.startMs;
    const starts = [0];
    for (const rows of rowsByPartition) starts.push(starts[starts.length - 1] + rows);
    return {
      starts,
      columns: [...columns, numberColumn(sinceStart), errorColumn(errors, times.length)],
    };
  }
}

/** The columns of `batchSchema`, partition for partition. It reads from the exchange, and is quickest in order. */
export function shuffledWindows(plan: WindowPlan, events: EventSource, shuffle: Shuffle): Promise<Source> {
  return new ShuffledWindows(plan, events, shuffle).run();
}
