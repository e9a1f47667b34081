/* What a run's steps, and costly parts of them, have given. Each is stored once, so that no retry does it again. */
import pMap from 'p-map';
import { z } from 'zod';
import { sha256 } from '../../infra/checksum.js';
import { PARALLEL_CALLS, storeBelow, type ObjectStore } from '../../infra/object-store/object-store.js';
import { ENGINE_DIGEST } from '../../infra/version.js';
import { CorruptError, decodeDocument, encodeDocument, readDocument, unlessCorrupt } from '../documents.js';
import { runFolder } from './record.js';

const storedResult = z.object({
  value: z.unknown().optional(),
  sha256: z.string(),
  engine: z.string().optional(),
});

/** The name under which a run stores its list of files or offsets. That does not depend on the engine, so it outlasts an upgrade. */
export const SOURCE = 'source';

/** The same for one of the recipe's other tables. */
export const tableSourceKey = (table: string): string => `${SOURCE}.${sha256(table).slice(0, 16)}`;

function resultsOf(store: ObjectStore, runId: string): ObjectStore {
  return storeBelow(runFolder(store, runId), 'results');
}

const checksumOf = (value: unknown): string => sha256(JSON.stringify([value]));

/**
 * Gives what `make` gave when it first succeeded in this run, as JSON gives it back. Attempts that race all get the
 * winner's value, so this also fixes what could change under a run, such as a list of files.
 */
export async function memoize<T>(
  store: ObjectStore,
  runId: string,
  name: string,
  make: () => Promise<T>,
): Promise<T> {
  const [results, key] = [resultsOf(store, runId), `${name}.json`];
  let kept = await readDocument(results, key, storedResult);
  if (!kept) {
    const value = await make();
    const content = encodeDocument({ value, sha256: checksumOf(value), engine: ENGINE_DIGEST });
    kept = (await results.create(key, content))
      ? decodeDocument(content, storedResult, results.locate(key))
      : await readDocument(results, key, storedResult);
  }
  if (kept && kept.sha256 === checksumOf(kept.value)) return kept.value as T;
  throw new CorruptError(`${results.locate(key)} does not match its checksum. Train again.`);
}

/** What a step gave, if it has ended. */
export async function readResult<T>(
  store: ObjectStore,
  runId: string,
  step: string,
  form: z.ZodType<T>,
): Promise<T | undefined> {
  const keys = await resultsOf(store, runId).list('');
  const name = keys.find((key) => new RegExp(`^${step}-[\\da-f]+\\.json$`).test(key))?.slice(0, -5);
  const gone = (): Promise<never> => Promise.reject(new Error(`the result of ${step} has been removed.`));
  return name === undefined ? undefined : form.parse(await memoize(store, runId, name, gone));
}

async function computedKeys(results: ObjectStore): Promise<string[]> {
  return (await results.list('')).filter((key) => !key.startsWith(`${SOURCE}.`));
}

/** Whether any of the run's results came from another engine than this one, as they do after an upgrade. */
export async function hasForeignResults(store: ObjectStore, runId: string): Promise<boolean> {
  const results = resultsOf(store, runId);
  const read = (key: string): Promise<{ engine?: string } | undefined> =>
    readDocument(results, key, storedResult).catch(unlessCorrupt);
  const kept = await pMap(await computedKeys(results), read, { concurrency: PARALLEL_CALLS });
  return kept.some((each) => each && each.engine !== ENGINE_DIGEST);
}

/** Leaves the run only its choice of files or offsets. The results go last, so that this is repeated if it is cut short. */
export async function startOver(store: ObjectStore, runId: string): Promise<void> {
  for (const part of ['steps', 'accounts', 'checkpoints']) await runFolder(store, runId).deleteBelow(part);
  const results = resultsOf(store, runId);
  await pMap(await computedKeys(results), (key) => results.delete(key), { concurrency: PARALLEL_CALLS });
}

/** Forgets what the named steps gave, so that they run again. */
export async function forgetResults(
  store: ObjectStore,
  runId: string,
  steps: readonly string[],
): Promise<void> {
  const results = resultsOf(store, runId);
  const keys = (await results.list('')).filter((key) => steps.some((step) => key.startsWith(`${step}-`)));
  await pMap(keys, (key) => results.delete(key), { concurrency: PARALLEL_CALLS });
}
