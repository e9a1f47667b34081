import { Frame, LinearRegression, Pipeline, StringIndexer, VectorAssembler } from '../../index.js';
import { withPaths } from '../../ml/plan/paths.js';

export const order = (i: number) => ({
  id: i,
  user: { age: 20 + ((i * 7) % 40), home: { city: ['Oslo', 'Lima'][i % 2] } },
  items: [{ price: (i % 5) + 0.5 }, { price: 1 }],
  outcome: { spend: 2 * (20 + ((i * 7) % 40)) + 10 * (i % 2) + 4 * (i % 5) + 2 },
});

/** As a recipe's is made. It predicts twice the age, four times the first price, and 10 more in Lima. */
export async function fitOnPaths() {
  const paths = ['user.age', 'user.home.city', 'items[0].price', 'outcome.spend'];
  const source = Frame.fromRows(Array.from({ length: 40 }, (_, i) => order(i)));
  const raw = source.with(withPaths(source.schema, paths));
  const preparation = [
    { op: 'rename', names: [['user.age', 'age']] },
    { op: 'fillna', fills: [['age', 50]] },
  ] as const;
  const fitted = await new Pipeline({
    stages: [
      new StringIndexer({ inputCol: 'user.home.city', outputCol: 'city' }),
      new VectorAssembler({ inputCols: ['age', 'city', 'items[0].price'], outputCol: 'features' }),
      new LinearRegression({ labelCol: 'outcome.spend' }),
    ],
  }).fit(preparation.reduce((frame, operation) => frame.with(operation), raw));
  return fitted.withPreparation(raw.schema, preparation, ['-999']);
}
