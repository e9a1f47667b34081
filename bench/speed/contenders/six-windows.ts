import type { Schema } from '../../../ml/columns/schema.js';
import { InputReader } from '../../../ml/scoring/input-reader.js';
import type { WindowFeature } from '../../../ml/windows/definition.js';
import { WindowPlan } from '../../../ml/windows/plan.js';

const HOUR_MS = 3_600_000;
export const START_MS = Date.UTC(2024, 0, 1);

export const PAYMENT_SCHEMA: Schema = [
  { name: 'created', type: 'timestamp' },
  { name: 'card', type: 'string' },
  { name: 'shop', type: 'string' },
  { name: 'amount', type: 'double' },
];

export const SIX_WINDOWS = (
  [
    { name: 'n_1h', aggregate: 'count', by: ['card'], overMs: HOUR_MS },
    { name: 'sum_1d', aggregate: 'sum', of: 'amount', by: ['card'], overMs: 24 * HOUR_MS },
    { name: 'mean_7d', aggregate: 'avg', of: 'amount', by: ['card'], overMs: 168 * HOUR_MS },
    { name: 'spread_7d', aggregate: 'stddev', of: 'amount', by: ['card'], overMs: 168 * HOUR_MS },
    { name: 'shop_max_1d', aggregate: 'max', of: 'amount', by: ['shop'], overMs: 24 * HOUR_MS },
    { name: 'shop_cards_1d', aggregate: 'countDistinct', of: 'card', by: ['shop'], overMs: 24 * HOUR_MS },
  ] as const
).map((window): WindowFeature => ({
  kind: 'window',
  time: 'created',
  delayMs: 0,
  ...window,
  by: [...window.by],
}));

export function sixWindowsPlan(): WindowPlan {
  const readerOf = (inputs: Schema): InputReader => new InputReader(inputs, {}, new Map());
  return new WindowPlan('six', SIX_WINDOWS, { schema: PAYMENT_SCHEMA, steps: [], readerOf });
}
