/* Three-valued logic and conditionals. As in Spark, a part is evaluated only for the rows whose result it can decide. */
import { SQL } from '../../columns/sql-type.js';
import { vectorTerm } from '../terms/strict.js';
import { constantTerm, evaluateSkipping, makeTerm, type Term } from '../terms/term.js';
import { FEW_ROWS, rowPlaces, Vector } from '../terms/vector.js';
import { declare, type Call, type SqlFunction } from './declaration.js';
import { unified } from './unify.js';

/** Room for one mark to a row, which is kept from block to block. */
export function rowMarks(): (count: number) => Uint8Array {
  let marks = new Uint8Array(0);
  return (count) => (count <= marks.length ? marks : (marks = new Uint8Array(count)));
}

/** AND is decided by a 0, and OR by a 1. */
function connective(left: Term, right: Term, decisive: 0 | 1): Term {
  const [out, marks] = [new Vector(SQL.boolean), rowMarks()];
  return makeTerm(SQL.boolean, [left, right], (block) => {
    const { count, skipped } = block;
    const [{ numbers, nulls }, decided] = [out.reserve(count), marks(count)];
    const { numbers: a, nulls: aNulls } = left.evaluate(block);
    const flip = decisive ^ 1;
    for (let row = 0; row < count; row++) decided[row] = skipped[row] | ((a[row] ^ flip) & ~aNulls[row] & 1);
    const { numbers: b, nulls: bNulls } = evaluateSkipping(right, block, decided);
    for (let row = 0; row < count; row++) {
      const isDecided = decided[row] | ((b[row] ^ flip) & ~bNulls[row] & 1);
      numbers[row] = isDecided ^ flip;
      nulls[row] = (aNulls[row] | bNulls[row]) & ~isDecided;
    }
    return out;
  });
}

export const andTerm = (left: Term, right: Term): Term => connective(left, right, 0);

export function notTerm(term: Term): Term {
  return vectorTerm(SQL.boolean, [term], ({ numbers }, [{ numbers: given }], { count }) => {
    for (let row = 0; row < count; row++) numbers[row] = 1 - given[row];
  });
}

/** A choice among constants is a code for each row: the number of conditions that it fails before it meets one. */
function constantCase(conditions: readonly Term[], branches: readonly Term[]): Term {
  const { type } = branches[0];
  const entries = new Vector(type).reserve(conditions.length + 1);
  for (let i = 0; i <= conditions.length; i++) entries.set(i, branches.at(i)?.constant?.value ?? null);
  const [out, marks, places] = [new Vector(type), rowMarks(), rowPlaces()];
  let dictionary = { entries, codes: places(0) };
  return makeTerm(type, [...conditions, ...branches], (block) => {
    const { count, skipped } = block;
    const [done, codes] = [marks(count), places(count)];
    if (count < FEW_ROWS) {
      for (let row = 0; row < count; row++) {
        done[row] = skipped[row];
        codes[row] = 0;
      }
    } else {
      done.set(skipped.subarray(0, count));
      codes.fill(0);
    }
    for (const condition of conditions) {
      const { numbers, nulls } = evaluateSkipping(condition, block, done);
      for (let row = 0; row < count; row++) {
        const isDone = done[row] | (numbers[row] & ~nulls[row] & 1);
        done[row] = isDone;
        codes[row] += isDone ^ 1;
      }
    }
    if (dictionary.codes !== codes) dictionary = { entries, codes };
    return out.setCodes(dictionary, 0, count);
  });
}

/** `values` has one for each condition, and may have one more for the rows that meet none. */
export function caseTerm(call: Call, conditions: readonly Term[], values: readonly Term[]): Term {
  const branches = unified(call, values);
  if (branches.every(({ constant }) => constant)) return constantCase(conditions, branches);
  const { type } = branches[0];
  const otherwise = branches.at(conditions.length) ?? constantTerm(type, null);
  const [out, doneMarks, otherMarks] = [new Vector(type), rowMarks(), rowMarks()];
  return makeTerm(type, [...conditions, ...branches], (block) => {
    const { count, skipped } = block;
    const [done, others] = [doneMarks(count), otherMarks(count)];
    const { nulls: missing } = out.reserve(count);
    for (let row = 0; row < count; row++) missing[row] = done[row] = skipped[row];
    for (let i = 0; i < conditions.length; i++) {
      const { numbers, nulls } = evaluateSkipping(conditions[i], block, done);
      for (let row = 0; row < count; row++) {
        others[row] = done[row] | nulls[row] | Number(numbers[row] === 0);
        done[row] |= others[row] ^ 1;
      }
      out.merge(evaluateSkipping(branches[i], block, others), others, count);
    }
    out.merge(evaluateSkipping(otherwise, block, done), done, count);
    return out;
  });
}

/** The arguments from `first` on are conditions and values by turns, and perhaps one last value. */
export function bindCase(call: Call, first: number, conditionAt: (argument: number) => Term): Term {
  const { args } = call;
  const isCondition = (at: number): boolean => (at - first) % 2 === 0 && at < args.length - 1;
  const conditions = args.flatMap((_, at) => (at >= first && isCondition(at) ? conditionAt(at) : []));
  const values = args.filter((_, at) => at >= first && !isCondition(at));
  return caseTerm(call, conditions, values);
}

export const LOGIC_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'and',
    usage: 'a AND b',
    takes: ['a: boolean', 'b: boolean'],
    gives: 'boolean',
    help: 'False if either is false, and otherwise missing if either is missing.',
    bind: ({ args }) => andTerm(args[0], args[1]),
  }),
  declare({
    name: 'or',
    usage: 'a OR b',
    takes: ['a: boolean', 'b: boolean'],
    gives: 'boolean',
    help: 'True if either is true, and otherwise missing if either is missing.',
    bind: ({ args }) => connective(args[0], args[1], 1),
  }),
  declare({
    name: 'not',
    usage: 'NOT x',
    takes: ['x: boolean'],
    gives: 'boolean',
    help: 'The opposite. Missing if x is.',
    bind: ({ args }) => notTerm(args[0]),
  }),
  declare({
    name: 'case when',
    usage: 'CASE WHEN test THEN a … [ELSE b] END',
    takes: ['...parts: any'],
    gives: 'the wider type',
    help: 'The value after the first test that is true.',
    bind: (call) => bindCase(call, 0, (at) => call.implicit(at, SQL.boolean)),
  }),
  declare({
    name: 'if',
    takes: ['test: boolean', 'a: any', 'b: any'],
    gives: 'the wider type',
    help: 'a if the test is true, and b if it is false or missing.',
    bind: (call) => caseTerm(call, [call.args[0]], call.args.slice(1)),
  }),
];
