/* Which columns the model learns from, and why the others are left out. */
import { InputError, quote } from '../../core/errors.js';
import type { Column } from '../../ml/columns/column.js';
import { leftOutLines } from './column-lines.js';
import type { TableStats } from './column-stats.js';
import type { LabelSummary } from './label.js';
import { findLeak, type Leak } from './leaks.js';
import { asFeature, hasStrayWords, type Feature } from './roles.js';
import { cellsOf } from './sample.js';

export interface Choice {
  readonly features: readonly Feature[];
  /** The reason for each column that is left out. */
  readonly leftOut: ReadonlyMap<string, string>;
  readonly warnings: readonly string[];
}

function leakWarning(name: string, { relation }: Leak, isUsed: boolean): string {
  const remedy = isUsed
    ? 'The recipe uses it. If it will not be known when you predict, add --exclude for it.'
    : 'The recipe leaves it out. If it will be known when you predict, add --include for it.';
  return `column ${quote(name)} gives the label away: it ${relation} the label. ${remedy}`;
}

function strayWordWarning({ field }: Feature): string {
  return (
    `column ${quote(field.name)} is not used as a number, because ${field.note ?? ''} ` +
    'The flag for that is --missing, here and in predict.'
  );
}

export function chooseColumns(
  { rows, columns }: TableStats,
  sample: readonly Column[],
  label: LabelSummary,
  included: ReadonlySet<string>,
): Choice {
  const labelPlace = columns.findIndex(({ field }) => field.name === label.field.name);
  const labels = cellsOf(sample[labelPlace]);
  const leftOut = new Map<string, string>();
  const leaks = new Map<string, Leak>();
  const possible = columns.flatMap((stats, place): Feature | [] => {
    if (place === labelPlace) return [];
    const { name } = stats.field;
    const feature = asFeature(stats, sample[place], rows);
    if (typeof feature === 'string') {
      if (included.has(name))
        throw new InputError(`--include: column ${quote(name)} is of no use: ${feature}.`);
      leftOut.set(name, feature);
      return [];
    }
    if (feature.role === 'vector' || feature.role === 'terms') return feature;
    const leak = findLeak(cellsOf(feature.sample), labels, label.classes !== undefined, columns.length);
    // An id follows the label in any file that is sorted by it.
    if (!leak || (feature.doubt && (feature.doubt.isFirm || !leak.isCopy))) return feature;
    leaks.set(name, leak);
    return leak.isCopy ? { ...feature, doubt: { reason: 'gives the label away', isFirm: false } } : feature;
  });

  const trusted = possible.filter(({ field, doubt }) => !doubt || included.has(field.name));
  const features = new Set(trusted.length > 0 ? trusted : possible.filter(({ doubt }) => !doubt?.isFirm));
  for (const feature of possible)
    if (feature.doubt && !features.has(feature)) leftOut.set(feature.field.name, feature.doubt.reason);
  if (features.size === 0) {
    const reasons = leftOutLines(leftOut).map((line) => ` ${line}.`);
    throw new InputError(`no column is left to learn from.${reasons.join('')} Add columns to the data.`);
  }
  const warnings = [
    ...Array.from(leaks, ([name, leak]) => leakWarning(name, leak, !leftOut.has(name))),
    ...possible.filter(hasStrayWords).map(strayWordWarning),
  ];
  return { features: [...features], leftOut, warnings };
}
