/*
 * A run in one process would read back each partition that it has just written, and check it again. So it caches
 * their bytes instead. Those that a fit reads move to shared buffers, which threads see with no copy.
 *
 * The garbage collector is in no hurry to free a shared buffer. So none is ever let go to make room for another, and
 * a worker, which outlives its runs, caches none.
 */
import { copyBytes } from '../../formats/bytes.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';

class PartitionCache {
  bytes = 0;
  /** By checksum. */
  private readonly contents = new Map<string, Uint8Array>();
  private readonly sharedDatasets = new Set<string>();

  constructor(private readonly mostBytes: number) {}

  /** Does nothing if there is no room. */
  add(sha256: string, content: Uint8Array): void {
    if (this.contents.has(sha256) || this.bytes + content.length > this.mostBytes) return;
    this.contents.set(sha256, content);
    this.bytes += content.length;
  }

  /** Says that threads are about to read the dataset of that id. */
  share(dataset: string): void {
    this.sharedDatasets.add(dataset);
  }

  find(dataset: string, sha256: string): Uint8Array | undefined {
    const content = this.contents.get(sha256);
    if (!content || content.buffer instanceof SharedArrayBuffer || !this.sharedDatasets.has(dataset))
      return content;
    const shared = new Uint8Array(new SharedArrayBuffer(content.length));
    copyBytes(content, shared, 0);
    this.contents.set(sha256, shared);
    return shared;
  }
}

const byStore = new WeakMap<ObjectStore, PartitionCache>();

/** From now on, partitions that are written or read through this very object are cached, up to that many bytes. */
export function cachePartitions(store: ObjectStore, mostBytes: number): void {
  byStore.set(store, new PartitionCache(mostBytes));
}

export function partitionCacheOf(store: ObjectStore): PartitionCache | undefined {
  return byStore.get(store);
}
