/* A model's live pointer: one document, moved by compare-and-swap, that also lists the moves so far. */
import { z } from 'zod';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { decodeDocument, encodeDocument, readDocument } from '../documents.js';
import { modelFolder } from '../model-folder.js';
import { gateVerdict, type Comparison } from '../train-result.js';

const LIVE = 'live.json';
/** Scorers read the pointer every second, so older moves leave it, a page at a time. */
const MOVES_PER_PAGE = 100;

const move = z.looseObject({
  action: z.enum(['train', 'promote', 'rollback', 'pin', 'unpin']).default('train'),
  version: z.int().positive(),
  from: z.int().positive().optional(),
  /** No run may move the pointer until a later move says otherwise. */
  pinned: z.boolean().optional(),
  at: z.iso.datetime(),
  reason: z.string().optional(),
  runId: z.string().optional(),
  runStartedAt: z.iso.datetime().optional(),
  /** What the gate found, so that a run's move is its whole verdict. */
  comparison: gateVerdict.shape.comparison,
  /** Lets a person's move know itself, if the reply to its write was lost. */
  id: z.string().optional(),
});
const page = z.object({ history: z.array(move) });
const storedPointer = page.extend({ version: z.int().positive(), pages: z.int().default(0) });

export type Move = z.infer<typeof move>;
export type Pointer = z.infer<typeof storedPointer>;

export function readPointer(store: ObjectStore, name: string): Promise<Pointer | undefined> {
  return readDocument(modelFolder(store, name), LIVE, storedPointer);
}

export async function liveVersion(store: ObjectStore, name: string): Promise<number | undefined> {
  return (await readPointer(store, name))?.version;
}

export function isPinned(pointer: Pointer | undefined): boolean {
  return pointer?.history.at(-1)?.pinned === true;
}

/** Every move, the first one first. */
export async function liveHistory(store: ObjectStore, name: string): Promise<Move[]> {
  const { pages = 0, history = [] } = (await readPointer(store, name)) ?? {};
  const earlier: Move[] = [];
  for (let index = 0; index < pages; index++) {
    const found = await readDocument(modelFolder(store, name), `history/${index}.json`, page);
    earlier.push(...(found?.history ?? []));
  }
  return [...earlier, ...history];
}

/** The move by which a run made its version live, if it has. */
export async function moveOfRun(store: ObjectStore, name: string, runId: string): Promise<Move | undefined> {
  return (await liveHistory(store, name)).find((each) => each.runId === runId);
}

/**
 * Adds the move that `decide` gives, until it gives an outcome instead. It is asked again after each write, so it
 * must recognise its own move. That makes a lost race and a lost reply the same case.
 */
export async function updatePointer<Outcome>(
  store: ObjectStore,
  name: string,
  decide: (
    pointer?: Pointer,
  ) => { outcome: Outcome } | { add: Pick<Move, 'action' | 'version'> & Partial<Move> },
): Promise<Outcome> {
  const folder = modelFolder(store, name);
  while (true) {
    const found = await folder.get(LIVE);
    const pointer = found && decodeDocument(found.bytes, storedPointer, folder.locate(LIVE));
    const decision = decide(pointer);
    if ('outcome' in decision) return decision.outcome;

    let pages = pointer?.pages ?? 0;
    const added = { ...decision.add, from: pointer?.version, at: new Date().toISOString() };
    const history = [...(pointer?.history ?? []), added];
    if (history.length > 2 * MOVES_PER_PAGE)
      await folder.put(
        `history/${pages++}.json`,
        encodeDocument({ history: history.splice(0, MOVES_PER_PAGE) }),
      );
    const moved = { version: added.version, pages, history };
    const content = encodeDocument(moved);
    const isWritten = await (found ? folder.swap(LIVE, content, found.tag) : folder.create(LIVE, content));
    // Another read could fail, and hide a move that is known to be made.
    const after = isWritten ? decide(moved) : undefined;
    if (after && 'outcome' in after) return after.outcome;
  }
}

export interface Candidate {
  readonly version: number;
  readonly runId: string;
  readonly runStartedAt: string;
  readonly comparison?: Comparison;
  /** The version that it was judged against, or null for none. If another is live, it must be judged again. */
  readonly against?: number | null;
}

export type Moved = 'live' | 'stale' | { readonly held: string };

function holdOn({ runStartedAt }: Candidate, pointer: Pointer | undefined): string | undefined {
  if (!pointer) return undefined;
  if (isPinned(pointer)) return `version ${pointer.version} is pinned`;
  if (pointer.history.some((each) => (each.runStartedAt ?? '') > runStartedAt))
    return 'a run that began later has gone live';
  const byHand = pointer.history.findLast(({ action }) => action === 'promote' || action === 'rollback');
  return byHand && byHand.at > runStartedAt
    ? `a ${byHand.action} to version ${byHand.version} came after the run began`
    : undefined;
}

/** Makes a run's version live, unless something newer or a pin holds it back. Repeating it changes nothing. */
export function moveLive(store: ObjectStore, name: string, candidate: Candidate): Promise<Moved> {
  const { against, ...wanted } = candidate;
  const wasJudged = (version: number | undefined): boolean =>
    against === undefined || against === (version ?? null);
  return updatePointer<Moved>(store, name, (pointer) => {
    const own = pointer?.history.find(({ runId }) => runId === wanted.runId);
    if (own) return { outcome: wasJudged(own.from) ? 'live' : 'stale' };
    const held = holdOn(candidate, pointer);
    if (held) return { outcome: { held } };
    return wasJudged(pointer?.version) ? { add: { action: 'train', ...wanted } } : { outcome: 'stale' };
  });
}
