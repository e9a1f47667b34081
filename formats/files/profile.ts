import { z } from 'zod';
import { isMissing, type Column } from '../../ml/columns/column.js';
import { storedSchema } from '../../ml/columns/schema.js';
import { looseBytes } from '../cutting.js';
import { findings, type ReadSource } from '../findings.js';

/** All that must be known of a file to plan its place among others, with none of its rows at hand. */
export const profile = z.object({
  schema: storedSchema,
  /** The places of the columns that hold no value, and so fit any type. */
  empty: z.array(z.int()),
  sparse: z.array(z.int()),
  partitions: z.array(z.object({ rows: z.int(), looseBytes: z.int() })),
  findings: findings.optional(),
});

export type FileProfile = z.infer<typeof profile>;

function hasValue(column: Column): boolean {
  for (let row = 0; row < column.length; row++) if (!isMissing(column, row)) return true;
  return false;
}

export async function fileProfileOf(source: ReadSource): Promise<FileProfile> {
  const { schema } = source;
  const [empty, sparse] = [new Set(schema.keys()), new Set<number>()];
  const partitions = [];
  const varying = new Set(['string', 'strings', 'vector']);
  for (let index = 0; index < source.partitionCount; index++) {
    const places = [...schema.keys()].filter((place) => empty.has(place) || varying.has(schema[place].type));
    const { rows, columns } = await source.load(index, places);
    columns.forEach((column, i) => {
      if (hasValue(column)) empty.delete(places[i]);
      if (column.kind === 'sparse') sparse.add(places[i]);
    });
    partitions.push({ rows, looseBytes: looseBytes(columns, 0, rows) });
  }
  return { schema, empty: [...empty], sparse: [...sparse], partitions, findings: source.findings };
}

export function rowCountOf({ partitions }: FileProfile): number {
  return partitions.reduce((sum, { rows }) => sum + rows, 0);
}
