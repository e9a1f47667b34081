import { join } from 'node:path';
import { runEmbedded } from '../../cli/training/local-run.js';
import { placesOf } from '../../cli/training/places.js';
import { RunProgress } from '../../cli/training/run-progress.js';
import { Frame } from '../../index.js';
import { featuredRows } from '../../recipe/featured-rows.js';
import { lookupSourceKey, lookupTablesOf } from '../../recipe/features.js';
import { locationsOf } from '../../recipe/locations.js';
import { parseRecipe, parseRecipeForPreview } from '../../recipe/recipe.js';
import { writeJob } from '../../store/runs/jobs.js';
import { readSteps, warningsOf } from '../../store/runs/steps.js';
import { temporaryFolder } from './folder.js';

/** The rows with the recipe's features. `tables` holds each lookup's rows, by its path. */
export function featured(rows, changes, tables = {}) {
  const recipe = parseRecipeForPreview({ name: 'm', ...changes }, 'r.yaml');
  const frames = lookupTablesOf(recipe).map((table) => [
    lookupSourceKey(table),
    { frame: Frame.fromRows(tables[table.path]) },
  ]);
  return featuredRows(Frame.fromRows(rows), recipe, new Map(frames));
}

export const jsonl = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

/** Nested events. One is a chargeback if it is above 50, in a shop of the kind "online". The table lacks shop 19. */
export const payments = (count) =>
  Array.from({ length: count }, (_, id) => {
    const [amount, shop] = [((id * 37) % 101) + 0.5, id % 20];
    return {
      id,
      shop,
      user: { id: `u${id % 53}`, age: 20 + (id % 41) },
      items: [{ price: amount }],
      outcome: amount > 50 && shop % 2 === 0 ? 'chargeback' : 'paid',
    };
  });

export const shopsCsv = (count = 19) =>
  `shop,kind,owner\n${Array.from({ length: count }, (_, shop) => `${shop},${shop % 2 ? 'store' : 'online'},o${shop}\n`).join('')}`;

export const paymentStages = (inputCols = ['cents', 'kind_index']) => [
  { type: 'StringIndexer', inputCol: 'kind', outputCol: 'kind_index', handleInvalid: 'keep' },
  { type: 'VectorAssembler', inputCols, outputCol: 'features' },
  { type: 'DecisionTreeClassifier', labelCol: 'fraud', maxBins: 128 },
];

export const paymentFeatures = {
  cents: 'amount * 100',
  amount: 'items[0].price',
  kind: { lookup: 'shops.csv', by: 'shop', take: 'kind' },
  fraud: "cast(outcome = 'chargeback' as int)",
};

export const paymentRecipe = (changes = {}) => ({
  name: 'm',
  source: { path: 'payments.jsonl' },
  features: paymentFeatures,
  split: { weights: [0.7, 0.3], by: 'user.id' },
  stages: paymentStages(),
  evaluate: [{ type: 'MulticlassClassificationEvaluator', metricName: 'accuracy', labelCol: 'fraud' }],
  ...changes,
});

const silent = new RunProgress({ begin() {}, update() {}, stop() {} });
let runCount = 0;

/** A whole run in this process, on the payments and the shops unless `files` replaces them. */
export async function trainOnPayments(store, changes = {}, files = {}, job = {}) {
  const folder = temporaryFolder({
    'payments.jsonl': jsonl(payments(600)),
    'shops.csv': shopsCsv(),
    ...files,
  });
  const recipe = parseRecipe(paymentRecipe(changes), 'the recipe');
  const places = await placesOf(
    store,
    locationsOf(recipe, join(folder, 'recipe.json'), undefined),
    false,
    () => undefined,
  );
  const request = {
    runId: `payments-${++runCount}`,
    job: await writeJob(store, { recipe, ...places, ...job }),
    startedAt: new Date().toISOString(),
  };
  const result = await runEmbedded(
    { store, request, record: () => Promise.resolve() },
    { progress: silent, signal: new AbortController().signal },
  );
  return { ...result, warnings: warningsOf(await readSteps(store, request.runId)) };
}
