import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import { profile, fileProfileOf } from '../../formats/files/profile.js';
import type { Adjustment, ReadFile } from '../../formats/files/settle.js';
import { typesWith } from '../../formats/read-file.js';
import { readFrom, readOptions, type ReadOptions } from '../../formats/read.js';
import type { MalformedRow } from '../../formats/reading.js';
import { identify } from '../../infra/checksum.js';
import { toJson } from '../../ml/pipeline/json.js';
import type { StepContext } from '../../runtime/context.js';
import { datasetWithNotes } from '../../runtime/dataset-notes.js';
import { datasetId, type Dataset } from '../../store/datasets/datasets.js';
import { rejected, type Rejected } from '../../store/runs/accounts.js';
import { RejectsWriter } from '../../store/runs/rejects.js';
import { openInput } from './inputs.js';
import type { SourceInput, OpenedInput } from './source-input.js';

const fileNotes = z.object({ profile, guesses: readOptions, rejected });

export interface StoredFile extends SourceInput, ReadFile {
  readonly sha256: string;
  readonly dataset: Dataset;
  readonly rejected: Rejected;
}

export interface FileTask extends Adjustment {
  readonly file: SourceInput & { readonly sha256?: string };
}

export interface IngestSettings {
  readonly options: ReadOptions;
  /** Whether a malformed row is set aside, and is no error. */
  readonly isLenient: boolean;
}

async function storeOpened(
  context: StepContext,
  { file, asText, options: settled }: FileTask,
  { options: given, isLenient }: IngestSettings,
  { source, placeOf, options: known }: OpenedInput,
): Promise<StoredFile | undefined> {
  if (!source) return undefined;
  const { store, signal, report } = context;
  const { sha256, open } = await identify(source, file.sha256 ?? file.upload);
  const options = { ...given, ...settled, ...known };
  const lineage = { sha256, options: toJson(options), asText, isLenient };

  const draft = await datasetWithNotes(context, lineage, fileNotes, async () => {
    const rejects = new RejectsWriter();
    const reject = ({ line, cause, text }: MalformedRow): void => {
      const [unit, place] = placeOf?.(line) ?? ['line', line];
      if (!isLenient)
        throw new InputError(`${unit} ${place}: ${cause} To set such events aside, set clean.maxMalformed.`);
      rejects.add(`${unit} ${place}`, { [unit]: place, cause, text });
    };
    let guesses: ReadOptions = {};
    const frame = await readFrom(
      { name: source.name, open },
      {
        ...options,
        types: typesWith(undefined, asText),
        signal,
        onProgress: ({ rows }) => report(`read ${rows.toLocaleString('en')} rows`),
        onGuesses: (made) => (guesses = made),
        onMalformed: isLenient || placeOf ? reject : undefined,
      },
    );
    const kept = await rejects.store(store, `datasets/${datasetId(lineage)}/rejects.jsonl`);
    return { frame, notes: { profile: await fileProfileOf(frame.source), guesses, rejected: kept } };
  });
  return { ...file, ...draft.notes, sha256, dataset: await draft.store() };
}

/** Turns one input into a dataset, unless these very bytes have been read this way before, or there are none. */
export async function storeFile(
  context: StepContext,
  task: FileTask,
  settings: IngestSettings,
): Promise<StoredFile | undefined> {
  const opened = await openInput(context, task.file);
  return storeOpened(context, task, settings, opened).finally(opened.close);
}
