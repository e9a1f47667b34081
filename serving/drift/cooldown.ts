/* Scorers agree on who asks for a retrain through one document in the store, which moves by compare-and-swap. */
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { holds, type ObjectStore } from '../../infra/object-store/object-store.js';
import { decodeDocument, encodeDocument } from '../../store/documents.js';

const KEY = 'retrain.json';

/** `at` is absent once a turn has been given back. */
const lastTurn = z.object({ at: z.iso.datetime().optional() });

export interface RetrainPermit {
  /** Lets the next scorer that sees drift try at once. */
  giveBack(): Promise<void>;
}

/** Of all who ask within one cooldown, one gets a turn. */
export async function takeRetrainPermit(
  modelFolder: ObjectStore,
  cooldownMs: number,
): Promise<RetrainPermit | undefined> {
  const found = await modelFolder.get(KEY);
  const at = found && decodeDocument(found.bytes, lastTurn, modelFolder.locate(KEY)).at;
  if (at && Date.now() - Date.parse(at) < cooldownMs) return undefined;

  const id = randomUUID();
  const mine = encodeDocument({ id, at: new Date() });
  const written = await (found ? modelFolder.swap(KEY, mine, found.tag) : modelFolder.create(KEY, mine));
  if (!written && !(await holds(modelFolder, KEY, mine))) return undefined;
  return {
    async giveBack() {
      const now = await modelFolder.get(KEY);
      if (now && Buffer.compare(now.bytes, mine) === 0)
        await modelFolder.swap(KEY, encodeDocument({ id }), now.tag);
    },
  };
}
