import { describe, expect, it } from 'vitest';
import { findLeak } from '../../../../recipe/advice/leaks.js';
import { generate } from '../../cli/init/support.js';

function leakOf(labels, areClasses, make, columns = 10) {
  const cells = generate(labels.length, (draw, row) => make(labels[row], draw, row), 2);
  return findLeak(cells, labels, areClasses, columns);
}

describe('a column beside classes', () => {
  const labels = generate(600, (draw) => Number(draw() < 0.4));

  it.each([
    ['a copy', true, (label) => label],
    ['a renaming', true, (label) => (label ? 'kept' : 'lost')],
    ['a copy with a few slips', true, (label, _, row) => (row % 100 === 0 ? 1 - label : label)],
    ['a copy that is half filled in', true, (label, draw) => (draw() < 0.5 ? null : label)],
    ['a finer grouping', false, (label, draw) => `${label}-${Math.floor(draw() * 20)}`],
    ['a number that a threshold divides', false, (label, draw) => label + draw() * 0.9],
    ['a value that only one class has', false, (label, draw) => (label ? draw() : null)],
  ])('gives the label away if it is %s', (_, isCopy, make) => {
    expect(leakOf(labels, true, make)).toMatchObject({ isCopy });
  });

  it.each([
    ['a unique text', (_, __, row) => `u${row}`],
    ['a unique number', (_, draw) => draw()],
    ['a category of two rows each', (_, __, row) => `u${row >> 1}`],
    ['a category that is right 19 times in 20', (label, _, row) => (row % 20 === 0 ? 1 - label : label)],
    ['a strong number', (label, draw) => label * 0.9 + draw()],
  ])('does not if it is %s', (_, make) => {
    expect(leakOf(labels, true, make)).toBeUndefined();
  });

  it('does not by naming the common class, where the other is rare', () => {
    const rare = generate(5000, (draw) => Number(draw() < 0.01));
    expect(leakOf(rare, true, (_, draw) => Math.floor(draw() * 5))).toBeUndefined();
    expect(leakOf(rare, true, (label) => label)).toMatchObject({ isCopy: true });
  });

  it('needs more rows among more columns, since one may fit by luck', () => {
    const few = labels.slice(0, 24);
    expect(leakOf(few, true, (label) => label, 3)).toBeDefined();
    expect(leakOf(few, true, (label) => label, 5000)).toBeUndefined();
  });
});

describe('a column beside a quantity', () => {
  const labels = generate(600, (draw) => Math.exp(6 * draw()));

  it.each([
    ['a copy', true, (label) => label],
    ['in other units', true, (label) => 1.8 * label + 32],
    ['a copy with a little noise', false, (label, draw) => label + draw()],
    ['its logarithm', false, (label) => Math.log(label)],
    ['its ranges', false, (label) => (label < 10 ? 'low' : label < 100 ? 'middle' : 'high')],
  ])('gives the label away if it is %s', (_, isCopy, make) => {
    expect(leakOf(labels, false, make)).toMatchObject({ isCopy });
  });

  it.each([
    ['a unique text', (_, __, row) => `u${row}`],
    ['a strong number', (label, draw) => Math.log(label) + 1.5 * draw()],
    ['a strong category', (label, draw) => `c${Math.round(Math.log(label) + draw())}`],
  ])('does not if it is %s', (_, make) => {
    expect(leakOf(labels, false, make)).toBeUndefined();
  });

  it('does not by sharing one huge value with it', () => {
    expect(
      leakOf([...labels, 1e12], false, (label, draw) => (label === 1e12 ? label : draw())),
    ).toBeUndefined();
  });
});
