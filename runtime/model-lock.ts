/*
 * A lock that keeps a model's scheduled runs and its retried runs from overlapping. Temporal keeps a schedule's own runs
 * apart, but does not know of a retry, which may not even be on Temporal. So one document for each model says which
 * side holds the lock, and changes by compare-and-swap. Runs of one side share it. It is never released: it is free
 * once none of its holders is running.
 */
import { randomUUID } from 'node:crypto';
import type { Client } from '@temporalio/client';
import { z } from 'zod';
import type { ObjectStore } from '../infra/object-store/object-store.js';
import { decodeDocument, encodeDocument, unlessCorrupt } from '../store/documents.js';
import type { RunRecord } from '../store/runs/record.js';
import { findRun } from '../store/runs/runs.js';
import { isAlive } from './liveness.js';

/** A retry takes the lock before it reopens its record and starts its workflow, and has this long for those. */
const START_MS = 60_000;

const holder = z.object({
  runId: z.string(),
  at: z.iso.datetime(),
  /** As the run's record had it when it took the lock. */
  retriedAt: z.iso.datetime().optional(),
});
const storedLock = z.object({ side: z.enum(['scheduled', 'retry']), holders: z.array(holder) });

type Holder = z.infer<typeof holder>;
type Lock = z.infer<typeof storedLock>;
type Side = Lock['side'];

interface LockContext {
  readonly store: ObjectStore;
  readonly client?: Client;
}

/** The folder's name is part of the store's format. */
const keyOf = (model: string): string => `turns/${model}.json`;

async function readLock(store: ObjectStore, model: string): Promise<{ tag?: string; lock?: Lock }> {
  const found = await store.get(keyOf(model));
  if (!found) return {};
  try {
    return { tag: found.tag, lock: decodeDocument(found.bytes, storedLock, store.locate(keyOf(model))) };
  } catch (error) {
    unlessCorrupt(error);
    return { tag: found.tag };
  }
}

async function isLive(
  { store, client }: LockContext,
  side: Side,
  { runId, at, retriedAt }: Holder,
): Promise<boolean> {
  const record = await findRun(store, runId).catch(unlessCorrupt);
  if (!record) return false;
  const [isRunning, wasReopened] = [record.status === 'running', record.retriedAt !== retriedAt];
  if (side === 'scheduled') return isRunning && !wasReopened && isAlive(store, record, client);
  if (Date.now() - Date.parse(at) < START_MS) return isRunning || !wasReopened;
  return isRunning && isAlive(store, record, client);
}

async function livingHolders(context: LockContext, lock: Lock | undefined): Promise<Holder[]> {
  if (!lock) return [];
  const living = await Promise.all(lock.holders.map((each) => isLive(context, lock.side, each)));
  return lock.holders.filter((_, i) => living[i]);
}

/** Takes the lock, or else gives the id of a run of the other side that has it. */
export async function acquireLock(
  context: LockContext,
  side: Side,
  { name, runId, retriedAt }: RunRecord,
): Promise<string | undefined> {
  const { store } = context;
  while (true) {
    const { tag, lock } = await readLock(store, name);
    const others = (await livingHolders(context, lock)).filter((each) => each.runId !== runId);
    if (others.length > 0 && lock?.side !== side) return others[0].runId;
    const holders = [...others, { runId, at: new Date(), retriedAt }];
    // A tag names content, so no two writes may be alike.
    const taken = encodeDocument({ side, holders, id: randomUUID() });
    if (await (tag === undefined ? store.create(keyOf(name), taken) : store.swap(keyOf(name), taken, tag)))
      return undefined;
  }
}

/** The id of a run of the model that is being retried. */
export async function retryUnderWay(context: LockContext, model: string): Promise<string | undefined> {
  const { lock } = await readLock(context.store, model);
  return lock?.side === 'retry' ? (await livingHolders(context, lock)).at(0)?.runId : undefined;
}
