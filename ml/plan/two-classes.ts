import { asNumbers } from '../columns/column.js';
import type { ColumnStep } from './step.js';

/** Keeps the rows of classes 0 and 1. A missing label stays, for the learner to refuse. */
export function twoClassesStep(labelCol: string): ColumnStep {
  return {
    inputs: [labelCol],
    outputs: [],
    skipsRows: true,
    run([column], rows) {
      asNumbers(column).forEach((label, row) => {
        if (label !== 0 && label !== 1 && !Number.isNaN(label)) rows.skip(row, 'it is of a third class.');
      });
      return [];
    },
  };
}
