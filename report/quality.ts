/* How a model's predictions stand to the labels. Every row counts alike, whatever its weight. */
import { asNumbers, asVectors, toDense, type DenseColumn } from '../ml/columns/column.js';
import { fieldOf, type Field } from '../ml/columns/schema.js';
import { curvesOf } from '../ml/evaluation/curves.js';
import { rank } from '../ml/evaluation/ranking.js';
import type { Frame } from '../ml/frame/frame.js';
import { className } from '../ml/frame/label-classes.js';
import type { Classification, Curves, PlotPoint, Regression } from './facts.js';
import { columnsOf, rounded } from './sample.js';

const MOST_CLASSES = 16;
const MOST_CURVES = 8;
/** A curve keeps a point once it has moved this far along its axes, of a possible 1 each. */
const CURVE_STEP = 0.004;

const written = ({ schema }: Frame, role: Field['role']): Field | undefined =>
  schema.findLast((field) => field.role === role);

function thinned(curve: readonly PlotPoint[]): PlotPoint[] {
  const kept = [curve[0]];
  for (let i = 1; i < curve.length; i++) {
    const last = kept[kept.length - 1];
    const moved = Math.abs(curve[i][0] - last[0]) + Math.abs(curve[i][1] - last[1]);
    if (moved >= CURVE_STEP || i === curve.length - 1) kept.push(curve[i]);
  }
  return kept.map(([x, y]) => [rounded(x, 3), rounded(y, 3)]);
}

function curvesFor(
  positive: number,
  labels: Float64Array,
  { values, size }: DenseColumn,
): Omit<Curves, 'label'> {
  const scores = labels.map((_, row) => values[row * size + positive]);
  const isPositive = labels.map((label) => Number(label === positive));
  const { roc, pr, areaUnderROC, areaUnderPR } = curvesOf(rank(scores, isPositive), 0);
  return { roc: thinned(roc), pr: thinned(pr), areaUnderROC, areaUnderPR };
}

export async function classification(scored: Frame, labelCol: string): Promise<Classification | undefined> {
  const prediction = written(scored, 'prediction');
  if (!prediction) return undefined;
  const score = written(scored, 'probability') ?? written(scored, 'rawPrediction');
  const columns = await columnsOf(scored, [labelCol, prediction.name, ...(score ? [score.name] : [])]);
  const [labels, predictions] = columns.slice(0, 2).map(asNumbers);
  const field = fieldOf(scored.schema, labelCol);
  const nameOf = (label: number): string => className(field, label);

  const support = new Map<number, number>();
  for (const label of labels) support.set(label, (support.get(label) ?? 0) + 1);
  const commonest = [...support].sort((a, b) => b[1] - a[1] || a[0] - b[0]).map(([label]) => label);
  const all = [...new Set([...commonest, ...predictions])];
  const own = all.slice(0, all.length > MOST_CLASSES ? MOST_CLASSES - 1 : undefined).sort((a, b) => a - b);
  const pooled = all.length - own.length;
  const size = own.length + Number(pooled > 0);
  const places = new Map(own.map((label, place) => [label, place]));
  const confusion = Array.from({ length: size }, () => new Array<number>(size).fill(0));
  labels.forEach((label, row) => {
    confusion[places.get(label) ?? size - 1][places.get(predictions[row]) ?? size - 1]++;
  });

  const scores = score && commonest.length > 1 ? toDense(asVectors(columns[2])) : undefined;
  const curves = commonest
    .filter((label) => scores && (scores.size === 2 ? label === 1 : label >= 0 && label < scores.size))
    .slice(0, MOST_CURVES)
    .sort((a, b) => a - b)
    .flatMap((label) => (scores ? { label: nameOf(label), ...curvesFor(label, labels, scores) } : []));
  return {
    kind: 'classification',
    labels: own.map(nameOf),
    pooled,
    confusion,
    curves,
    rankedBy: score?.name,
  };
}

export async function regression(scored: Frame, labelCol: string): Promise<Regression | undefined> {
  const prediction = written(scored, 'prediction');
  if (!prediction) return undefined;
  const [labels, predictions] = (await columnsOf(scored, [labelCol, prediction.name])).map(asNumbers);
  // Rounding would lose the residuals of a label that is large beside its errors, such as a time.
  const points = Array.from(labels, (label, row): PlotPoint => [predictions[row], label]);
  return {
    kind: 'regression',
    label: labelCol,
    points: points.filter(([, label]) => Number.isFinite(label)),
  };
}
