/* What the searches are compared on. Each objective gives its regret: the distance from its lowest possible value. */
import { read } from '../../formats/read.js';
import { DecisionTreeClassifier } from '../../ml/classification/decision-tree-classifier.js';
import { LogisticRegression } from '../../ml/classification/logistic-regression.js';
import { MulticlassClassificationEvaluator } from '../../ml/evaluation/multiclass-classification-evaluator.js';
import { StringIndexer } from '../../ml/feature/categorical/string-indexer.js';
import { VectorAssembler } from '../../ml/feature/vectors/vector-assembler.js';
import { Pipeline } from '../../ml/pipeline/pipeline.js';

export interface Problem {
  /** As a recipe would write it. */
  readonly space: unknown;
  readonly regret: (params: never) => number | Promise<number>;
}

const { cos, exp, log10, PI, sqrt } = Math;
const box = (dimensions: number, low: number, high: number): unknown =>
  Array.from({ length: dimensions }, () => ({ uniform: [low, high] }));
const sum = (x: readonly number[], term: (value: number, i: number) => number): number =>
  x.reduce((total, value, i) => total + term(value, i), 0);

const HARTMANN = [
  { depth: 1, scale: [10, 3, 17, 3.5, 1.7, 8], centre: [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886] },
  { depth: 1.2, scale: [0.05, 10, 17, 0.1, 8, 14], centre: [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991] },
  { depth: 3, scale: [3, 3.5, 1.7, 10, 17, 8], centre: [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.665] },
  { depth: 3.2, scale: [17, 8, 0.05, 10, 0.1, 14], centre: [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381] },
];

type Network = { rate: number; layers: number; dropout: number; activation: number; optimiser: number };
type Family =
  | { kind: 'linear'; l2: number }
  | { kind: 'kernel'; l2: number; gamma: number }
  | { kind: 'trees'; depth: number; rate: number; share: number };

function familyRegret(family: Family): number {
  if (family.kind === 'linear') return 0.2 + (log10(family.l2) + 2) ** 2 / 50;
  if (family.kind === 'kernel')
    return 0.05 + (log10(family.l2) + 1) ** 2 / 8 + (log10(family.gamma * family.l2) + 3) ** 2 / 8;
  return ((family.depth - 7) / 6) ** 2 + (log10(family.rate) + 1.2) ** 2 / 2 + (family.share - 0.8) ** 2;
}

const MEASURES = ['bill_length_mm', 'bill_depth_mm', 'flipper_length_mm', 'body_mass_g'];
const penguins = (
  await read(new URL('../../examples/penguins/penguins.csv', import.meta.url).pathname)
).dropna(MEASURES);

type Choice = { inputCols: string[]; learner: { logistic?: object; tree?: object } };

/** The best log loss is not known, so this regret is the loss itself. */
async function penguinsLoss({ inputCols, learner }: Choice): Promise<number> {
  const [train, test] = penguins.randomSplit([0.5, 0.5], 1);
  const stages = [
    new StringIndexer({ inputCol: 'species', outputCol: 'label' }),
    new VectorAssembler({ inputCols, outputCol: 'features' }),
    learner.tree ? new DecisionTreeClassifier(learner.tree) : new LogisticRegression(learner.logistic),
  ];
  const model = await new Pipeline({ stages }).fit(train);
  return new MulticlassClassificationEvaluator({ metricName: 'logLoss' }).evaluate(model.transform(test));
}

export const PROBLEMS: Record<string, Problem> = {
  Branin: {
    space: [{ uniform: [-5, 10] }, { uniform: [0, 15] }],
    regret: ([x, y]: number[]) =>
      (y - (5.1 * x * x) / (4 * PI * PI) + (5 * x) / PI - 6) ** 2 + 10 * (1 - 1 / (8 * PI)) * (cos(x) + 1),
  },
  'Styblinski-Tang, 5 dimensions': {
    space: box(5, -5, 5),
    regret: (x: number[]) => sum(x, (v) => (v ** 4 - 16 * v * v + 5 * v) / 2 + 39.166165703771),
  },
  'Hartmann, 6 dimensions': {
    space: box(6, 0, 1),
    regret: (x: number[]) =>
      HARTMANN.reduce(
        (left, { depth, scale, centre }) =>
          left - depth * exp(-sum(x, (v, i) => scale[i] * (v - centre[i]) ** 2)),
        3.32237,
      ),
  },
  'Rosenbrock, 4 dimensions': {
    space: box(4, -2, 2),
    regret: (x: number[]) => sum(x.slice(1), (next, i) => 100 * (next - x[i] ** 2) ** 2 + (1 - x[i]) ** 2),
  },
  'Ackley, 8 dimensions': {
    space: box(8, -15, 30),
    regret: (x: number[]) =>
      20 + Math.E - 20 * exp(-0.2 * sqrt(sum(x, (v) => v * v) / 8)) - exp(sum(x, (v) => cos(2 * PI * v)) / 8),
  },
  'Mixed: numbers and choices': {
    space: {
      rate: { loguniform: [1e-5, 1] },
      layers: { int: [1, 12] },
      dropout: { uniform: [0, 0.8] },
      activation: { choice: [0, 1, 2, 3] },
      optimiser: { choice: [0, 1, 2] },
    },
    regret: ({ rate, layers, dropout, activation, optimiser }: Network) =>
      (log10(rate) + [1, 3, 2][optimiser]) ** 2 / 4 +
      [0.2, 0, 0.1][optimiser] +
      [0.3, 0.1, 0, 0.5][activation] +
      ((layers - 5) / 6) ** 2 +
      (dropout - layers / 20) ** 2,
  },
  'Conditional: three families': {
    space: {
      choice: [
        { kind: 'linear', l2: { loguniform: [1e-6, 100] } },
        { kind: 'kernel', l2: { loguniform: [1e-6, 100] }, gamma: { loguniform: [1e-5, 10] } },
        {
          kind: 'trees',
          depth: { int: [1, 16] },
          rate: { loguniform: [1e-3, 1] },
          share: { uniform: [0.2, 1] },
        },
      ],
    },
    regret: familyRegret,
  },
  'Penguins pipeline, log loss': {
    space: {
      inputCols: { choice: [MEASURES, ...MEASURES.map((left) => MEASURES.filter((name) => name !== left))] },
      learner: {
        choice: [
          {
            logistic: {
              regParam: { loguniform: [1e-5, 1] },
              elasticNetParam: { uniform: [0, 1] },
              maxIter: { int: [2, 30] },
            },
          },
          { tree: { maxDepth: { int: [1, 10] }, minInstancesPerNode: { int: [1, 30] } } },
        ],
      },
    },
    regret: penguinsLoss,
  },
};
