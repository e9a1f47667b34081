import { z } from 'zod';
import { InputError, quote, within } from '../../../core/errors.js';
import { numberColumn, type Column } from '../../columns/column.js';
import { fieldOf, NUMERIC, withFields, type Field, type Schema } from '../../columns/schema.js';
import { compareTexts } from '../../columns/text.js';
import type { Frame } from '../../frame/frame.js';
import { Estimator } from '../../pipeline/estimator.js';
import { noRowsError } from '../../pipeline/examples.js';
import { requireFrame } from '../../pipeline/frame-argument.js';
import { Model } from '../../pipeline/model.js';
import { checkColumnPairs, columnPairs, handleInvalid, oneOrManyColumns } from '../../pipeline/params.js';
import { runFit } from '../../pipeline/run-fit.js';
import { sparkRow } from '../../pipeline/spark-data.js';
import { overridden, standingFor, type Overrides } from '../../pipeline/stage.js';
import { trainingFields } from '../../pipeline/training-fields.js';
import type { ColumnStep } from '../../plan/step.js';
import { warn } from '../../runner/execution.js';
import { singlePass, type Fit } from '../../runner/fit.js';
import type { IndexStep } from '../../scoring/categories.js';
import { lookalikes, looseForm } from '../../spelling/names.js';
import { respellingsAmong } from '../../spelling/respelling.js';
import { classStep } from './class-step.js';
import { distinctLabels } from './distinct-labels.js';

const params = z
  .strictObject({
    ...oneOrManyColumns,
    handleInvalid: handleInvalid('a missing or unseen label', 'under one index after the last'),
    stringOrderType: z
      .enum(['frequencyDesc', 'frequencyAsc', 'alphabetDesc', 'alphabetAsc'])
      .default('frequencyDesc')
      .describe('The order of the labels. Equally frequent labels go alphabetically.'),
  })
  .superRefine(checkColumnPairs);

const fitted = z.object({ labelsArray: z.array(z.array(z.string())) });
type Fitted = z.infer<typeof fitted>;
export type Counted = [label: string, count: number];

interface Tally {
  readonly rows: number;
  /** For each input column, the commonest first. */
  readonly counts: Counted[][];
}

const ORDERS = {
  frequencyDesc: (a: Counted, b: Counted) => b[1] - a[1] || compareTexts(a[0], b[0]),
  frequencyAsc: (a: Counted, b: Counted) => a[1] - b[1] || compareTexts(a[0], b[0]),
  alphabetDesc: (a: Counted, b: Counted) => compareTexts(b[0], a[0]),
  alphabetAsc: (a: Counted, b: Counted) => compareTexts(a[0], b[0]),
};

export function inOrder(counts: readonly Counted[], order: keyof typeof ORDERS): string[] {
  return counts.toSorted(ORDERS[order]).map(([label]) => label);
}

function inputField(schema: Schema, name: string): Field {
  return fieldOf(schema, name, ['string', ...NUMERIC, 'boolean']);
}

function countLabels(column: Column, field: Field): Map<string, number> {
  const { texts, codes } = distinctLabels(column, field);
  const counts = new Float64Array(texts.length);
  for (let row = 0; row < codes.length; row++) if (codes[row] >= 0) counts[codes[row]]++;
  return new Map(texts.map((text, code) => [text, counts[code]]));
}

/** Finds an unseen text that is a label but for its spelling. The labels are normalised once, and only if there is need. */
function nearMissFinder(
  { name }: Field,
  labels: readonly string[],
): (unseen: readonly string[]) => string | undefined {
  let known: Map<string, string> | undefined;
  const respellings = respellingsAmong(labels);
  return (unseen) => {
    for (const text of unseen) {
      known ??= new Map(labels.map((label) => [looseForm(label), label]));
      const alike = known.get(looseForm(text));
      const label = alike ?? respellings(text).at(0);
      if (label === undefined) continue;
      return (
        `column ${quote(name)} holds ${quote(text)}, which differs from the fit's ${quote(label)} only in ` +
        `${alike === undefined ? 'its spelling' : 'case, spaces or Unicode form'}. It is scored as an unseen category: if they are one, spell them alike.`
      );
    }
    return undefined;
  };
}

const sparkData = sparkRow(
  fitted,
  { labelsArray: { optional: { list: { list: 'string' } } }, labels: { optional: { list: 'string' } } },
  {
    load({ labels, labelsArray = labels ? [labels] : [] }, given) {
      if (labelsArray.length !== columnPairs(given).length)
        throw new InputError('data lacks the labels of a column.');
      return { labelsArray };
    },
    save: ({ labelsArray }) => ({ labelsArray, labels: undefined }),
  },
);

export class StringIndexerModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'StringIndexerModel', params, fitted, sparkData };

  /** For each input column, its labels in the order of their indices. */
  get labelsArray(): readonly (readonly string[])[] {
    return this.fitted.labelsArray;
  }

  /** The labels of the only input column. */
  get labels(): readonly string[] {
    if (this.labelsArray.length > 1)
      throw new InputError(`${this.type} has several columns. Use labelsArray.`);
    return this.labelsArray[0];
  }

  protected steps(schema: Schema): ColumnStep[] {
    return columnPairs(this.params).map(({ input, output }, i) => {
      const given = inputField(schema, input);
      // One file reads as int and the next as double, but 1 must find the same label in both.
      const trained = fieldOf(this.training.schema, input);
      const field = NUMERIC.includes(given.type) && NUMERIC.includes(trained.type) ? trained : given;
      const { classes } = this.training;
      if (classes?.labelCol !== output) return this.indexStep(field, output, this.labelsArray[i]);
      const indexed = { name: output, type: 'double', categories: classes.names } as const;
      return classStep(field, indexed, this.labelsArray[i], this.params.handleInvalid);
    });
  }

  private indexStep(field: Field, output: string, labels: readonly string[]): IndexStep {
    const { handleInvalid: mode } = this.params;
    const indices = new Map(labels.map((label, index) => [label, index]));
    const nearMissIn = nearMissFinder(field, labels);
    const categories = mode === 'keep' ? [...labels, '__unknown'] : labels;
    return {
      inputs: [field.name],
      outputs: [{ name: output, type: 'double', categories }],
      skipsRows: mode === 'skip',
      indexed: { field, labels, keeps: mode === 'keep' },
      run([column], rows) {
        const { texts, codes } = distinctLabels(column, field);
        const found = texts.map((text) => indices.get(text) ?? labels.length);
        if (mode === 'keep' && rows.warn) {
          const warning = nearMissIn(texts.filter((text) => !indices.has(text)));
          if (warning) rows.warn(warning);
        }
        const values = new Float64Array(rows.count);
        for (let row = 0; row < rows.count; row++) {
          const code = codes[row];
          values[row] = code < 0 ? labels.length : found[code];
          if (values[row] < labels.length || mode === 'keep') continue;
          const what = code < 0 ? 'is missing.' : `holds ${quote(texts[code])}, which the fit never saw.`;
          const problem = `column ${quote(field.name)} ${what}`;
          if (mode === 'skip') rows.skip(row, problem);
          else rows.fail(row, `${problem} Set handleInvalid to "keep" or "skip" to allow such rows.`);
        }
        return [numberColumn(values)];
      },
    };
  }
}

const MOST_LABELS = 1_000_000;

function tooManyLabels({ name }: Field): InputError {
  return new InputError(
    `column ${quote(name)} has more than ${MOST_LABELS.toLocaleString('en')} distinct values, too many to index. ` +
      'If it is an id, leave it out. Otherwise hash it, or group its values.',
  );
}

/**
 * Numbers a column's distinct values from 0, the commonest first.
 *
 * @example
 * ```ts
 * import { Frame, StringIndexer } from 'millrace';
 *
 * const pets = Frame.fromRows([{ pet: 'cat' }, { pet: 'dog' }, { pet: 'dog' }]);
 * const model = await new StringIndexer({ inputCol: 'pet', outputCol: 'index' }).fit(pets);
 * console.log(model.labels); // [ 'dog', 'cat' ]
 * console.log(await model.transform(pets).collect(1)); // [ { pet: 'cat', index: 1 } ]
 * ```
 */
export class StringIndexer extends Estimator<typeof params, StringIndexerModel> {
  static readonly definition = { type: 'StringIndexer', params, model: StringIndexerModel };

  transformSchema(schema: Schema): Schema {
    return within(this.type, () => {
      const pairs = columnPairs(this.params);
      for (const { input } of pairs) inputField(schema, input);
      return withFields(
        schema,
        pairs.map(({ output }) => ({ name: output, type: 'double' })),
      );
    });
  }

  async fit(frame: Frame, overrides?: Overrides<typeof params>): Promise<StringIndexerModel> {
    if (overrides !== undefined) return overridden(this, overrides).fit(frame);
    requireFrame(frame, `${this.type}.fit`);
    this.transformSchema(frame.schema);
    const pairs = columnPairs(this.params);
    const { labelCol = '', index } = frame.classes ?? {};
    const settled = pairs.map(({ output }) => (output === labelCol ? index : undefined));
    const { counts } = settled.every(Boolean) ? { counts: [] } : await runFit(frame, this);
    const labelsArray = settled.map(
      (own, i) => own?.labels.slice() ?? inOrder(counts[i], this.params.stringOrderType),
    );
    const schema = [...new Set(pairs.map(({ input }) => input))].map((name) => fieldOf(frame.schema, name));
    const classes = index && settled.includes(index) && { classes: { labelCol, names: index.names } };
    this.warnOfLookalikes(frame, labelsArray);
    return standingFor(
      this,
      new StringIndexerModel(
        this.params,
        { labelsArray },
        { schema: trainingFields(frame, schema), ...classes },
      ),
    );
  }

  private warnOfLookalikes(frame: Frame, labelsArray: readonly string[][]): void {
    columnPairs(this.params).forEach(({ input }, i) => {
      const pair = lookalikes(labelsArray[i]);
      if (!pair) return;
      warn(
        frame.execution,
        `${this.type}: column ${quote(input)} holds both ${quote(pair[0])} and ${quote(pair[1])}, which differ only in ` +
          'case, spaces or Unicode form. They count as two categories: if they are one, spell them alike.',
      );
    });
  }

  /** @internal */
  passes(schema: Schema): Fit<Tally> {
    const fields = columnPairs(this.params).map(({ input }) => inputField(schema, input));
    return singlePass({
      columns: fields.map(({ name }) => name),
      map: ({ rows, columns }) => ({
        rows,
        counts: columns.map((column, i) => countLabels(column, fields[i])),
      }),
      merge(left, right) {
        left.counts.forEach((counts, i) => {
          for (const [label, count] of right.counts[i]) counts.set(label, (counts.get(label) ?? 0) + count);
          if (counts.size > MOST_LABELS) throw tooManyLabels(fields[i]);
        });
        return { rows: left.rows + right.rows, counts: left.counts };
      },
      finish: ({ rows, counts }) => {
        if (rows === 0) throw noRowsError();
        return { rows, counts: counts.map((counted) => [...counted].sort(ORDERS.frequencyDesc)) };
      },
    });
  }
}
