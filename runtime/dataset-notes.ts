import type { z } from 'zod';
import type { Frame } from '../ml/frame/frame.js';
import { datasetId, type Dataset, type Lineage } from '../store/datasets/datasets.js';
import { encodeDocument, readDocument, unlessCorrupt } from '../store/documents.js';
import type { StepContext } from './context.js';
import { storeFrame } from './frames.js';

export interface FrameWithNotes<Notes> {
  readonly frame: Frame;
  /** What was found in making the frame, such as its rejected rows. */
  readonly notes: Notes;
}

/**
 * The notes of the dataset of that lineage, and the way to store it. They are kept beside it, so a run that reuses it
 * can tell as much as the one that made it.
 */
export async function datasetWithNotes<Notes extends object>(
  context: StepContext,
  lineage: Lineage,
  form: z.ZodType<Notes>,
  make: () => Promise<FrameWithNotes<Notes>>,
): Promise<{ notes: Notes; store: (bytes?: number) => Promise<Dataset> }> {
  const key = `datasets/${datasetId(lineage)}/notes.json`;
  let made: FrameWithNotes<Notes> | undefined;
  let notes: Notes | undefined = await readDocument(context.store, key, form).catch(unlessCorrupt);
  if (!notes) {
    made = await make();
    notes = form.parse(made.notes);
    await context.store.put(key, encodeDocument(notes));
  }
  const frame = async (): Promise<Frame> => (made ?? (await make())).frame;
  return { notes, store: (bytes) => storeFrame(context, lineage, frame, bytes) };
}
