import { expect, test } from 'vitest';
import { BatchSize } from '../../../../infra/kafka/group/batch-size.js';

test('a slow commit shrinks the next batch to its pace, and quick full ones grow it back', () => {
  const size = new BatchSize();
  const after = (messages, ms) => (size.observe(messages, ms), size.messages);
  expect([after(5000, 75_000), after(500, 7000), after(3, 10), after(500, 10)]).toEqual([
    500, 500, 500, 1000,
  ]);
  expect([after(1000, 10), after(2000, 10), after(4000, 10), after(1, 60_000)]).toEqual([
    2000, 4000, 5000, 1,
  ]);
});
