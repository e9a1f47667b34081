import { asNumbers, numberColumn } from '../columns/column.js';
import type { ColumnStep } from './step.js';

/** Replaces a number column with two classes: 1 where it held `value`, and 0 elsewhere. What is missing stays so. */
export function indicatorStep(column: string, value: number): ColumnStep {
  const indicate = (each: number): number => (Number.isNaN(each) ? each : Number(each === value));
  return {
    inputs: [column],
    outputs: [{ name: column, type: 'double', categories: ['0', '1'] }],
    run: ([input]) => [numberColumn(asNumbers(input).map(indicate))],
  };
}
