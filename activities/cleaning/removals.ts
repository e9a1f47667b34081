/* One pass that counts the rows that each rule removes, sets aside those that fail, counts the features' values, and hashes the rest. */
import { InputError } from '../../core/errors.js';
import { pickColumns } from '../../ml/columns/source.js';
import { rowReader } from '../../ml/columns/values.js';
import { extend } from '../../ml/plan/operation.js';
import { LogicalPlan } from '../../ml/plan/plan.js';
import { rowRecords } from '../../ml/profiling/duplicates.js';
import { faultIn, FAULTY_RULES, type FilteredRows } from '../../recipe/cleaning.js';
import type { FeaturedRows } from '../../recipe/featured-rows.js';
import type { StepContext } from '../../runtime/context.js';
import { spread } from '../../runtime/spread.js';
import type { Rejected } from '../../store/runs/accounts.js';
import { RejectsWriter, rejectedRows } from '../../store/runs/rejects.js';
import type { FeatureCount } from '../../store/train-result.js';
import type { Duplicates } from './duplicates.js';
import { addedCounts, FeatureCounter } from './feature-counts.js';
import { originFinder, type OriginFinder } from './origins.js';
import type { PartitionGroups } from './partition-groups.js';

export interface Removals {
  /** By rule. */
  readonly removed: Record<string, number>;
  readonly rejected: Rejected;
  readonly features?: FeatureCount[];
}

interface Rules {
  readonly featured: FeaturedRows;
  /** It goes on from `featured`. */
  readonly filtered: FilteredRows;
}

export function setsRowsAside({ featured: { clean }, filtered }: Rules): boolean {
  return Boolean(clean.maxMalformed) && filtered.rules.some((rule) => rule in FAULTY_RULES);
}

async function countInGroup(
  { store, signal, report }: StepContext,
  cleaning: Rules,
  groups: PartitionGroups,
  group: number,
  duplicates: Duplicates | undefined,
): Promise<Removals> {
  const { featured, filtered } = cleaning;
  const { frame, rules } = filtered;
  const { source } = frame;
  const counter = featured.features && new FeatureCounter(featured.features);
  const operations = counter
    ? frame.operations.toSpliced(featured.frame.operations.length, 0, counter.operation)
    : frame.operations;
  const needsWholeRows = setsRowsAside(cleaning);
  const program = extend(LogicalPlan.of(source.schema), operations).compile(duplicates?.keys ?? []);
  const removed = new Map(rules.map((rule) => [rule, 0]));
  const rejects = new RejectsWriter();
  const records: Int32Array[] = [];
  let originOf: OriginFinder | undefined;

  for (let { first: index, end } = groups.range(group); index < end; index++) {
    signal.throwIfAborted();
    report(`checking partition ${index + 1} of ${source.partitionCount}`);
    const partition = await source.load(index, needsWholeRows ? [...source.schema.keys()] : program.places);
    const faults: [row: number, place: string, cause: string][] = [];
    const kept = program.run(
      needsWholeRows ? pickColumns(partition, program.places) : partition,
      (row, reason) => {
        const fault = faultIn(reason);
        const rule = fault?.rule ?? reason;
        const count = removed.get(rule);
        if (count === undefined) throw new InputError(reason);
        removed.set(rule, count + 1);
        if (fault) faults.push([row, FAULTY_RULES[fault.rule], fault.cause]);
      },
      undefined,
      counter?.lost,
    );
    if (duplicates) records.push(rowRecords(kept));
    if (faults.length === 0) continue;
    const valuesOf = rowReader(
      featured.named.schema,
      partition.columns.slice(0, featured.named.schema.length),
    );
    originOf ??= await originFinder(store, groups.from);
    for (const [row, place, cause] of faults.sort(([a], [b]) => a - b))
      rejects.add(place, { ...originOf(index, row), cause, values: valuesOf(row) });
  }
  await duplicates?.shuffle(group, records);
  const rejected = await rejects.store(store, `datasets/${groups.id}/rejects-${group}.jsonl`);
  return { removed: Object.fromEntries(removed), rejected, features: counter?.counts };
}

export async function countRemovals(
  context: StepContext,
  cleaning: Rules,
  groups: PartitionGroups,
  duplicates?: Duplicates,
): Promise<Removals> {
  const parts = await spread(context, {
    // The name is part of the journal's keys.
    name: `survey-${groups.id}`,
    count: groups.count,
    bytes: groups.bytes,
    async run({ first, end }, alone) {
      const counts: Removals[] = [];
      for (let group = first; group < end; group++)
        counts.push(await countInGroup(alone, cleaning, groups, group, duplicates));
      return counts;
    },
  });
  const counts = parts.flat();
  const rejected = counts.map((each) => each.rejected).filter(({ rows }) => rows > 0);
  return {
    removed: Object.fromEntries(
      cleaning.filtered.rules.map((rule) => [
        rule,
        counts.reduce((sum, { removed }) => sum + removed[rule], 0),
      ]),
    ),
    rejected: {
      keys: rejected.flatMap(({ keys }) => keys),
      rows: rejectedRows(rejected),
      first: rejected.at(0)?.first,
    },
    features: cleaning.featured.features && addedCounts(counts.map(({ features = [] }) => features)),
  };
}
