import { InputReader } from '../../ml/scoring/input-reader.js';
import { WindowPlan } from '../../ml/windows/plan.js';

/** A plan over plain columns, with no model. Each window has at least `aggregate`, `by` and `overMs`. */
export function planOf(schema, windows, time = 't') {
  const features = Object.entries(windows).map(([name, window]) => ({
    kind: 'window',
    name,
    time,
    delayMs: 0,
    ...window,
    by: [window.by].flat(),
  }));
  const readerOf = (inputs) => new InputReader(inputs, {}, new Map());
  return new WindowPlan(JSON.stringify(features), features, { schema, steps: [], readerOf });
}
