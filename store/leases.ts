/*
 * Leases keep pruning and use apart. Each side writes its own lease first and only then looks for the other's, so at
 * least one of them sees the other: a prune spares what is leased, and a user waits for a prune to end. A lease lapses
 * unless it is renewed, so a process that dies holds nothing for long.
 *
 * A lease in a model's folder is about its versions. One at the store's root is about datasets and uploads.
 */
import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import pMap from 'p-map';
import { z } from 'zod';
import { ServiceError } from '../core/errors.js';
import { PARALLEL_CALLS, type ObjectStore } from '../infra/object-store/object-store.js';
import { encodeDocument, readDocument, unlessCorrupt } from './documents.js';
import { modelFolder } from './model-folder.js';

const storedLease = z.object({ until: z.iso.datetime(), version: z.int().optional() });
type StoredLease = z.infer<typeof storedLease>;

/** A use outlasts a scorer's restart. A prune's lease is short, since others wait for it. */
const TERM_MS = { use: 600_000, prune: 60_000 };
const RENEWALS_PER_TERM = 6;
const POLL_MS = 250;

type Kind = keyof typeof TERM_MS;

class Lease {
  private until = 0;
  private timer?: NodeJS.Timeout;
  private writing = Promise.resolve();
  private readonly key: string;

  constructor(
    private readonly folder: ObjectStore,
    private readonly kind: Kind,
    private readonly version?: number,
    id: string = randomUUID(),
  ) {
    this.key = `leases/${kind}-${id}.json`;
  }

  /** Writes the lease now, and again until it is stopped. */
  start(onError: (error: unknown) => void = () => undefined): Promise<void> {
    const renew = (): void => void (this.writing = this.write().catch(onError));
    this.timer = setInterval(renew, TERM_MS[this.kind] / RENEWALS_PER_TERM).unref();
    return this.write();
  }

  stop(): void {
    clearInterval(this.timer);
  }

  async hold<T>(work: (confirm: () => void) => Promise<T>): Promise<T> {
    try {
      await this.start();
      return await work(() => {
        if (Date.now() < this.until) return;
        throw new ServiceError(`${this.folder.locate(this.key)} could not be renewed in time. Try again.`);
      });
    } finally {
      this.stop();
      // One that cannot be removed will lapse.
      await this.writing.then(() => this.folder.delete(this.key)).catch(() => undefined);
    }
  }

  private async write(): Promise<void> {
    const until = Date.now() + TERM_MS[this.kind];
    await this.folder.put(this.key, encodeDocument({ until: new Date(until), version: this.version }));
    // Others may have gone ahead during a lapse, so a later renewal does not mend it.
    if (this.until === 0 || Date.now() < this.until) this.until = until;
  }
}

async function leasesIn(folder: ObjectStore, kind: Kind): Promise<{ key: string; lease?: StoredLease }[]> {
  const keys = (await folder.list('leases')).filter((name) => name.startsWith(`${kind}-`));
  return pMap(
    keys.map((name) => `leases/${name}`),
    async (key) => {
      const lease = await readDocument(folder, key, storedLease).catch(unlessCorrupt);
      return lease && Date.parse(lease.until) > Date.now() ? { key, lease } : { key };
    },
    { concurrency: PARALLEL_CALLS },
  );
}

export async function currentUses(folder: ObjectStore): Promise<StoredLease[]> {
  return (await leasesIn(folder, 'use')).flatMap(({ lease }) => lease ?? []);
}

export async function untilPruned(folder: ObjectStore): Promise<void> {
  while ((await leasesIn(folder, 'prune')).some(({ lease }) => lease)) await setTimeout(POLL_MS);
}

/** Runs `work` while no prune can remove that version from a model's folder, or any upload from a store. */
export function whileUsing<T>(
  folder: ObjectStore,
  version: number | undefined,
  work: () => Promise<T>,
): Promise<T> {
  return new Lease(folder, 'use', version).hold(() => untilPruned(folder).then(work));
}

/** `work` must look for what is in use only once it runs, and call `confirm` before each removal. */
export function whilePruning<T>(folder: ObjectStore, work: (confirm: () => void) => Promise<T>): Promise<T> {
  return new Lease(folder, 'prune').hold(async (confirm) => {
    const all = [...(await leasesIn(folder, 'use')), ...(await leasesIn(folder, 'prune'))];
    // A scorer's lease has a fixed name, so another scorer could be writing it anew.
    for (const { key, lease } of all) if (!lease && !key.includes('-scorers-')) await folder.delete(key);
    return work(confirm);
  });
}

/**
 * Keeps a version from being pruned until `signal` aborts, and for ten minutes more. It never fails: a scorer that may
 * only read the store must still score.
 */
export async function leaseVersion(
  store: ObjectStore,
  { name, version }: { name: string; version: number },
  signal: AbortSignal,
  onError: (error: unknown) => void,
): Promise<void> {
  if (signal.aborted) return;
  const lease = new Lease(modelFolder(store, name), 'use', version, `scorers-${version}`);
  signal.addEventListener('abort', () => lease.stop(), { once: true });
  await lease.start(onError).catch(onError);
}
