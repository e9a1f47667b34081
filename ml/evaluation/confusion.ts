import { InputError, quoteAll } from '../../core/errors.js';

/** The weight of the rows of each true label, by what was predicted for them. */
export type Confusion = Map<number, Map<number, number>>;

export function addTo(confusion: Confusion, label: number, prediction: number, weight: number): void {
  let byPrediction = confusion.get(label);
  if (!byPrediction) confusion.set(label, (byPrediction = new Map<number, number>()));
  byPrediction.set(prediction, (byPrediction.get(prediction) ?? 0) + weight);
}

export function mergeConfusions(left: Confusion, right: Confusion): Confusion {
  for (const [label, byPrediction] of right) {
    for (const [prediction, weight] of byPrediction) addTo(left, label, prediction, weight);
  }
  return left;
}

/** One class against the rest. */
export class ClassCounts {
  constructor(
    /** The weight of the class's own rows. */
    readonly support: number,
    readonly truePositives: number,
    readonly falsePositives: number,
    private readonly total: number,
  ) {}

  get precision(): number {
    const predicted = this.truePositives + this.falsePositives;
    return predicted === 0 ? 0 : this.truePositives / predicted;
  }

  get recall(): number {
    return this.truePositives / this.support;
  }

  get falsePositiveRate(): number {
    return this.falsePositives / (this.total - this.support);
  }

  fMeasure(beta: number): number {
    const { precision, recall } = this;
    return precision + recall === 0
      ? 0
      : ((1 + beta ** 2) * precision * recall) / (beta ** 2 * precision + recall);
  }
}

/** The figures of each label that occurs among the true ones. */
export class ClassTable {
  readonly total: number;
  readonly classes: ReadonlyMap<number, ClassCounts>;

  constructor(confusion: Confusion) {
    const rows = [...confusion].sort(([a], [b]) => a - b);
    const supports = rows.map(([, byPrediction]) => [...byPrediction.values()].reduce((a, b) => a + b));
    const mistakenFor = new Map<number, number>();
    for (const [label, byPrediction] of rows) {
      for (const [prediction, weight] of byPrediction) {
        if (prediction !== label) mistakenFor.set(prediction, (mistakenFor.get(prediction) ?? 0) + weight);
      }
    }
    this.total = supports.reduce((a, b) => a + b, 0);
    this.classes = new Map(
      rows.map(([label, byPrediction], i) => [
        label,
        new ClassCounts(supports[i], byPrediction.get(label) ?? 0, mistakenFor.get(label) ?? 0, this.total),
      ]),
    );
  }

  of(label: number): ClassCounts {
    const counts = this.classes.get(label);
    if (counts) return counts;
    throw new InputError(
      `no row has the label ${label}. Set metricLabel to one of ${quoteAll([...this.classes.keys()])}.`,
    );
  }

  /** The share of the total weight that `part` gives, over all classes. */
  share(part: (counts: ClassCounts) => number): number {
    return [...this.classes.values()].reduce((sum, counts) => sum + part(counts), 0) / this.total;
  }

  /** The mean of a figure, weighted by support. A class whose rows all weigh 0 counts for nothing. */
  weighted(figure: (counts: ClassCounts) => number): number {
    return this.share((counts) => (counts.support === 0 ? 0 : figure(counts) * counts.support));
  }
}
