import type { Column } from '../ml/columns/column.js';
import { distinctTexts } from '../ml/columns/text.js';
import type { ColumnSummary } from '../ml/frame/describe.js';
import type { Bin, DataFacts } from './facts.js';
import { columnsOf, rounded, type PlotSample } from './sample.js';

const MOST_COLUMNS = 100;
const MOST_BINS = 16;
const LONGEST_TEXT = 60;

const clipped = (text: string): string =>
  text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;

function numberBins(values: Float64Array, { type, min, max }: ColumnSummary): Bin[] {
  const [least, most] = type === 'boolean' ? [0, 1] : [Number(min), Number(max)];
  if (!Number.isFinite(most - least)) return [];
  const isEach = most === least || (type !== 'double' && most - least < MOST_BINS);
  // Bins of whole numbers must each hold as many of them, or the histogram would be a comb.
  const width = isEach
    ? 1
    : type === 'int'
      ? Math.ceil((most - least + 1) / MOST_BINS)
      : (most - least) / MOST_BINS;
  const counts = new Int32Array(Math.min(MOST_BINS, Math.floor((most - least) / width) + 1));
  for (const value of values)
    if (!Number.isNaN(value)) counts[Math.min(counts.length - 1, Math.floor((value - least) / width))]++;
  const spelled = (value: number): string => {
    if (type === 'timestamp') return new Date(value).toISOString();
    return String(type === 'boolean' ? value === 1 : type === 'int' ? value : rounded(value));
  };
  return Array.from(counts, (count, bin) => ({
    label: `${isEach ? '' : 'from '}${spelled(least + bin * width)}`,
    count,
  }));
}

function binsOf(column: Column, summary: ColumnSummary): Bin[] {
  if (column.kind === 'number') return numberBins(column.values, summary);
  if (column.kind !== 'text') return [];
  const { texts, codes } = distinctTexts(column);
  const bins = texts.map((text) => ({ label: clipped(text), count: 0 }));
  for (const code of codes) if (code >= 0) bins[code].count++;
  // As in the drift profile, a value that occurs once, such as a name, is not shown.
  return bins
    .filter(({ count }) => count > 1)
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_BINS);
}

export async function summariseColumns({ frame, basis }: PlotSample): Promise<DataFacts> {
  const names = frame.columns.slice(0, MOST_COLUMNS);
  const [summary, columns] = await Promise.all([frame.select(names).describe(), columnsOf(frame, names)]);
  const plain = (value?: number | Date): number | string | undefined =>
    value instanceof Date ? value.toISOString() : value;
  const shown = summary.columns.map((column, i) => {
    const { nulls, min, max, ...rest } = column;
    const bins = binsOf(columns[i], column);
    const top = column.type === 'string' ? bins.at(0)?.label : undefined;
    return { ...rest, missing: nulls, min: plain(min), max: plain(max), top, bins };
  });
  return { basis, shown, count: frame.columns.length };
}
