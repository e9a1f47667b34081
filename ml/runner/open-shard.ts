import type { Frame } from '../frame/frame.js';
import { findSharedStages } from '../pipeline/registry.js';
import { memoryBudget, threadCount, warnOnce } from './execution.js';
import type { Subtree } from './merge-tree.js';
import { LocalShare, type Range, type Share, type Task } from './shard.js';

function together(shares: readonly Share[]): Share {
  return {
    async run(pass, input) {
      const outcomes = await Promise.allSettled(shares.map((share) => share.run(pass, input)));
      // Taken in order, so that bad data gives the same error on any number of threads.
      return outcomes.flatMap((outcome): Subtree[] => {
        if (outcome.status === 'rejected') throw outcome.reason;
        return outcome.value;
      });
    },
    close: () => shares.forEach((share) => share.close()),
  };
}

/** Puts a range of a frame's partitions in the hands of this machine's threads. */
export async function openShare(frame: Frame, task: Task, { first, end }: Range): Promise<Share> {
  const { source, operations, execution } = frame;
  const threads = Math.min(threadCount(execution), end - first);
  const options = {
    first,
    end,
    memory: memoryBudget(execution),
    signal: execution.signal,
    warn: warnOnce(execution),
  };
  if (threads > 1 || execution.sparesMainThread) {
    await findSharedStages();
    const { threadShares } = await import('./thread-shard.js');
    const shares = threadShares(frame, task, threads, options);
    if (shares) return together(shares);
  }
  return new LocalShare(source, operations, task, options);
}
