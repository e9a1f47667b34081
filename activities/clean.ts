import { z } from 'zod';
import { InputError, quote, quoteAll, within } from '../core/errors.js';
import { fieldOf, type Schema } from '../ml/columns/schema.js';
import type { Frame } from '../ml/frame/frame.js';
import { prepared } from '../recipe/cleaning.js';
import { evaluatorsOf, pipelineOf, type Recipe } from '../recipe/recipe.js';
import type { StepContext } from '../runtime/context.js';
import { datasetWithNotes } from '../runtime/dataset-notes.js';
import type { Dataset } from '../store/datasets/datasets.js';
import { readAccountPart, rejected } from '../store/runs/accounts.js';
import { readJob } from '../store/runs/jobs.js';
import type { Run } from '../store/runs/record.js';
import { rejectedRows, settleAccount } from '../store/runs/rejects.js';
import { account } from '../store/train-result.js';
import { featureWarnings } from './cleaning/feature-warnings.js';
import type { Removals } from './cleaning/removals.js';
import { applyRules, cleaningOf, type Cleaning } from './cleaning/rules.js';

const cleanNotes = z.object({
  removed: z.record(z.string(), z.int()),
  rejected,
  features: account.shape.features,
});

function checkColumns(recipe: Recipe, schema: Schema): void {
  const scored = pipelineOf(recipe).transformSchema(schema);
  for (const evaluator of evaluatorsOf(recipe).values()) {
    within(`evaluate: ${evaluator.type}`, () => evaluator.passes(scored));
  }
}

/** A cast knows only the decimal point, so it takes the 1.500 of a file with decimal commas for one and a half. */
export function warnOfCasts(
  { warn }: StepContext,
  source: Frame,
  { select, rename, cast = {} }: Recipe['clean'],
): void {
  const { schema } = prepared(source, { select, rename });
  for (const [name, type] of Object.entries(cast)) {
    if ((type !== 'int' && type !== 'double') || fieldOf(schema, name).type !== 'string') continue;
    warn(
      `the source has decimal commas, but clean.cast reads the text in ${quote(name)} with decimal points: ` +
        '2,5 fails, and 1.500 is never 1500. To read it as the other columns, give its type in source.columnTypes instead.',
    );
  }
}

async function whyNothingIsLeft({ featured, data }: Cleaning, removed: Removals['removed']): Promise<string> {
  const start = 'no rows are left after cleaning:';
  if (removed.dropna !== data.rows) {
    const counts = Object.entries(removed).map(([rule, count]) => `${rule} removed ${count}`);
    return `${start} of ${data.rows}, ${counts.join(', ')}. Loosen those rules.`;
  }
  const { columns } = await featured.frame.describe();
  const gappy = columns.filter(({ nulls }) => nulls > 0).sort((a, b) => b.nulls - a.nulls);
  return (
    `${start} dropna removed all ${data.rows}. The columns with gaps, worst first, are ` +
    `${quoteAll(gappy.map(({ name }) => name))}. Fill them with fillna, or leave them out with select.`
  );
}

/** Applies the recipe's rules. This is the first step that knows the columns, so it checks the whole recipe. */
export async function clean(
  context: StepContext,
  { run, data }: { run: Run; data: Dataset },
): Promise<Dataset> {
  const { store, runId } = context;
  const { recipe, location } = await readJob(store, run.job);
  if (data.rows === 0) throw new InputError(`${location} has no rows below its header. Give it some data.`);
  const cleaning = await cleaningOf(context, run, data, (schema) => checkColumns(recipe, schema));
  const { lineage, rules, featured } = cleaning;
  if (!lineage) return data;
  const ingested = await readAccountPart(store, runId, 'ingest');
  if ((recipe.source?.decimal ?? ingested?.source?.guesses.decimal) === ',')
    warnOfCasts(context, featured.source, featured.clean);

  // Counting first saves a copy of data from which no row leaves.
  const draft = await datasetWithNotes(context, lineage, cleanNotes, () =>
    applyRules(context, cleaning, cleaning.mayChangeNothing),
  );
  const { notes } = draft;
  const warnings = featureWarnings(featured, recipe, notes.features);
  warnings.forEach(context.warn);
  const isSame = cleaning.mayChangeNothing && rules.every((rule) => notes.removed[rule] === 0);
  const dataset = isSame ? data : await draft.store(data.bytes);
  const removed = { ...notes.removed };
  const unexplained = Object.values(removed).reduce((left, count) => left - count, data.rows - dataset.rows);
  const uncounted = rules.find((rule) => !(rule in removed));
  if (uncounted) removed[uncounted] = unexplained;
  else if (unexplained !== 0) throw new TypeError(`cleaning cannot account for ${unexplained} rows`);

  const malformed = ingested?.rejected ?? [];
  const allowance = { read: data.rows + rejectedRows(malformed), maxMalformed: recipe.clean.maxMalformed };
  await settleAccount(
    store,
    runId,
    'clean',
    { removed, rejected: [...malformed, notes.rejected], features: notes.features },
    allowance,
  );
  if (dataset.rows > 0) return dataset;
  // A failed run prints no warnings, and these may be its cause.
  throw new InputError([await whyNothingIsLeft(cleaning, removed), ...warnings].join('\nNote: '));
}
