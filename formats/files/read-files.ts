import pMap from 'p-map';
import type { FoundFile } from '../../infra/object-store/find-files.js';
import { byteSourceAt } from '../../infra/object-store/open-store.js';
import type { Source } from '../../ml/columns/source.js';
import { Frame } from '../../ml/frame/frame.js';
import { warn } from '../../ml/runner/execution.js';
import { readFrom, typesWith, type ReadFromOptions } from '../read-file.js';
import type { MalformedRow } from '../reading.js';
import { Join } from './join.js';
import { fileProfileOf, rowCountOf } from './profile.js';
import { commonGuesses, PARALLEL_FILES, settle, type Adjustment, type ReadFile } from './settle.js';

interface HeldFile extends FoundFile, ReadFile {
  readonly source: Source;
  readonly malformed: readonly MalformedRow[];
}

/** Reads many files as one table, in this process. A run does the same by way of the store: see activities/ingest.ts. */
export async function readFiles(found: readonly FoundFile[], options: ReadFromOptions): Promise<Frame> {
  const { onProgress, onGuesses, onMalformed } = options;
  const failure = new AbortController();
  const signal = AbortSignal.any([failure.signal, ...(options.signal ? [options.signal] : [])]);
  const done = { bytes: 0, rows: 0 };

  async function readOne(file: FoundFile, adjustment?: Adjustment): Promise<HeldFile> {
    const malformed: MalformedRow[] = [];
    let guesses = {};
    const { source } = await readFrom(byteSourceAt(file.location), {
      ...options,
      ...adjustment?.options,
      types: typesWith(options.types, adjustment?.asText),
      signal,
      onProgress: ({ bytes, rows }) => onProgress?.({ bytes: done.bytes + bytes, rows: done.rows + rows }),
      onWarning: undefined,
      onGuesses: (made) => (guesses = made),
      onMalformed: onMalformed && ((row) => malformed.push(row)),
    });
    const profile = await fileProfileOf(source);
    if (!adjustment) [done.bytes, done.rows] = [done.bytes + file.bytes, done.rows + rowCountOf(profile)];
    return { ...file, source, profile, guesses, malformed };
  }

  try {
    const pace = { concurrency: PARALLEL_FILES };
    const { files, layout } = await settle(
      await pMap(found, (file) => readOne(file), pace),
      options,
      (tasks) => pMap(tasks, (task) => readOne(task.file, task), pace),
    );
    for (const row of files.flatMap(({ malformed }) => malformed)) onMalformed?.(row);
    onGuesses?.(commonGuesses(files));
    for (const message of layout.warnings) warn(options, message);
    const join = new Join(files, layout, (file) => files[file].source);
    return Frame.of(join.source(await join.cuts()));
  } finally {
    failure.abort();
  }
}
