import { SQL } from '../../columns/sql-type.js';
import { nullAwareTerm } from '../terms/strict.js';
import { constantTerm, evaluateSkipping, makeTerm, type Term } from '../terms/term.js';
import { Vector } from '../terms/vector.js';
import { equalTerm } from './comparisons.js';
import { declare, type Call, type SqlFunction } from './declaration.js';
import { caseTerm, rowMarks } from './logic.js';
import { unified } from './unify.js';

const ZERO = (): Term => constantTerm(SQL.int, 0, true);

function nullTest(term: Term, flip: 0 | 1): Term {
  const out = new Vector(SQL.boolean);
  return makeTerm(SQL.boolean, [term], (block) => {
    const [{ nulls }, { numbers }] = [term.evaluate(block), out.reserve(block.count)];
    for (let row = 0; row < block.count; row++) numbers[row] = nulls[row] ^ flip;
    return out;
  });
}

function coalesceTerm(call: Call, given: readonly Term[]): Term {
  const args = unified(call, given);
  const [first, ...others] = args;
  const [out, marks] = [new Vector(args[0].type), rowMarks()];
  return makeTerm(args[0].type, args, (block) => {
    const { count, skipped } = block;
    const [{ nulls }, done] = [out.reserve(count), marks(count)];
    out.copy(first.evaluate(block), count);
    for (const arg of others) {
      for (let row = 0; row < count; row++) done[row] = skipped[row] | (nulls[row] ^ 1);
      out.merge(evaluateSkipping(arg, block, done), done, count);
    }
    return out;
  });
}

function nullIfTerm(call: Call, x: Term, value: Term): Term {
  return caseTerm(call, [equalTerm(call, x, value)], [constantTerm(x.type, null), x]);
}

const nanTest = (x: Term): Term => nullAwareTerm(SQL.boolean, [x], Number.isNaN);

export const MISSING_VALUE_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'isnull',
    takes: ['x: any'],
    gives: 'boolean',
    help: 'Whether x is missing. Also `x IS NULL`.',
    bind: ({ args }) => nullTest(args[0], 0),
  }),
  declare({
    name: 'isnotnull',
    takes: ['x: any'],
    gives: 'boolean',
    help: 'Whether x is present. Also `x IS NOT NULL`.',
    bind: ({ args }) => nullTest(args[0], 1),
  }),
  declare({
    name: 'coalesce',
    takes: ['x: any', '...others: any'],
    gives: 'the wider type',
    help: 'The first that is not missing.',
    bind: (call) => coalesceTerm(call, call.args),
  }),
  declare({
    name: 'nvl',
    aliases: ['ifnull'],
    takes: ['x: any', 'other: any'],
    gives: 'the wider type',
    help: 'x, or the other if x is missing.',
    bind: (call) => coalesceTerm(call, call.args),
  }),
  declare({
    name: 'nvl2',
    takes: ['x: any', 'a: any', 'b: any'],
    gives: 'the wider type',
    help: 'a if x is present, and otherwise b.',
    bind: (call) => caseTerm(call, [nullTest(call.args[0], 1)], call.args.slice(1)),
  }),
  declare({
    name: 'nullif',
    takes: ['x: any', 'value: any'],
    gives: 'as x',
    help: 'x, or missing if it equals the value.',
    bind: (call) => nullIfTerm(call, call.args[0], call.args[1]),
  }),
  declare({
    name: 'nullifzero',
    takes: ['x: any'],
    gives: 'as x',
    help: 'x, or missing if it is 0.',
    bind: (call) => nullIfTerm(call, call.args[0], ZERO()),
  }),
  declare({
    name: 'zeroifnull',
    takes: ['x: any'],
    gives: 'as x',
    help: 'x, or 0 if it is missing.',
    bind: (call) => coalesceTerm(call, [call.args[0], ZERO()]),
  }),
  declare({
    name: 'isnan',
    takes: ['x: double'],
    gives: 'boolean',
    help: 'Whether x is NaN, as sqrt(-1) is. A missing value is not.',
    bind: ({ args }) => nanTest(args[0]),
  }),
  declare({
    name: 'nanvl',
    takes: ['x: number', 'other: number'],
    gives: 'double',
    help: 'x, or the other if x is NaN.',
    bind(call) {
      const type = call.args.every((arg) => arg.type.kind === 'float') ? SQL.float : SQL.double;
      const [x, other] = [call.implicit(0, type), call.implicit(1, type)];
      return caseTerm(call, [nanTest(x)], [other, x]);
    },
  }),
];
