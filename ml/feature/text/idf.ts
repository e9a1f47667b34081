import { z } from 'zod';
import type { VectorColumn } from '../../columns/column.js';
import { fieldOf, type Schema } from '../../columns/schema.js';
import { PassEstimator } from '../../pipeline/estimator.js';
import { noRowsError } from '../../pipeline/examples.js';
import { doubles } from '../../pipeline/json.js';
import { Model } from '../../pipeline/model.js';
import { inputCol, outputCol } from '../../pipeline/params.js';
import { sparkRow } from '../../pipeline/spark-data.js';
import type { ColumnStep } from '../../plan/step.js';
import { singlePass, type Fit } from '../../runner/fit.js';
import { addScaled } from '../../vector-math.js';
import { multiplied, scaledFields, scalingStep, vectorsToFit } from '../per-feature.js';

const params = z.strictObject({
  inputCol,
  outputCol,
  minDocFreq: z.int().min(0).default(0).describe('A term that is in fewer documents gets a weight of 0.'),
});

const fitted = z
  .object({ idf: doubles, docFreq: doubles, numDocs: z.int().nonnegative() })
  .refine(({ idf, docFreq }) => idf.length === docFreq.length, 'has lists of two lengths.');
type Fitted = z.infer<typeof fitted>;

function documentCounts(vectors: VectorColumn): Float64Array {
  const { size, values } = vectors;
  const indices = vectors.kind === 'sparse' ? vectors.indices : undefined;
  const counts = new Float64Array(size);
  for (let at = 0; at < values.length; at++) if (values[at] > 0) counts[indices ? indices[at] : at % size]++;
  return counts;
}

const sparkData = sparkRow(
  fitted,
  { idf: 'vector', docFreq: { optional: { list: 'long' } }, numDocs: { optional: 'long' } },
  {
    load: ({ idf: weights, docFreq, numDocs = 0 }) => ({
      idf: weights,
      docFreq: weights.map((_, slot) => docFreq?.[slot] ?? 0),
      numDocs,
    }),
    save: ({ docFreq, ...rest }) => ({ ...rest, docFreq: Array.from(docFreq) }),
    size: ({ idf }) => idf.length,
  },
);

export class IDFModel extends Model<typeof params, Fitted> {
  static readonly definition = { type: 'IDFModel', params, fitted, sparkData };

  /** Each term's weight. */
  get idf(): number[] {
    return Array.from(this.fitted.idf);
  }

  /** The documents that hold each term, or 0 where they are fewer than `minDocFreq`. */
  get docFreq(): number[] {
    return Array.from(this.fitted.docFreq);
  }

  get numDocs(): number {
    return this.fitted.numDocs;
  }

  protected steps(schema: Schema): ColumnStep[] {
    const { idf } = this.fitted;
    return [scalingStep(schema, this.params, idf.length, (vectors) => multiplied(vectors, idf))];
  }
}

/** Weighs each term's count by ln((documents + 1) / (documents that hold the term + 1)). */
export class IDF extends PassEstimator<typeof params, IDFModel> {
  static readonly definition = { type: 'IDF', params, model: IDFModel };

  protected outputs(schema: Schema): Schema {
    return scaledFields(schema, this.params);
  }

  /** @internal */
  passes(schema: Schema): Fit<Fitted> {
    const field = fieldOf(schema, this.params.inputCol);
    const { minDocFreq } = this.params;
    return singlePass({
      columns: [field.name],
      map: ({ rows, columns }) => ({
        numDocs: rows,
        counts: documentCounts(vectorsToFit(columns[0], field)),
      }),
      merge: (left, right) => ({
        numDocs: left.numDocs + right.numDocs,
        counts: addScaled(left.counts, 1, right.counts),
      }),
      finish({ numDocs, counts }) {
        if (numDocs === 0) throw noRowsError();
        const idf = new Float64Array(counts.length);
        for (let slot = 0; slot < counts.length; slot++) {
          if (counts[slot] < minDocFreq) counts[slot] = 0;
          else idf[slot] = Math.log((numDocs + 1) / (counts[slot] + 1));
        }
        return { idf, docFreq: counts, numDocs };
      },
    });
  }
}
