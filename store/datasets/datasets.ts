/* A dataset is Arrow partitions and a manifest. One lineage always gives the same bytes, so racing writers agree. */
import { isDeepStrictEqual } from 'node:util';
import pMap from 'p-map';
import { z } from 'zod';
import { decodePartition, encodePartition } from '../../formats/arrow/partition.js';
import { sha256, sha256Aside } from '../../infra/checksum.js';
import { storeBelow, type ObjectStore } from '../../infra/object-store/object-store.js';
import { ENGINE_DIGEST } from '../../infra/version.js';
import type { Partition } from '../../ml/columns/column.js';
import { storedSchema, type Schema } from '../../ml/columns/schema.js';
import { pickColumns } from '../../ml/columns/source.js';
import { Frame } from '../../ml/frame/frame.js';
import { extend } from '../../ml/plan/operation.js';
import { LogicalPlan } from '../../ml/plan/plan.js';
import type { Range } from '../../ml/runner/shard.js';
import {
  CorruptError,
  encodeDocument,
  listedFile,
  MANIFEST,
  readDocument,
  readListed,
  unlessCorrupt,
} from '../documents.js';
import { partitionCacheOf } from './partition-cache.js';

const listedPartition = listedFile.extend({ rows: z.int() });
const datasetManifest = z.object({
  rows: z.int(),
  schema: storedSchema,
  partitions: z.array(listedPartition).min(1),
});
const partitionSizes = z.object({ partitions: z.array(z.object({ rows: z.int() })) });
type ListedPartition = z.infer<typeof listedPartition>;

export interface Dataset {
  readonly id: string;
  readonly rows: number;
  readonly bytes: number;
}

/** Everything that decides a dataset's content, as plain data: the checksum or id of its input, and the settings. */
export type Lineage = Readonly<Record<string, unknown>>;

const REMEDY = 'Retry the run, or train again: the dataset will be made anew.';
/** Enough to overlap encoding with hashing and writing, with few partitions in memory. */
const PARALLEL_WRITES = 3;
const MOST_OF_A_FILE = 0.9;

function folderOf(store: ObjectStore, id: string): ObjectStore {
  return storeBelow(store, `datasets/${id}`);
}

function summary(id: string, partitions: readonly ListedPartition[]): Dataset {
  const total = (key: 'rows' | 'bytes'): number => partitions.reduce((sum, each) => sum + each[key], 0);
  return { id, rows: total('rows'), bytes: total('bytes') };
}

/** Other code may make other rows of the same lineage, so no engine reuses another's datasets, or what lies beside them. */
export function datasetId(lineage: Lineage): string {
  return sha256(encodeDocument({ ...lineage, engine: ENGINE_DIGEST })).slice(0, 32);
}

/** Ids change with the engine, so unequal ones are not enough to tell. False if either dataset is gone. */
export async function haveSameRows(store: ObjectStore, id?: string, otherId?: string): Promise<boolean> {
  if (id === undefined || otherId === undefined) return false;
  if (id === otherId) return true;
  const contentOf = async (each: string): Promise<unknown> => {
    const found = await readDocument(folderOf(store, each), MANIFEST, datasetManifest).catch(unlessCorrupt);
    return found && [found.schema.map(({ name, type }) => [name, type]), found.partitions];
  };
  const [content, other] = await Promise.all([id, otherId].map(contentOf));
  return content !== undefined && isDeepStrictEqual(content, other);
}

/** The dataset, if its manifest and every partition are there. */
export async function findDataset(store: ObjectStore, id: string): Promise<Dataset | undefined> {
  const folder = folderOf(store, id);
  const manifest = await readDocument(folder, MANIFEST, datasetManifest).catch(unlessCorrupt);
  if (!manifest) return undefined;
  const present = new Set(await folder.list(''));
  return manifest.partitions.every(({ name }) => present.has(name))
    ? summary(id, manifest.partitions)
    : undefined;
}

/** The rows in each of a dataset's partitions. */
export async function partitionRows(store: ObjectStore, id: string): Promise<number[]> {
  const folder = folderOf(store, id);
  const found = await readDocument(folder, MANIFEST, partitionSizes);
  if (found) return found.partitions.map(({ rows }) => rows);
  throw new CorruptError(`${folder.locate(MANIFEST)} is missing.`);
}

/** A dataset that is being written. */
export interface PendingDataset {
  readonly id: string;
  readonly frame: Frame;
}

async function writePartition(
  store: ObjectStore,
  { id, frame }: PendingDataset,
  partition: Partition,
): Promise<ListedPartition> {
  const content = encodePartition(frame.schema, partition);
  const name = `part-${String(partition.index).padStart(5, '0')}.arrow`;
  const listed = { name, bytes: content.length, sha256: await sha256Aside(content), rows: partition.rows };
  await folderOf(store, id).put(name, content, listed.sha256);
  partitionCacheOf(store)?.add(listed.sha256, content);
  return listed;
}

/** Each partition of each frame. The frames share a source, and each of its partitions is loaded once for all. */
async function* partitionsOf(frames: readonly Frame[], { first, end }: Range): AsyncGenerator<Partition[]> {
  const [{ source, execution }] = frames;
  const programs = frames.map(({ operations, columns }) =>
    extend(LogicalPlan.of(source.schema), operations).compile(columns),
  );
  const places = [...new Set(programs.flatMap((program) => program.places))];
  const positions = new Map(places.map((place, position) => [place, position]));
  const picks = programs.map((program) => program.places.flatMap((place) => positions.get(place) ?? []));
  for (let index = first; index < end; index++) {
    execution.signal?.throwIfAborted();
    const loaded = await source.load(index, places);
    yield programs.map((program, i) => program.run(pickColumns(loaded, picks[i])));
  }
}

/** Writes a range of datasets whose frames share a source. Gives each partition's listings, one for each dataset. */
export function writePartitions(
  store: ObjectStore,
  pending: readonly PendingDataset[],
  range: Range,
  onWritten: (index: number) => void,
): Promise<ListedPartition[][]> {
  const frames = pending.map(({ frame }) => frame);
  return pMap(
    partitionsOf(frames, range),
    async (partitions) => {
      const listed = await Promise.all(
        pending.map((dataset, i) => writePartition(store, dataset, partitions[i])),
      );
      onWritten(partitions[0].index);
      return listed;
    },
    { concurrency: PARALLEL_WRITES },
  );
}

/** Writes the manifest, which makes the dataset visible. */
export async function sealDataset(
  store: ObjectStore,
  lineage: Lineage,
  schema: Schema,
  partitions: readonly ListedPartition[],
): Promise<Dataset> {
  const dataset = summary(datasetId(lineage), partitions);
  await folderOf(store, dataset.id).put(
    MANIFEST,
    encodeDocument({ lineage, engine: ENGINE_DIGEST, rows: dataset.rows, schema, partitions }),
  );
  return dataset;
}

async function readPartition(folder: ObjectStore, partition: ListedPartition): Promise<Uint8Array> {
  try {
    return await readListed(folder, partition, REMEDY);
  } catch (error) {
    // Without its manifest, the damaged dataset is not reused.
    if (error instanceof CorruptError) await folder.delete(MANIFEST);
    throw error;
  }
}

/**
 * A view keeps its whole buffer alive, and takes all of it along to a thread, while the budget counts only the view.
 * So the lesser parts of a file are copied out.
 */
function apartFrom<Part>(file: Uint8Array, part: Part): Part {
  if (typeof part !== 'object' || part === null) return part;
  if (!ArrayBuffer.isView(part))
    return Object.fromEntries(
      Object.entries(part).map(([key, each]) => [key, apartFrom(file, each)]),
    ) as Part;
  const isLesser = part.buffer === file.buffer && part.byteLength < MOST_OF_A_FILE * file.length;
  // Buffer's own `slice` makes no copy.
  return isLesser ? (Uint8Array.prototype.slice.call(part) as Part) : part;
}

/** A frame that reads each partition when it is needed, and checks it against its checksum. */
export async function openDataset(store: ObjectStore, { id }: Pick<Dataset, 'id'>): Promise<Frame> {
  const folder = folderOf(store, id);
  const manifest = await readDocument(folder, MANIFEST, datasetManifest);
  if (!manifest) throw new CorruptError(`${folder.locate(MANIFEST)} is missing. ${REMEDY}`);
  const { schema, partitions } = manifest;
  const cache = partitionCacheOf(store);
  return Frame.of({
    schema,
    partitionCount: partitions.length,
    async load(index, places) {
      const listed = partitions[index];
      const read = cache?.find(id, listed.sha256) ?? (await readPartition(folder, listed));
      cache?.add(listed.sha256, read);
      const kept = cache?.find(id, listed.sha256);
      const { rows, columns } = decodePartition(schema, kept ?? read, places);
      return { index, rows, columns: kept ? columns : columns.map((column) => apartFrom(read, column)) };
    },
  });
}
