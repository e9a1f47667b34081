import { escapeControls, InputError } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { writeRows } from '../../formats/write.js';
import { FolderStore } from '../../infra/object-store/folder-store.js';
import type { Partition } from '../../ml/columns/column.js';
import { take } from '../../ml/columns/take.js';
import { checkExecutionSettings } from '../../ml/runner/execution.js';
import { locationsOf } from '../../recipe/locations.js';
import { readRecipeFile } from '../../recipe/recipe-file.js';
import { parseRecipeForPreview } from '../../recipe/recipe.js';
import type { StepContext } from '../../runtime/context.js';
import { journalOf } from '../../runtime/journal.js';
import { withoutRejectsFile } from '../../store/runs/rejects.js';
import { chosenFormat, writeOutput, type OutputFlags } from '../output.js';
import { createProgress, type Progress } from '../progress.js';
import { placesOf } from '../training/places.js';
import { writeFeatureLines } from './json-lines.js';
import { preview } from './preview.js';
import { scratchFolder } from './scratch-folder.js';

const RUN_ID = 'features';
const GLIMPSE_ROWS = 20;

export interface FeaturesFlags extends OutputFlags {
  data?: string[];
}

function scratchContext(progress: Progress): StepContext {
  const warnings = new Set<string>();
  const store = new FolderStore(scratchFolder());
  return {
    store,
    runId: RUN_ID,
    journal: journalOf(store, RUN_ID),
    // A signal ends the process, so nothing has to be cancelled.
    signal: new AbortController().signal,
    attempt: 1,
    sparesMainThread: false,
    report: (text) => progress.update(text),
    warn(message) {
      if (warnings.has(message)) return;
      warnings.add(message);
      progress.stop();
      console.error(`Warning: ${escapeControls(withoutRejectsFile(message, store, RUN_ID))}`);
    },
    keepWarnings: () => Promise.resolve(),
  };
}

async function* firstRows(partitions: AsyncIterable<Partition>, count: number): AsyncGenerator<Partition> {
  let left = count;
  for await (const { index, rows, columns } of partitions) {
    const places = Int32Array.from({ length: Math.min(rows, left) }, (_, row) => row);
    yield { index, rows: places.length, columns: columns.map((column) => take(column, places)) };
    if ((left -= places.length) === 0) return;
  }
}

export async function showFeatures(recipePath: string, flags: FeaturesFlags): Promise<void> {
  const format = chosenFormat(flags);
  checkExecutionSettings();
  const recipe = await readRecipeFile(recipePath, parseRecipeForPreview);
  const locations = locationsOf(recipe, recipePath, flags.data);
  const progress = createProgress();
  const context = scratchContext(progress);
  try {
    const places = await placesOf(context.store, locations, false, () => undefined);
    const { frame, rows } = await preview(context, { recipe, ...places });
    const isGlimpse =
      process.stdout.isTTY && (flags.format ?? flags.out) === undefined && rows > GLIMPSE_ROWS;
    const partitions = isGlimpse ? firstRows(frame.partitions(), GLIMPSE_ROWS) : frame.partitions();
    const chunks =
      format === 'jsonl'
        ? writeFeatureLines(frame.schema, partitions, new Set(Object.keys(recipe.features ?? {})))
        : writeRows(format, frame.schema, partitions, { raw: flags.raw });
    await writeOutput(chunks, flags, progress);
    if (isGlimpse)
      console.error(`The first ${GLIMPSE_ROWS} of ${counted(rows, 'row')}. For all, add --format or --out.`);
  } catch (error) {
    if (error instanceof InputError) error.message = withoutRejectsFile(error.message, context.store, RUN_ID);
    throw error;
  } finally {
    progress.stop();
  }
}
