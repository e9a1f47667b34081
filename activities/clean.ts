import { z } from 'zod';
import { InputError, quote, quoteAll, within } from '../core/errors.js';
import { fieldOf, type Schema } from '../ml/columns/schema.js';
import type { Frame } from '../ml/frame/frame.js';
import { toJson } from '../ml/pipeline/json.js';
import { prepared, sieveOf, type Sieve } from '../recipe/cleaning.js';
import { withRecipeNames } from '../recipe/column-names.js';
import { evaluatorsOf, pipelineOf, type Recipe } from '../recipe/recipe.js';
import type { StepContext } from '../runtime/context.js';
import { noted, type Noted } from '../runtime/dataset-notes.js';
import { frameOf } from '../runtime/frames.js';
import { datasetId, type Dataset, type Lineage } from '../store/datasets/datasets.js';
import { readAccountPart, rejected } from '../store/runs/accounts.js';
import { readJob } from '../store/runs/jobs.js';
import { rowsIn, settleAccount } from '../store/runs/rejects.js';
import type { Run } from '../store/runs/runs.js';
import { Duplicates } from './cleaning/duplicates.js';
import { Groups } from './cleaning/partition-groups.js';
import { survey, type Survey } from './cleaning/removals.js';

const cleanNotes = z.object({ removed: z.record(z.string(), z.int()), rejected });
const UNCOUNTED: Survey = { removed: {}, rejected: { keys: [], rows: 0 } };

/** A recipe's rules, checked against its data. */
interface Cleaning {
  readonly data: Dataset;
  readonly source: Frame;
  readonly sieve: Sieve;
  /** The columns that dropDuplicates compares. */
  readonly keys?: readonly string[];
  readonly sample: Recipe['clean']['sample'];
  /** Those that remove rows, in their order. */
  readonly rules: readonly string[];
  /** Whether the rules leave the columns as they are, and may well keep every row. */
  readonly mayChangeNothing: boolean;
  /** Absent where there is nothing to do. */
  readonly lineage?: Lineage;
}

async function cleaningOf(context: StepContext, data: Dataset, recipe: Recipe): Promise<Cleaning> {
  const opened = await frameOf(context, data);
  const source = withRecipeNames(opened, recipe);
  const { maxMalformed, ...settings } = recipe.clean;
  const { dropDuplicates, sample } = settings;
  const sieve = within('clean', () => sieveOf(source, recipe.clean));
  const { columns, schema } = sieve.frame;
  const keys = dropDuplicates === true ? columns : dropDuplicates || undefined;
  within('clean: dropDuplicates', () => keys === columns || keys?.map((name) => fieldOf(schema, name)));
  const rules = [...sieve.rules, ...(keys ? ['dropDuplicates'] : []), ...(sample ? ['sample'] : [])];
  const lineage = { from: data.id, columns: source.columns, clean: toJson(settings), rules };
  const isIdle = sieve.frame === opened && rules.length === 0;
  const mayChangeNothing = !sample && prepared(source, recipe.clean) === opened;
  return {
    data,
    source,
    sieve,
    keys,
    sample,
    rules,
    mayChangeNothing,
    lineage: isIdle ? undefined : lineage,
  };
}

/** What the last rule removes is what is left to explain. So a lone rule needs no survey, unless `mustCount`. */
async function carryOut(context: StepContext, cleaning: Cleaning, mustCount = false): Promise<Noted<Survey>> {
  const { data, sieve, keys, sample, rules, lineage = {} } = cleaning;
  const groups = new Groups(datasetId(lineage), data, sieve.frame.source.partitionCount);
  const duplicates = keys && new Duplicates(context.journal, groups, keys);
  const needsSurvey = mustCount || rules.length > 1 || rules.includes('cast') || duplicates !== undefined;
  const found = needsSurvey ? await survey(context, sieve, groups, duplicates) : UNCOUNTED;
  const removed = {
    ...found.removed,
    ...(duplicates && { dropDuplicates: await duplicates.search(context) }),
  };
  const frame = duplicates?.without(sieve.frame) ?? sieve.frame;
  return { frame: sample ? frame.sample(sample.fraction, sample.seed) : frame, notes: { ...found, removed } };
}

/** The cleaned rows, as operations on the source's partitions. Its columns have the recipe's names. */
export async function cleaned(context: StepContext, data: Dataset, recipe: Recipe): Promise<Frame> {
  return (await carryOut(context, await cleaningOf(context, data, recipe))).frame;
}

function checkColumns(recipe: Recipe, schema: Schema): void {
  const scored = pipelineOf(recipe).transformSchema(schema);
  for (const evaluator of evaluatorsOf(recipe).values()) {
    within(`evaluate: ${evaluator.type}`, () => evaluator.passes(scored));
  }
}

/** A cast knows only the decimal point, so it takes the 1.500 of a file with decimal commas for one and a half. */
function warnOfCasts(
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

async function nothingLeftError(
  { source, data }: Cleaning,
  recipe: Recipe,
  removed: Survey['removed'],
): Promise<InputError> {
  const start = 'no rows are left after cleaning:';
  if (removed.dropna !== data.rows) {
    const counts = Object.entries(removed).map(([rule, count]) => `${rule} removed ${count}`);
    return new InputError(`${start} of ${data.rows}, ${counts.join(', ')}. Loosen those rules.`);
  }
  const { columns } = await prepared(source, recipe.clean).describe();
  const gappy = columns.filter(({ nulls }) => nulls > 0).sort((a, b) => b.nulls - a.nulls);
  return new InputError(
    `${start} dropna removed all ${data.rows}. The columns with gaps, worst first, are ` +
      `${quoteAll(gappy.map(({ name }) => name))}. Fill them with fillna, or leave them out with select.`,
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
  const cleaning = await cleaningOf(context, data, recipe);
  checkColumns(recipe, cleaning.sieve.frame.schema);
  const { lineage, rules } = cleaning;
  if (!lineage) return data;
  const ingested = await readAccountPart(store, runId, 'ingest');
  if ((recipe.source?.decimal ?? ingested?.source?.guesses.decimal) === ',')
    warnOfCasts(context, cleaning.source, recipe.clean);

  // Counting first saves a copy of data from which no row leaves.
  const draft = await noted(context, lineage, cleanNotes, () =>
    carryOut(context, cleaning, cleaning.mayChangeNothing),
  );
  const { notes } = draft;
  const isSame = cleaning.mayChangeNothing && rules.every((rule) => notes.removed[rule] === 0);
  const dataset = isSame ? data : await draft.store(data.bytes);
  const removed = { ...notes.removed };
  const unexplained = Object.values(removed).reduce((left, count) => left - count, data.rows - dataset.rows);
  const uncounted = rules.find((rule) => !(rule in removed));
  if (uncounted) removed[uncounted] = unexplained;
  else if (unexplained !== 0) throw new TypeError(`cleaning cannot account for ${unexplained} rows`);

  const malformed = ingested?.rejected ?? [];
  const allowance = { read: data.rows + rowsIn(malformed), maxMalformed: recipe.clean.maxMalformed };
  await settleAccount(context, 'clean', { removed, rejected: [...malformed, notes.rejected] }, allowance);
  if (dataset.rows === 0) throw await nothingLeftError(cleaning, recipe, removed);
  return dataset;
}
