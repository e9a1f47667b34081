import { z } from 'zod';
import { InputError } from '../../../core/errors.js';
import { asTextLists, type TextListColumn } from '../../columns/column.js';
import { fieldOf, type Schema } from '../../columns/schema.js';
import { distinctTexts } from '../../columns/text.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { noRowsError } from '../../pipeline/examples.js';
import type { TermCounter, TermSlots } from '../../pipeline/inspection.js';
import { Model } from '../../pipeline/model.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import type { ColumnStep } from '../../plan/step.js';
import { singlePass, type Fit } from '../../runner/fit.js';
import { refuseRow } from '../entries.js';
import { binaryParam, termCounts } from './term-counts.js';
import { failMissingRows } from './token-lists.js';

const countOrShare = z.number().min(0);

const params = z
  .strictObject({
    inputCol,
    outputCol,
    vocabSize: z
      .int()
      .min(1)
      .default(2 ** 18)
      .describe('The most terms to keep. The commonest are kept.'),
    minDF: countOrShare
      .default(1)
      .describe('The fewest documents that a term must be in. Under 1, it is a share of them.'),
    maxDF: countOrShare
      .default(2 ** 63)
      .describe('The most documents that a term may be in. Under 1, it is a share of them.'),
    minTF: countOrShare
      .default(1)
      .describe("A document's counts below this become 0. Under 1, it is a share of the document's tokens."),
    binary: binaryParam,
  })
  .refine(({ minDF, maxDF }) => minDF <= maxDF || (minDF >= 1 && maxDF < 1), 'minDF must be at most maxDF.');

const fitted = z.object({ vocabulary: z.array(z.string()) });
type Fitted = z.infer<typeof fitted>;

/** Distinct terms in the order of their UTF-16 units, with how often each occurs and in how many documents. */
interface Terms {
  readonly rows: number;
  readonly texts: string[];
  readonly counts: Float64Array;
  readonly documents: Float64Array;
}

function termsOf({ length, offsets, items }: TextListColumn): Terms {
  const { texts, codes } = distinctTexts(items);
  const order = texts.map((_, code) => code).sort((a, b) => (texts[a] < texts[b] ? -1 : 1));
  const [counts, documents, lastRows] = [0, 0, -1].map((start) => new Float64Array(texts.length).fill(start));
  for (let row = 0; row < length; row++) {
    for (let token = offsets[row]; token < offsets[row + 1]; token++) {
      const code = codes[token];
      counts[code]++;
      if (lastRows[code] < row) documents[code]++;
      lastRows[code] = row;
    }
  }
  return {
    rows: length,
    texts: order.map((code) => texts[code]),
    counts: counts.map((_, place) => counts[order[place]]),
    documents: documents.map((_, place) => documents[order[place]]),
  };
}

function mergeTerms(left: Terms, right: Terms): Terms {
  const texts: string[] = [];
  const counts = new Float64Array(left.texts.length + right.texts.length);
  const documents = new Float64Array(counts.length);
  const take = (side: Terms, at: number): number => {
    if (side.texts[at] !== texts.at(-1)) texts.push(side.texts[at]);
    counts[texts.length - 1] += side.counts[at];
    documents[texts.length - 1] += side.documents[at];
    return at + 1;
  };
  for (let l = 0, r = 0; l + r < counts.length;) {
    if (r === right.texts.length || (l < left.texts.length && left.texts[l] < right.texts[r]))
      l = take(left, l);
    else r = take(right, r);
  }
  const { length } = texts;
  return {
    rows: left.rows + right.rows,
    texts,
    counts: counts.slice(0, length),
    documents: documents.slice(0, length),
  };
}

export class CountVectorizerModel extends Model<typeof params, Fitted> implements TermCounter {
  static readonly definition = { type: 'CountVectorizerModel', params, fitted };
  #slots?: Map<string, number>;

  /** The term that each slot counts, the commonest first. */
  get vocabulary(): readonly string[] {
    return this.fitted.vocabulary;
  }

  /** @internal */
  termSlots(): TermSlots {
    const { inputCol, outputCol } = this.params;
    return { inputCol, outputCol, vocabulary: this.vocabulary };
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { name } = fieldOf(schema, this.params.inputCol, ['strings']);
    const counting = { ...this.params, size: this.vocabulary.length };
    const run: ColumnStep['run'] = ([column], rows) => {
      failMissingRows(column, name, rows.fail);
      const lists = asTextLists(column);
      const slots = (this.#slots ??= new Map(this.vocabulary.map((term, slot) => [term, slot])));
      const { texts, codes } = distinctTexts(lists.items);
      const found = texts.map((text) => slots.get(text) ?? -1);
      return [
        termCounts(
          lists,
          codes.map((code) => found[code] ?? -1),
          counting,
        ),
      ];
    };
    return [
      {
        inputs: [name],
        outputs: [{ name: this.params.outputCol, type: 'vector', size: counting.size }],
        run,
      },
    ];
  }
}

/** Learns a vocabulary, and counts a list's terms in a sparse vector. Equally common terms go alphabetically. */
export class CountVectorizer extends PassEstimator<typeof params, CountVectorizerModel> {
  static readonly definition = { type: 'CountVectorizer', params, model: CountVectorizerModel };

  protected outputs(schema: Schema): Schema {
    fieldOf(schema, this.params.inputCol, ['strings']);
    return [{ name: this.params.outputCol, type: 'vector' }];
  }

  /** @internal */
  passes(): Fit<Fitted> {
    const { inputCol: name, minDF, maxDF, vocabSize } = this.params;
    return singlePass({
      columns: [name],
      map({ columns: [column] }) {
        failMissingRows(column, name, refuseRow);
        return termsOf(asTextLists(column));
      },
      merge: mergeTerms,
      finish({ rows, texts, counts, documents }) {
        if (rows === 0) throw noRowsError();
        const [least, most] = [minDF, maxDF].map((bound) => (bound < 1 ? bound * rows : bound));
        if (least > most)
          throw new InputError(
            `minDF comes to ${least} documents, and maxDF to only ${most}. Change one of them.`,
          );
        const kept = [...texts.keys()].filter((term) => documents[term] >= least && documents[term] <= most);
        kept.sort((a, b) => counts[b] - counts[a]);
        return { vocabulary: kept.slice(0, vocabSize).map((term) => texts[term]) };
      },
    });
  }
}
