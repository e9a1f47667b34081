/* Applies a recipe's cleaning rules to a dataset, as operations on its partitions. */
import { within } from '../../core/errors.js';
import { fieldOf, type Schema } from '../../ml/columns/schema.js';
import type { Source } from '../../ml/columns/source.js';
import type { Frame } from '../../ml/frame/frame.js';
import { toJson } from '../../ml/pipeline/json.js';
import { eventSource } from '../../ml/windows/batch/event-source.js';
import { applyFilters, prepared, type FilteredRows } from '../../recipe/cleaning.js';
import { featuredRows, type FeaturedRows } from '../../recipe/featured-rows.js';
import type { Recipe } from '../../recipe/recipe.js';
import type { StepContext } from '../../runtime/context.js';
import type { FrameWithNotes } from '../../runtime/dataset-notes.js';
import { frameOf } from '../../runtime/frames.js';
import { datasetId, type Dataset, type Lineage } from '../../store/datasets/datasets.js';
import { readJob } from '../../store/runs/jobs.js';
import type { Run } from '../../store/runs/record.js';
import { lookupFrames } from '../ingesting/lookups.js';
import { Duplicates } from './duplicates.js';
import { PartitionGroups } from './partition-groups.js';
import { countRemovals, setsRowsAside, type Removals } from './removals.js';
import { storedWindows } from './windows.js';

const UNCOUNTED: Removals = { removed: {}, rejected: { keys: [], rows: 0 } };

/** A recipe's rules, checked against its data. */
export interface Cleaning {
  readonly data: Dataset;
  readonly featured: FeaturedRows;
  readonly filtered: FilteredRows;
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

/** Computes the recipe's windows, unless they are stored. `check` sees the cleaned rows' columns before that. */
export async function cleaningOf(
  context: StepContext,
  run: Run,
  data: Dataset,
  check?: (schema: Schema) => void,
): Promise<Cleaning> {
  const { recipe } = await readJob(context.store, run.job);
  const [opened, tables] = [await frameOf(context, data), await lookupFrames(context, run)];
  const computed: Source[] = [];
  const featured = await featuredRows(opened, recipe, tables, (index, places) =>
    computed[0].load(index, places),
  );
  const { named, source, paths, features, windows, clean } = featured;
  const { maxMalformed, ...settings } = clean;
  const { dropDuplicates, sample } = settings;
  const filtered = within('clean', () => applyFilters(featured, clean, windows?.plan.reachMs));
  const { columns, schema } = filtered.frame;
  const keys = dropDuplicates === true ? columns : dropDuplicates || undefined;
  within('clean: dropDuplicates', () => keys === columns || keys?.map((name) => fieldOf(schema, name)));
  check?.(schema);
  if (windows) {
    const basis = { columns: named.columns, ...(paths && { paths }) };
    computed.push(
      await storedWindows(context, data, windows.plan, eventSource(windows.plan, windows.events), basis),
    );
  }
  const rules = [...filtered.rules, ...(keys ? ['dropDuplicates'] : []), ...(sample ? ['sample'] : [])];
  const lineage = {
    from: data.id,
    columns: named.columns,
    clean: toJson(settings),
    rules,
    ...(paths && { paths }),
    ...(features && {
      features: toJson(features.params),
      tables: Array.from(tables.values(), ({ dataset }) => dataset.id),
    }),
  };
  const isIdle = filtered.frame === opened && rules.length === 0;
  const mayChangeNothing = !sample && !features && prepared(source, clean) === opened;
  return {
    data,
    featured,
    filtered,
    keys,
    sample,
    rules,
    mayChangeNothing,
    lineage: isIdle ? undefined : lineage,
  };
}

function sampled(frame: Frame, { sample }: Cleaning): Frame {
  return sample ? frame.sample(sample.fraction, sample.seed) : frame;
}

/** A lone rule's removals are the rows before less those after, so it needs no counting pass, unless `mustCount`. */
export async function applyRules(
  context: StepContext,
  cleaning: Cleaning,
  mustCount = false,
): Promise<FrameWithNotes<Removals>> {
  const { data, featured, filtered, keys, rules, lineage = {} } = cleaning;
  const groups = new PartitionGroups(datasetId(lineage), data, filtered.frame.source.partitionCount);
  const duplicates = keys && new Duplicates(context.journal, groups, keys);
  const needsCounts =
    mustCount ||
    rules.length > 1 ||
    setsRowsAside(cleaning) ||
    (featured.features ?? duplicates) !== undefined;
  const found = needsCounts ? await countRemovals(context, cleaning, groups, duplicates) : UNCOUNTED;
  const removed = {
    ...found.removed,
    ...(duplicates && { dropDuplicates: await duplicates.search(context) }),
  };
  const frame = duplicates?.without(filtered.frame) ?? filtered.frame;
  return { frame: sampled(frame, cleaning), notes: { ...found, removed } };
}

/** The cleaned rows, as operations on the source's partitions. Its columns have the recipe's names. */
export async function cleaned(context: StepContext, cleaning: Cleaning): Promise<Frame> {
  // Only duplicates take a pass to find.
  return cleaning.keys
    ? (await applyRules(context, cleaning)).frame
    : sampled(cleaning.filtered.frame, cleaning);
}
