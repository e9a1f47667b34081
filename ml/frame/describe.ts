import { isMissing, type Column } from '../columns/column.js';
import { pathName, type Path } from '../columns/path.js';
import { namesOf, type ColumnType, type Field, type Schema } from '../columns/schema.js';
import { fieldHolding, jsonShapeOf } from '../columns/sql-fields.js';
import { type SqlType } from '../columns/sql-type.js';
import { compareTexts, distinctTexts } from '../columns/text.js';
import { singlePass, type Fit } from '../runner/fit.js';

/** A statistic is absent where the column's type lacks it, or where too few values are present. */
export interface ColumnSummary {
  name: string;
  type: ColumnType;
  nulls: number;
  mean?: number;
  /** The sample standard deviation. */
  stddev?: number;
  min?: number | Date;
  max?: number | Date;
  /** For text: how many values differ, and the commonest. Both are absent past 100,000 distinct values. */
  distinct?: number;
  top?: string;
  size?: number;
  /** For a nested column: its values, by their paths. `[0]` stands for any place in a list, and `*` for any key of a map. */
  leaves?: { name: string; type: ColumnType }[];
}

export interface Summary {
  rows: number;
  columns: ColumnSummary[];
}

const MOST_DISTINCT = 100_000;

interface Tally {
  present: number;
  mean: number;
  squaredDeviations: number;
  min: number;
  max: number;
  counts?: Map<string, number>;
}

function tally(column: Column): Tally {
  const total: Tally = { present: 0, mean: 0, squaredDeviations: 0, min: Infinity, max: -Infinity };
  for (let row = 0; row < column.length; row++) if (!isMissing(column, row)) total.present++;
  if (column.kind === 'text') {
    const { texts, codes } = distinctTexts(column);
    const counts = new Float64Array(texts.length);
    for (const code of codes) if (code >= 0) counts[code]++;
    total.counts = new Map(texts.map((text, code) => [text, counts[code]]));
  } else if (column.kind === 'number' && total.present > 0) {
    const values =
      total.present < column.length ? column.values.filter((x) => !Number.isNaN(x)) : column.values;
    total.mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    for (const value of values) {
      total.squaredDeviations += (value - total.mean) ** 2;
      total.min = Math.min(total.min, value);
      total.max = Math.max(total.max, value);
    }
  }
  return total;
}

/** Chan's update, which stays accurate when the mean dwarfs the deviation. */
function mergeTallies(left: Tally, right: Tally): Tally {
  if (left.present === 0 || right.present === 0) return left.present === 0 ? right : left;
  const present = left.present + right.present;
  const gap = right.mean - left.mean;
  const counts = right.counts && left.counts;
  right.counts?.forEach((count, text) => counts?.set(text, (counts.get(text) ?? 0) + count));
  return {
    present,
    mean: left.mean + (gap * right.present) / present,
    squaredDeviations:
      left.squaredDeviations + right.squaredDeviations + (gap * gap * left.present * right.present) / present,
    min: Math.min(left.min, right.min),
    max: Math.max(left.max, right.max),
    counts: counts && counts.size <= MOST_DISTINCT ? counts : undefined,
  };
}

function statistics({ type, size }: Field, total: Tally): Partial<ColumnSummary> {
  const { present, mean, min, max, counts } = total;
  if (type === 'vector') return { size };
  if (present === 0 || type === 'strings') return {};
  if (type === 'timestamp') return { min: new Date(min), max: new Date(max) };
  if (type === 'boolean') return { mean };
  if (type !== 'string') {
    return {
      mean,
      ...(present > 1 && { stddev: Math.sqrt(total.squaredDeviations / (present - 1)) }),
      min,
      max,
    };
  }
  if (!counts) return {};
  const [top] = [...counts].reduce((best, next) =>
    (next[1] - best[1] || compareTexts(best[0], next[0])) > 0 ? next : best,
  );
  return { distinct: counts.size, top };
}

function leavesOf(type: SqlType, path: Path): NonNullable<ColumnSummary['leaves']> {
  const leaf = fieldHolding(pathName(path), type);
  if (type.kind === 'struct')
    return type.fields.flatMap((field) => leavesOf(field.type, [...path, field.name]));
  if (type.kind === 'map') return leavesOf(type.value, [...path, '*']);
  // Within another value, a list of texts is a column of its own.
  if (type.kind === 'array' && (leaf.type !== 'strings' || path.length === 1))
    return leavesOf(type.item, [...path, 0]);
  return [{ name: leaf.name, type: leaf.type }];
}

export function describeFit(schema: Schema): Fit<Summary> {
  return singlePass({
    columns: namesOf(schema),
    map: ({ rows, columns }) => ({ rows, tallies: columns.map(tally) }),
    merge: (left, right) => ({
      rows: left.rows + right.rows,
      tallies: left.tallies.map((total, i) => mergeTallies(total, right.tallies[i])),
    }),
    finish: ({ rows, tallies }) => ({
      rows,
      columns: schema.map((field, i) => ({
        name: field.name,
        type: field.type,
        nulls: rows - tallies[i].present,
        ...statistics(field, tallies[i]),
        ...(field.sqlType && jsonShapeOf(field) && { leaves: leavesOf(field.sqlType, [field.name]) }),
      })),
    }),
  });
}
