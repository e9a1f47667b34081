/* Traces a row of an ingested dataset back to its file and line, by what ingest stored beside the dataset. */
import pMap from 'p-map';
import { z } from 'zod';
import { profile, rowCountOf, type FileProfile } from '../../formats/files/profile.js';
import { lineOfRow } from '../../formats/findings.js';
import { PARALLEL_CALLS, type ObjectStore } from '../../infra/object-store/object-store.js';
import { MANIFEST, readDocument } from '../../store/documents.js';

const manifest = z.object({
  /** Only a join of several files lists them, each by the id of its own dataset. */
  lineage: z.object({ files: z.array(z.tuple([z.string()], z.unknown())).optional() }),
  partitions: z.array(z.object({ rows: z.int() })),
});
const notes = z.object({ profile });

export interface RowOrigin {
  /** The file's place among those that the run read. A dataset is known by its content, and names no file. */
  readonly part: number;
  readonly line?: number;
  /** Among the rows that were read from that file, from 1. */
  readonly row: number;
}

export type OriginFinder = (partition: number, row: number) => RowOrigin | undefined;

export async function originFinder(store: ObjectStore, id: string): Promise<OriginFinder> {
  const stored = await readDocument(store, `datasets/${id}/${MANIFEST}`, manifest);
  const profileAt = async (part: string): Promise<FileProfile | undefined> =>
    (await readDocument(store, `datasets/${part}/notes.json`, notes))?.profile;
  const ids = stored?.lineage.files?.map(([part]) => part) ?? [id];
  const profiles = await pMap(ids, profileAt, { concurrency: PARALLEL_CALLS });

  return (partition, rowInPartition) => {
    if (!stored) return undefined;
    let row = stored.partitions.slice(0, partition).reduce((sum, { rows }) => sum + rows, rowInPartition);
    for (const [part, file] of profiles.entries()) {
      if (!file) break;
      if (row < rowCountOf(file))
        return { part, line: lineOfRow(file.findings?.lines ?? [], row), row: row + 1 };
      row -= rowCountOf(file);
    }
    return undefined;
  };
}
