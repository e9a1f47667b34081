/* Moving the live pointer by hand. */
import { randomUUID } from 'node:crypto';
import { InputError, quote, ServiceError } from '../../core/errors.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { whileUsing } from '../leases.js';
import { modelFolder } from '../model-folder.js';
import { isPinned, liveHistory, readPointer, updatePointer, type Move, type Pointer } from './live.js';
import { noLiveVersionError } from './model-reference.js';
import { hasVersion, loadVersion, noVersionError } from './versions.js';

export interface MoveOptions {
  readonly pin?: boolean;
  readonly reason?: string;
}

export interface Standing {
  readonly name: string;
  readonly version: number;
  readonly previous: number | null;
  readonly pinned: boolean;
}

/** `expected` is the version that must still be live, where the move was worked out from it. */
function moveByHand(
  store: ObjectStore,
  name: string,
  wanted: Pick<Move, 'action' | 'version' | 'reason'> & { pinned: boolean },
  expected?: number,
): Promise<Standing> {
  const id = randomUUID();
  const { version, pinned } = wanted;
  return updatePointer<Standing>(store, name, (pointer) => {
    const own = pointer?.history.find((move) => move.id === id);
    if (own) return { outcome: { name, version, previous: own.from ?? null, pinned } };
    if (expected === undefined || pointer?.version === expected) return { add: { ...wanted, id } };
    throw new ServiceError(
      `the live version of ${quote(name)} has just changed, so nothing was done. See \`millrace models history\`.`,
    );
  });
}

/** Loads the version first, so that a damaged one never goes live. */
async function makeLive(
  store: ObjectStore,
  name: string,
  { action, version, pin = false, reason }: Pick<Move, 'action' | 'version'> & MoveOptions,
  expected?: number,
): Promise<Standing> {
  // A lease for a misspelt name would leave a folder behind.
  if (!(await hasVersion(store, name, version))) throw await noVersionError(store, name, version);
  return whileUsing(modelFolder(store, name), version, async () => {
    await loadVersion(store, name, version);
    return moveByHand(store, name, { action, version, pinned: pin, reason }, expected);
  });
}

/** No gate applies: a person has decided. */
export function promote(
  store: ObjectStore,
  name: string,
  version: number,
  options: MoveOptions = {},
): Promise<Standing> {
  return makeLive(store, name, { ...options, action: 'promote', version });
}

/** Moves stack up, and a rollback takes off what it left. So a second rollback goes further back, not forth. */
function trailOf({ history }: Pointer): number[] {
  const trail: number[] = [];
  for (const { action, version } of history) {
    if (action === 'rollback')
      trail.length = Math.max(0, trail.includes(version) ? trail.lastIndexOf(version) : trail.length - 1);
    if (trail.at(-1) !== version) trail.push(version);
  }
  return trail;
}

/** The last version that was live before this one, was not rolled back, and is still kept. */
export async function rollbackTarget(
  store: ObjectStore,
  name: string,
  pointer: Pointer,
): Promise<number | undefined> {
  for (const version of trailOf(pointer).reverse()) {
    if (version !== pointer.version && (await hasVersion(store, name, version))) return version;
  }
  return undefined;
}

async function requirePointer(store: ObjectStore, name: string): Promise<Pointer> {
  const pointer = await readPointer(store, name);
  if (pointer) return pointer;
  throw await noLiveVersionError(store, name);
}

export async function rollBack(
  store: ObjectStore,
  name: string,
  { to, ...options }: MoveOptions & { to?: number } = {},
): Promise<Standing> {
  const pointer = await requirePointer(store, name);
  if (to !== undefined && (await hasVersion(store, name, to))) {
    if (!(await liveHistory(store, name)).some((move) => move.version === to))
      throw new InputError(
        `${name}@${to} has never been live. To make it live anyway, use \`millrace models promote\`.`,
      );
  }
  const version = to ?? (await rollbackTarget(store, name, pointer));
  if (version !== undefined)
    return makeLive(store, name, { ...options, action: 'rollback', version }, pointer.version);
  throw new InputError(
    `${name}@${pointer.version} is live, and no version that was live before it is left. Name one with --to, or promote another.`,
  );
}

export async function setPin(
  store: ObjectStore,
  name: string,
  pinned: boolean,
  reason?: string,
): Promise<Standing> {
  const pointer = await requirePointer(store, name);
  const { version } = pointer;
  if (isPinned(pointer) === pinned) return { name, version, previous: version, pinned };
  return moveByHand(store, name, { action: pinned ? 'pin' : 'unpin', version, pinned, reason }, version);
}
