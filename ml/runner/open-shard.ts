import { memoryBudget, threadCount, warnOnce } from './execution.js';
import type { Subtree } from './merge-tree.js';
import { LocalShard, type Range, type Shard, type FitTask, type TaskInput } from './shard.js';
import type { TaskEncoder } from './task-encoder.js';

function combined(shards: readonly Shard[]): Shard {
  return {
    async run(pass, input) {
      const outcomes = await Promise.allSettled(shards.map((shard) => shard.run(pass, input)));
      // Taken in order, so that bad data gives the same error on any number of threads.
      return outcomes.flatMap((outcome): Subtree[] => {
        if (outcome.status === 'rejected') throw outcome.reason;
        return outcome.value;
      });
    },
    close: () => shards.forEach((shard) => shard.close()),
  };
}

/** Deals a range of the input's partitions to this machine's threads. Without an encoder, it stays on the current one. */
export async function openShard(
  input: TaskInput,
  task: FitTask,
  { first, end }: Range,
  encoder?: TaskEncoder,
): Promise<Shard> {
  const { source, operations, execution } = input;
  const threads = Math.min(threadCount(execution), end - first);
  const options = {
    first,
    end,
    memory: memoryBudget(execution),
    signal: execution.signal,
    warn: warnOnce(execution),
  };
  if (encoder && (threads > 1 || execution.sparesMainThread)) {
    await encoder.prepare();
    const { threadShards } = await import('./thread-shard.js');
    const shards = threadShards(input, task, encoder, threads, options);
    if (shards) return combined(shards);
  }
  return new LocalShard(source, operations, task, options);
}
