import { errorText, ServiceError } from '../../core/errors.js';
import { pause, withDeadline } from '../../core/waiting.js';
import type { Logger } from '../../infra/log.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { openStore } from '../../infra/object-store/open-store.js';
import { MANIFEST } from '../../store/documents.js';
import { leaseVersion } from '../../store/leases.js';
import { parseModelReference } from '../../store/models/model-reference.js';
import { LiveModelSource } from './live-model.js';
import { loadServed, type ServedModel } from './served-model.js';

export const POLL_MS = 1000;
const FIRST_ANSWER_MS = 8000;

/** Where each batch gets its model. */
export interface ModelSource {
  /** The same for every version of a model, and for every spelling of a location. */
  readonly name: string;
  /** Once there is one, there always is. */
  readonly current?: ServedModel;
  /** Looks for another live version, and never fails. A fixed model has none. */
  refresh?(): Promise<void>;
  /** Keeps a fixed version from being pruned, until the signal aborts. It never fails. */
  lease?(signal: AbortSignal): Promise<void>;
}

/** The S3 client would wait a minute for a server that has hung. */
function firstAnswer<T>(store: ObjectStore, request: Promise<T>): Promise<T> {
  const late = `the store ${store.locate()} gave no answer in ${FIRST_ANSWER_MS / 1000} s. Check that it is running, and AWS_ENDPOINT_URL.`;
  return withDeadline(request, FIRST_ANSWER_MS, new ServiceError(late));
}

/** Fails if the store cannot be read, or if a fixed model does not load. */
export async function openModelSource(
  store: ObjectStore,
  model: string,
  log: Logger,
  keep: readonly string[] = [],
): Promise<ModelSource> {
  const reference = await firstAnswer(store, parseModelReference(store, model));
  if ('location' in reference) {
    const folder = await openStore(reference.location);
    await firstAnswer(folder, folder.has(MANIFEST));
    return { name: folder.locate(), current: await loadServed(store, reference, keep) };
  }
  const { name, version } = reference;
  if (version === undefined) return new LiveModelSource(store, name, log, keep);
  const onError = (error: unknown): void =>
    log.warn({ model: name, version, error: errorText(error) }, 'cannot keep this version from being pruned');
  return {
    name,
    current: await loadServed(store, { name, version }, keep),
    lease: (signal) => leaseVersion(store, { name, version }, signal, onError),
  };
}

/** Keeps the source current until the signal aborts. Gives its first model, if there is one by then. */
export function keepCurrent(source: ModelSource, signal: AbortSignal): Promise<ServedModel | undefined> {
  void source.lease?.(signal);
  return new Promise((resolve) => {
    signal.addEventListener('abort', () => resolve(undefined));
    void (async () => {
      while (source.refresh && !signal.aborted) {
        await source.refresh();
        if (source.current) resolve(source.current);
        await pause(POLL_MS, signal);
      }
      resolve(source.current);
    })();
  });
}
