/* A job is a recipe and its source, put in the store so that a workflow needs only its id. */
import { randomBytes } from 'node:crypto';
import pMap from 'p-map';
import { z } from 'zod';
import { SetupError } from '../../core/errors.js';
import { sha256OfStream, unchanged } from '../../infra/checksum.js';
import type { FoundFile } from '../../infra/object-store/find-files.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { byteSourceAt, refuseCredentials, type ByteSource } from '../../infra/object-store/open-store.js';
import { toJson } from '../../ml/pipeline/json.js';
import { recipeSchema } from '../../recipe/recipe.js';
import { tablesOf } from '../../recipe/source-tables.js';
import { encodeDocument, readDocument } from '../documents.js';

/** Each may hold several parts of a large file in memory. */
const PARALLEL_UPLOADS = 4;

const storedPlace = z.object({
  /** An absolute path or a URL. */
  location: z.string(),
  /** The checksum of a copy in the store, which is read in place of `location`. */
  upload: z.hex().optional(),
  /** The same for each file of a folder or a glob, in their order. */
  files: z
    .array(z.object({ location: z.string(), path: z.string(), bytes: z.int(), upload: z.hex() }))
    .optional(),
});

const storedJob = storedPlace.extend({
  /** One whose features are only looked at may have no stages. */
  recipe: recipeSchema.extend({ stages: z.array(recipeSchema.shape.stages.element) }),
  /** Where the recipe's other tables are, by the names that `tablesOf` gives them. */
  tables: z.record(z.string(), storedPlace).optional(),
  /** Work on this many bytes or more is spread over workers. */
  fanOutBytes: z.int().nonnegative().optional(),
  /** Ends the run without a version if the data, the recipe and the engine are as they were. */
  ifChanged: z.boolean().optional(),
});

export type Job = z.infer<typeof storedJob>;
/** Where a run finds the bytes of its source, or of another table. */
export type DataPlace = z.infer<typeof storedPlace>;

/** Workers share no disk with the user, so a local source is copied to the store. Gives the copy's checksum. */
export async function uploadSource(store: ObjectStore, source: ByteSource): Promise<string> {
  const digest = await sha256OfStream(source.open());
  const key = `uploads/${digest}`;
  if (!(await store.has(key))) await store.put(key, unchanged(source.open(), digest, source.name));
  return digest;
}

export function uploadFiles(store: ObjectStore, files: readonly FoundFile[]): Promise<Job['files']> {
  return pMap(
    files,
    async (file) => ({ ...file, upload: await uploadSource(store, byteSourceAt(file.location)) }),
    {
      concurrency: PARALLEL_UPLOADS,
    },
  );
}

/**
 * The id is new each time. Were it a hash of the content, a worker with another store could find the same job there
 * from an earlier run, and publish to a store that the user did not name.
 */
export async function writeJob(store: ObjectStore, job: Job): Promise<string> {
  for (const { location } of [job, ...Object.values(job.tables ?? {})]) refuseCredentials(location);
  for (const table of [job.recipe.source, ...tablesOf(job.recipe).values()]) refuseCredentials(table?.path);
  const content = encodeDocument({ ...job, recipe: toJson(job.recipe) });
  const id = randomBytes(16).toString('hex');
  await store.put(`jobs/${id}.json`, content);
  return id;
}

export async function readJob(store: ObjectStore, id: string): Promise<Job> {
  const job = await readDocument(store, `jobs/${id}.json`, storedJob);
  if (job) return job;
  throw new SetupError(
    `the worker's store, ${store.locate()}, does not hold this run's recipe. ` +
      'Give the command and every worker the same MILLRACE_STORE.',
  );
}
