/*
 * How a StringIndexer numbers a label whose classes a run has settled. A class is found however it is spelled, and
 * one that the fit never saw is neither an error nor a class of its own: its rows count as misses.
 */
import { quote, quoteAll } from '../../../core/errors.js';
import { numberColumn } from '../../columns/column.js';
import type { Field } from '../../columns/schema.js';
import { UNKNOWN_CLASS } from '../../frame/label-classes.js';
import type { ColumnStep } from '../../plan/step.js';
import { valueFinder } from '../../spelling/same-value.js';
import { distinctLabels } from './distinct-labels.js';

export function classStep(
  input: Field,
  output: Field,
  labels: readonly string[],
  ifMissing: 'error' | 'skip' | 'keep',
): ColumnStep {
  const find = valueFinder(labels);
  const column = `column ${quote(input.name)}`;
  return {
    inputs: [input.name],
    outputs: [output],
    skipsRows: ifMissing === 'skip',
    run([values], rows) {
      const { texts, codes } = distinctLabels(values, input);
      const classes = texts.map((text) => {
        const places = find(text);
        if (places.length === 1) return places[0];
        rows.warn?.(
          `${column} holds the class ${quote(text)}, which the model has not learned, so its rows count as misses. ` +
            `The model knows ${quoteAll(labels)}.`,
        );
        return UNKNOWN_CLASS;
      });
      const numbers = new Float64Array(rows.count);
      for (let row = 0; row < rows.count; row++) {
        if (codes[row] >= 0) numbers[row] = classes[codes[row]];
        else if (ifMissing === 'keep') numbers[row] = NaN;
        else if (ifMissing === 'skip') rows.skip(row, `${column} is missing.`);
        else
          rows.fail(row, `${column} is missing. Drop such rows with dropna, or set handleInvalid to "skip".`);
      }
      return [numberColumn(numbers)];
    },
  };
}
