/* How a column would be used as a feature, and whether it should be. */
import { isMissing, type Column } from '../../ml/columns/column.js';
import { distinctTexts } from '../../ml/columns/text.js';
import { parseText } from '../../ml/spelling/spelling.js';
import type { Cell, ColumnStats } from './column-stats.js';
import { cellsOf, rowsWhere } from './sample.js';

/** `code` is a category with too many values to index, and `terms` a list of texts. */
export type Role = 'number' | 'time' | 'category' | 'code' | 'text' | 'terms' | 'vector';

export interface Feature extends ColumnStats {
  readonly role: Role;
  readonly sample: Column;
  /** For what is hashed: about how many different terms there are. */
  readonly terms?: number;
  /** For text: whether its script puts no spaces between words. */
  readonly isUnspaced?: boolean;
  /** Why it had better be left out. A doubt that is not firm yields if no other column is left. */
  readonly doubt?: { readonly reason: string; readonly isFirm: boolean };
}

type Use = Omit<Feature, keyof ColumnStats | 'sample'>;

/** With one more for unknown values, a category's bin fits in a byte. */
export const MOST_CATEGORIES = 255;
const FEW_VALUES = 20;
/** With fewer values, a split could leave none to train on. */
const FEWEST_VALUES = 10;
const MOST_ROWS_LOST = 0.1;
const UNSPACED =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/gu;
const ID_NAME = /(^| )(id|uuid|guid)$|^id |(编号|序号|番号)$/;
const MAYBE_ID_NAME = /(id|(^| )(no|nr|num|number|key|index|idx|row|code|ref|account|phone|unnamed 0|c0))$/;
const AN_ID = { reason: 'looks like an id', isFirm: true };

/** `PassengerId` and `passenger_id` both give `passenger id`. */
function wordsOf(name: string): string {
  const spaced = name.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2').replace(/[^\p{L}\p{N}]+/gu, ' ');
  return spaced.trim().toLowerCase();
}

function tally(cells: readonly Cell[]): Map<Cell, number> {
  const counts = new Map<Cell, number>();
  for (const cell of cells) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  return counts;
}

function numberUse({ field, isWhole, min, max, present, counts }: ColumnStats, values: number[]): Use {
  if (!isWhole) return { role: 'number' };
  const [name, distinct] = [wordsOf(field.name), new Set(values).size];
  if (ID_NAME.test(name)) {
    // A shop's id, unlike a sale's, recurs.
    return counts && counts.size <= present / 5 ? { role: 'category' } : { role: 'number', doubt: AN_ID };
  }
  if (distinct < values.length || distinct < FEW_VALUES) return { role: 'number' };
  const isNumbering = max - min < 1.1 * present;
  const isRising = values.every((value, row) => row === 0 || value > values[row - 1]);
  // `paid` and `body_mass_index` are only ids if they could not be amounts.
  const isOfOneWidth = min >= 1e4 && String(min).length === String(max).length;
  const isId = isNumbering || isRising || (MAYBE_ID_NAME.test(name) && isOfOneWidth);
  return { role: 'number', doubt: isId ? { ...AN_ID, isFirm: false } : undefined };
}

/** The use of texts that are made of words. */
function proseUse(texts: readonly string[]): Use | undefined {
  const starts = texts.map((text) => text.slice(0, 1000).toLowerCase());
  const words = starts.flatMap((text) => text.match(/\S*\p{L}{2}\S*/gu) ?? []);
  const characters = starts.flatMap((text) => text.match(UNSPACED) ?? []);
  if (characters.length >= 4 * texts.length && characters.length > words.length)
    return { role: 'text', isUnspaced: true, terms: 10 * new Set(characters).size };
  return words.length >= 1.8 * texts.length ? { role: 'text', terms: new Set(words).size } : undefined;
}

function textUse({ field, counts, present }: ColumnStats, texts: string[]): Use {
  const isNamedId = ID_NAME.test(wordsOf(field.name));
  if (counts && counts.size <= present / (isNamedId ? 5 : 2)) return { role: 'category' };
  const seen = tally(texts);
  const prose = isNamedId ? undefined : proseUse(texts);
  if (prose) return prose;
  const code: Use = counts ? { role: 'category' } : { role: 'code', terms: seen.size };
  if (isNamedId || seen.size === texts.length) return { ...code, doubt: AN_ID };
  // By Poisson's law, the share of lone values in a sample tells how many other rows have a row's value.
  const lone = [...seen.values()].filter((count) => count === 1).length;
  const twins = (-Math.log(lone / texts.length) * present) / texts.length;
  if (twins >= 2 || seen.size <= FEW_VALUES) return code;
  return { ...code, doubt: { reason: 'few rows share a value', isFirm: false } };
}

function useOf(stats: ColumnStats, sample: Column, rows: number): Use {
  if (sample.kind === 'number' || sample.kind === 'text') {
    const { type } = stats.field;
    if (type === 'boolean' || type === 'timestamp') return { role: type === 'boolean' ? 'category' : 'time' };
    const cells = cellsOf(sample).filter((cell) => cell !== null);
    return type === 'string' ? textUse(stats, cells as string[]) : numberUse(stats, cells as number[]);
  }
  const isGappy = stats.present < (1 - MOST_ROWS_LOST) * rows;
  const doubt = isGappy ? { reason: 'often missing, and cannot be filled', isFirm: false } : undefined;
  if (sample.kind !== 'textList') return { role: 'vector', doubt };
  return { role: 'terms', terms: distinctTexts(sample.items).texts.length, doubt };
}

function whyUseless(stats: ColumnStats, sample: Column, rows: number): string | undefined {
  const { field, present, counts, infinite, min, max } = stats;
  if (present === 0 || field.size === 0) return 'empty';
  if (field.type === 'vector' && infinite.above > 0) return 'holds numbers that are not finite';
  const usable = rowsWhere(sample.length, (row) =>
    sample.kind === 'number' ? Number.isFinite(sample.values[row]) : !isMissing(sample, row),
  ).length;
  // One sign is filled at a time, and the median must be finite while the other is still there.
  const hasBothSigns = infinite.above > 0 && infinite.below > 0;
  if (hasBothSigns && infinite.below > (usable * (rows / sample.length)) / 2) return 'often infinite';
  if (usable < FEWEST_VALUES && usable <= sample.length / 2) return 'nearly empty';
  // A lone category still tells its rows from those that have none.
  const isFlag = (field.type === 'string' || field.type === 'boolean') && present < rows;
  const isConstant = sample.kind === 'text' ? counts?.size === 1 : sample.kind === 'number' && min === max;
  return isConstant && !isFlag ? 'constant' : undefined;
}

/** The column as a feature, or why it cannot be one. `rows` is the number of rows with a label. */
export function asFeature(stats: ColumnStats, sample: Column, rows: number): Feature | string {
  return whyUseless(stats, sample, rows) ?? { ...stats, sample, ...useOf(stats, sample, rows) };
}

/** Whether a column is text only because of a few words among its numbers. */
export function hasStrayWords({ field, sample }: Feature): boolean {
  if (field.note === undefined || sample.kind !== 'text') return false;
  const { texts } = distinctTexts(sample);
  const words = texts.filter((text) => parseText(text, 'double') === undefined);
  return texts.length > FEW_VALUES && words.length <= 3;
}
