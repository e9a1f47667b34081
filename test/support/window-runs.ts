import { jsonl, trainOnPayments } from './features.js';

const START = Date.UTC(2024, 0, 1);

/** One a minute, out of order. Half are of one card. One is fraud if its card paid in each of the two minutes before. */
export function cardPayments(count) {
  const cardAt = (minute) => (Math.imul(minute * minute + 7, 0x9e3779b1) < 0 ? 'busy' : `c${minute % 37}`);
  return Array.from({ length: count }, (_, place) => {
    const id = (place * 7919) % count;
    const isBurst = id > 1 && [1, 2].every((back) => cardAt(id - back) === cardAt(id));
    const created = new Date(START + 60_000 * id).toISOString();
    return { id, created, card: { id: cardAt(id) }, amount: ((id * 37) % 101) + 0.1, fraud: Number(isBurst) };
  });
}

export const cardWindows = {
  recent: { count: '*', by: 'card.id', over: '2m' },
  mean_1h: { avg: 'amount', by: 'card.id', over: '1h' },
  surprise: 'coalesce(amount / mean_1h, 1)',
};

export const cardRecipe = (changes = {}) => ({
  name: 'm',
  source: { path: 'payments.jsonl' },
  time: 'created',
  features: cardWindows,
  split: { weights: [0.8, 0.2], time: 'created' },
  stages: [
    { type: 'VectorAssembler', inputCols: ['recent', 'surprise'], outputCol: 'features' },
    { type: 'DecisionTreeClassifier', labelCol: 'fraud', maxDepth: 2 },
  ],
  evaluate: [{ type: 'MulticlassClassificationEvaluator', metricName: 'accuracy', labelCol: 'fraud' }],
  ...changes,
});

export const trainOnCards = (store, changes = {}, rows = cardPayments(500)) =>
  trainOnPayments(store, cardRecipe(changes), { 'payments.jsonl': jsonl(rows) });
