import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import type { ParsedBlock, BlockPlan } from './block.js';

export interface BlockRequest {
  readonly block: Uint8Array;
  readonly plan: BlockPlan;
  readonly spare: SharedArrayBuffer | undefined;
}

class BlockThread {
  readonly waiting: ((parsed: ParsedBlock | undefined) => void)[] = [];
  isReady = false;
  // The process's own flags may make no sense for a file, as `--input-type` does not.
  readonly worker = new Worker(createRequire(import.meta.url).resolve('#csv-thread'), { execArgv: [] });

  constructor() {
    this.worker.on('message', (parsed: ParsedBlock | 'ready') => {
      if (parsed === 'ready') this.isReady = true;
      else this.waiting.shift()?.(parsed);
    });
    // The main thread does the work of one that fails, and meets any fault that lay in the work itself.
    const retire = (): void => {
      this.isReady = false;
      for (const settle of this.waiting.splice(0)) settle(undefined);
    };
    this.worker.on('error', retire).on('exit', retire);
  }
}

/** Threads that parse blocks ahead of the main one, for the length of one pass. */
export class BlockThreads {
  private readonly threads: BlockThread[];

  /** Each takes up to `backlog` blocks at a time. */
  constructor(
    count: number,
    private readonly backlog: number,
  ) {
    this.threads = Array.from({ length: count }, () => new BlockThread());
  }

  /** Undefined, at once or later, if no thread can take the block. The request is made only if one can. */
  offer(request: () => BlockRequest): Promise<ParsedBlock | undefined> | undefined {
    const thread = this.threads
      .filter(({ isReady, waiting }) => isReady && waiting.length < this.backlog)
      .sort((a, b) => a.waiting.length - b.waiting.length)
      .at(0);
    if (!thread) return undefined;
    thread.worker.postMessage(request());
    return new Promise((resolve) => thread.waiting.push(resolve));
  }

  close(): void {
    for (const { worker } of this.threads) void worker.terminate();
  }
}
