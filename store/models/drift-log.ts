/* What a model's scorers have lately seen of drift, for people to look at. No decision is ever taken from it. */
import { z } from 'zod';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { decodeDocument, encodeDocument, readDocument } from '../documents.js';
import { modelFolder } from '../model-folder.js';

const DRIFT = 'drift.json';
const MOST_WINDOWS = 500;

const columnDrift = z.object({
  column: z.string(),
  psi: z.number().optional(),
  nullRate: z.number(),
  unseenRate: z.number().optional(),
  drifted: z.array(z.string()).readonly(),
});
const about = z.object({ at: z.iso.datetime(), version: z.int(), events: z.int() });

const driftLog = z.object({
  latest: about.extend({ columns: z.array(columnDrift).readonly() }),
  /** The oldest first, each with its largest PSI and the number of its columns that drifted. */
  windows: z.array(about.extend({ psi: z.number(), drifted: z.int() })),
});

export type DriftLog = z.infer<typeof driftLog>;

export function readDrift(store: ObjectStore, name: string): Promise<DriftLog | undefined> {
  return readDocument(modelFolder(store, name), DRIFT, driftLog);
}

/** If another scorer writes at the same moment, its window stays and this one is dropped. */
export async function recordDrift(
  store: ObjectStore,
  name: string,
  window: Omit<DriftLog['latest'], 'at'>,
): Promise<void> {
  const folder = modelFolder(store, name);
  const found = await folder.get(DRIFT);
  const earlier = found ? decodeDocument(found.bytes, driftLog, folder.locate(DRIFT)).windows : [];
  const latest = { ...window, at: new Date().toISOString() };
  const { columns, ...rest } = latest;
  const psi = columns.reduce((largest, column) => Math.max(largest, column.psi ?? 0), 0);
  const drifted = columns.filter((column) => column.drifted.length > 0).length;
  const log = encodeDocument({
    latest,
    windows: [...earlier, { ...rest, psi, drifted }].slice(-MOST_WINDOWS),
  });
  await (found ? folder.swap(DRIFT, log, found.tag) : folder.create(DRIFT, log));
}
