import { InputError, quote } from '../../../core/errors.js';
import type { VectorColumn } from '../../columns/column.js';
import { slotAt, type Field } from '../../columns/schema.js';

/** The number of categories of each categorical feature, by the feature's index. */
export type CategoryCounts = ReadonlyMap<number, number>;

/** Each category needs a bin, so a feature with more than `maxBins` is refused. */
export function categoryCounts(field: Field, maxBins: number): CategoryCounts {
  const counts = new Map<number, number>();
  let feature = 0;
  let most = { name: '', count: 0 };
  for (const { name, categories, count } of field.slots ?? []) {
    if (categories && count === undefined) {
      counts.set(feature, categories.length);
      if (categories.length > most.count) most = { name, count: categories.length };
    }
    feature += count ?? 1;
  }
  if (most.count <= maxBins) return counts;
  throw new InputError(
    `column ${quote(most.name)} has ${most.count} categories, but maxBins is ${maxBins}. ` +
      `Set maxBins to at least ${most.count}, or leave the column out.`,
  );
}

/** What is not finite is left for `toBins` to refuse. */
export function checkCategories(features: VectorColumn, field: Field, counts: CategoryCounts): void {
  if (counts.size === 0) return;
  const check = (feature: number, count: number, value: number): void => {
    if ((value >= 0 && value < count && Number.isInteger(value)) || !Number.isFinite(value)) return;
    throw new InputError(
      `feature ${quote(slotAt(field, feature).name)} holds ${value}, but its categories are numbered ` +
        `0 to ${count - 1}. Index the column with StringIndexer.`,
    );
  };
  const { size, values } = features;
  if (features.kind === 'dense') {
    for (const [feature, count] of counts)
      for (let at = feature; at < values.length; at += size) check(feature, count, values[at]);
    return;
  }
  features.indices.forEach((feature, at) => {
    const count = counts.get(feature);
    if (count !== undefined) check(feature, count, values[at]);
  });
}
