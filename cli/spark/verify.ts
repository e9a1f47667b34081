import { InputError, quote, quoteAll } from '../../core/errors.js';
import { agrees, TOLERANCE } from '../../formats/spark/verify.js';
import { namesOf } from '../../ml/columns/schema.js';
import { valueReader } from '../../ml/columns/values.js';
import type { Model } from '../../ml/pipeline/model.js';
import { createProgress } from '../progress.js';
import { readToScore, ScoredFile } from '../score-file.js';

export interface Verified {
  readonly rows: number;
  readonly columns: readonly string[];
}

/** Scores the file as `predict` would, and compares each output that the file has too. */
export async function verify(model: Model, file: string): Promise<Verified> {
  const { scorer } = model;
  const progress = createProgress();
  const frame = await readToScore(model, file, {}, progress).finally(() => progress.stop());
  const scored = new ScoredFile(scorer, frame, file);
  const { schema } = scored;
  const columns = namesOf(scorer.outputs).filter((name) => frame.columns.includes(name));
  if (columns.length === 0)
    throw new InputError(
      `${file} has none of the model's outputs, ${quoteAll(namesOf(scorer.outputs))}. Give the rows that Spark scored.`,
    );

  let rows = 0;
  let differing = 0;
  let first: string | undefined;
  for await (const partition of scored.partitions(() => undefined)) {
    const readers = partition.columns.map((column, place) => valueReader(column, schema[place]));
    const pairs = columns.map((name) => ({
      name,
      ours: readers[namesOf(schema).indexOf(name)],
      theirs: readers[frame.columns.indexOf(name)],
    }));
    for (let row = 0; row < partition.rows; row++, rows++) {
      const error = readers[readers.length - 1](row) as string | null;
      const pair = pairs.find(({ ours, theirs }) => error !== null || !agrees(ours(row), theirs(row)));
      if (!pair) continue;
      differing++;
      first ??= `row ${rows + 1}: ${error ?? `${quote(pair.name)} is ${quote(pair.ours(row))} here, and ${quote(pair.theirs(row))} in the file.`}`;
    }
  }
  if (rows === 0) throw new InputError(`${file} has no rows to compare. Give the rows that Spark scored.`);
  if (first === undefined) return { rows, columns };
  throw new InputError(
    `${differing} of ${rows} rows of ${file} differ by more than ${TOLERANCE}, so nothing was registered. The first is ${first} ` +
      'Check that this model scored the file, and correct any input with --input-types.',
  );
}
