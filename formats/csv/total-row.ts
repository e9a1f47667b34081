/* A spreadsheet's row of totals parses without fault, and would count as data. */
import { asNumbers } from '../../ml/columns/column.js';
import type { Source } from '../../ml/columns/source.js';
import { meaningOf } from '../../ml/spelling/notation.js';

const TOTAL = /^((grand )?totals?|sum|summe|gesamt|totale|合计|总计|合計|総計|總計)\s*[:：]?$/i;
/** A sheet sums its cells before it rounds them for display. */
const ROUNDING = 1e-3;

export function isTotalLabel(cell: string): boolean {
  return TOTAL.test(cell.trim());
}

/** Whether one of the cells is the sum of its column. Without that, the row may be about a firm named Total. */
export async function holdsSum(cells: readonly string[], table: Source): Promise<boolean> {
  for (const [place, cell] of cells.entries()) {
    const meaning = meaningOf(cell);
    if (!meaning?.traits || !['int', 'double'].includes(table.schema[place].type)) continue;
    let [sum, count] = [0, 0];
    for (let index = 0; index < table.partitionCount; index++) {
      for (const value of asNumbers((await table.load(index, [place])).columns[0])) {
        if (Number.isNaN(value)) continue;
        sum += value;
        count++;
      }
    }
    const isSum = (value: number): boolean => Math.abs(sum - value) < ROUNDING * Math.abs(value);
    if (count > 1 && (isSum(meaning.first) || isSum(meaning.second))) return true;
  }
  return false;
}
