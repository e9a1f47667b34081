/*
 * Each worker also polls a queue of its own, so that a fit's passes can come back to the worker that holds their
 * partitions. It tells of that queue in its identity, which Temporal lists among a task queue's pollers.
 */
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import type { Client } from '@temporalio/client';
import proto from '@temporalio/proto';
import { engineVersion } from '../version.js';

export interface WorkerQueue {
  readonly queue: string;
  readonly threads: number;
}

const OWN_QUEUE = 'millrace-worker-';
const { TaskQueueType } = proto.temporal.api.enums.v1;
const FRESH_MS = 1000;
/** Bounds the activities under way, and the size of a workflow's history per pass. */
const MOST_WORKERS = 64;

/** The task queue that each of this process's own queues stands beside. */
const sharedQueues = new Map<string, string>();

export function newIdentity(taskQueue: string, threads: number): { identity: string; queue: string } {
  const queue = OWN_QUEUE + randomBytes(8).toString('hex');
  sharedQueues.set(queue, taskQueue);
  return {
    identity: `${process.pid}@${hostname()} release=${engineVersion()} threads=${threads} queue=${queue}`,
    queue,
  };
}

export interface Poller {
  /** In seconds since 1970. */
  readonly lastSeen: number;
  /** Only `millrace worker` tells these two. */
  readonly release?: string;
  readonly own?: WorkerQueue;
}

/** The workers that Temporal has seen polling a queue for activities in the last minutes, the latest first. */
export async function pollersOn(client: Client, queue: string): Promise<Poller[]> {
  const { pollers } = await client.workflowService.describeTaskQueue({
    namespace: client.options.namespace,
    taskQueue: { name: queue },
    taskQueueType: TaskQueueType.TASK_QUEUE_TYPE_ACTIVITY,
  });
  return pollers
    .map(({ identity, lastAccessTime }): Poller => {
      const lastSeen = Number(lastAccessTime?.seconds ?? 0);
      const told = / release=(\S+) threads=(\d+) queue=(\S+)$/.exec(identity ?? '');
      if (!told) return { lastSeen };
      const [, release, threads, ownQueue] = told;
      return { lastSeen, release, own: { queue: ownQueue, threads: Number(threads) } };
    })
    .sort((a, b) => b.lastSeen - a.lastSeen);
}

async function listWorkers(client: Client, queue: string): Promise<WorkerQueue[]> {
  // Releases cannot read each other's checkpoints.
  const listed = (await pollersOn(client, queue)).flatMap(({ release, own }) =>
    own && release === engineVersion() ? own : [],
  );
  return listed.slice(0, MOST_WORKERS).sort((a, b) => a.queue.localeCompare(b.queue));
}

const recent = new Map<string, { at: number; workers: Promise<WorkerQueue[]> }>();

/** The workers that have polled a queue lately, in a steady order. Some may be dead. None, if Temporal does not say. */
export async function workersOn(client: Client, queue: string): Promise<WorkerQueue[]> {
  const taskQueue = sharedQueues.get(queue) ?? queue;
  let known = recent.get(taskQueue);
  if (!known || performance.now() - known.at > FRESH_MS) {
    known = { at: performance.now(), workers: listWorkers(client, taskQueue).catch(() => []) };
    recent.set(taskQueue, known);
  }
  return known.workers;
}
