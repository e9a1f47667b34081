import { SQL } from '../../columns/sql-type.js';
import { nullAwareTerm, valueTerm, vectorTerm } from '../terms/strict.js';
import type { Term } from '../terms/term.js';
import type { Datum } from '../terms/vector.js';
import { castTerm, converter } from '../types/casts.js';
import { comparisonType, isNumeric } from '../types/coercion.js';
import { declare, type Call, type SqlFunction } from './declaration.js';
import { andTerm, bindCase, notTerm } from './logic.js';
import { orderOf, refuseTypes, unified } from './unify.js';

/** Up to this many numbers, a scan is quicker than a set. */
const FEW_MEMBERS = 12;

/** In an equality, and only there, a boolean beside a number counts as 0 or 1. */
function comparable(call: Call, left: Term, right: Term, isEquality: boolean): Term[] {
  const types = [left.type, right.type];
  const isNumbered = isEquality && types.some(({ kind }) => kind === 'boolean') && types.some(isNumeric);
  const type = isNumbered ? SQL.double : comparisonType(left, right);
  if (!type || !types.every((from) => converter(from, type))) return refuseTypes(call, types);
  return [castTerm(left, type), castTerm(right, type)];
}

const holdsNumbers = ({ type: { kind } }: Term): boolean =>
  !['string', 'decimal', 'array', 'map', 'struct'].includes(kind);

/** NaN equals itself. */
export function equalTerm(call: Call, left: Term, right: Term): Term {
  const args = comparable(call, left, right, true);
  if (holdsNumbers(args[0])) {
    return vectorTerm(SQL.boolean, args, ({ numbers }, [{ numbers: a }, { numbers: b }], { count }) => {
      for (let row = 0; row < count; row++)
        numbers[row] = Number(a[row] === b[row] || (a[row] !== a[row] && b[row] !== b[row]));
    });
  }
  if (args[0].type.kind === 'string') {
    return vectorTerm(SQL.boolean, args, ({ numbers }, [{ objects: a }, { objects: b }], { count }) => {
      for (let row = 0; row < count; row++) numbers[row] = Number(a[row] === b[row]);
    });
  }
  const compare = orderOf(call, args[0].type);
  return valueTerm(SQL.boolean, args, (a: Datum, b: Datum) => compare(a, b) === 0);
}

/** NaN is greater than any other number. `flip` gives the opposite: left >= right. */
function lessTerm(call: Call, left: Term, right: Term, flip: 0 | 1): Term {
  const args = comparable(call, left, right, false);
  if (holdsNumbers(args[0])) {
    return vectorTerm(SQL.boolean, args, ({ numbers }, [{ numbers: a }, { numbers: b }], { count }) => {
      for (let row = 0; row < count; row++)
        numbers[row] = (Number(!(a[row] >= b[row])) & Number(a[row] === a[row])) ^ flip;
    });
  }
  const compare = orderOf(call, args[0].type);
  return valueTerm(SQL.boolean, args, (a: Datum, b: Datum) => compare(a, b) < 0 !== Boolean(flip));
}

function bindIn(call: Call): Term {
  const [value, ...list] = unified(call, call.args);
  const compare = orderOf(call, value.type);
  if (value.type.kind !== 'array' && list.every(({ constant }) => constant)) {
    const members = new Set(list.map(({ constant }) => constant?.value));
    const otherwise = members.has(null) ? null : false;
    const plain = Float64Array.from(members, (member) => (typeof member === 'number' ? member : NaN));
    if (plain.length <= FEW_MEMBERS && !plain.includes(NaN)) {
      return vectorTerm(SQL.boolean, [value], ({ numbers }, [{ numbers: x }], { count }) => {
        for (let row = 0; row < count; row++) numbers[row] = Number(x[row] === plain[0]);
        for (let at = 1; at < plain.length; at++) {
          const member = plain[at];
          for (let row = 0; row < count; row++) numbers[row] += Number(x[row] === member);
        }
      });
    }
    return valueTerm(SQL.boolean, [value], (x: Datum) => members.has(x) || otherwise);
  }
  return nullAwareTerm(SQL.boolean, [value, ...list], (x: Datum, ...members: Datum[]) => {
    if (x === null) return null;
    return members.some((member) => compare(x, member) === 0) || (members.includes(null) ? null : false);
  });
}

function comparison(name: string, help: string, bind: (call: Call, a: Term, b: Term) => Term): SqlFunction {
  return declare({
    name,
    usage: `a ${name} b`,
    takes: ['a: any', 'b: any'],
    gives: 'boolean',
    help,
    bind: (call) => bind(call, call.args[0], call.args[1]),
  });
}

function extreme(name: string, help: string, sign: 1 | -1): SqlFunction {
  return declare({
    name,
    takes: ['a: any', 'b: any', '...more: any'],
    gives: 'the wider type',
    help,
    bind(call) {
      const args = unified(call, call.args, false);
      const { type } = args[0];
      const compare = orderOf(call, type);
      const better = (a: Datum, b: Datum): Datum =>
        a === null || (b !== null && sign * compare(b, a) > 0) ? b : a;
      return nullAwareTerm(
        type,
        args,
        args.length === 2 ? better : (...values: Datum[]) => values.reduce(better),
      );
    },
  });
}

export const COMPARISON_FUNCTIONS: readonly SqlFunction[] = [
  comparison('=', 'Equal. Also `==`. Missing if either is, as the next five are.', equalTerm),
  comparison('!=', 'Not equal. Also `<>`.', (call, a, b) => notTerm(equalTerm(call, a, b))),
  comparison('<', 'Less. Texts go by code point.', (call, a, b) => lessTerm(call, a, b, 0)),
  comparison('<=', 'Less or equal.', (call, a, b) => lessTerm(call, b, a, 1)),
  comparison('>', 'Greater.', (call, a, b) => lessTerm(call, b, a, 0)),
  comparison('>=', 'Greater or equal.', (call, a, b) => lessTerm(call, a, b, 1)),
  declare({
    name: '<=>',
    aliases: ['equal_null'],
    usage: 'a <=> b',
    takes: ['a: any', 'b: any'],
    gives: 'boolean',
    help: 'Equal, or both missing. Also `a IS NOT DISTINCT FROM b`. `a IS TRUE` is `a <=> true`.',
    bind(call) {
      const args = comparable(call, call.args[0], call.args[1], true);
      const compare = orderOf(call, args[0].type);
      return nullAwareTerm(SQL.boolean, args, (a: Datum, b: Datum) => compare(a, b) === 0);
    },
  }),
  declare({
    name: 'between',
    usage: 'x [NOT] BETWEEN low AND high',
    takes: ['x: any', 'low: any', 'high: any'],
    gives: 'boolean',
    help: 'Both ends count.',
    bind(call) {
      const [x, low, high] = call.args;
      return andTerm(lessTerm(call, x, low, 1), lessTerm(call, high, x, 1));
    },
  }),
  declare({
    name: 'in',
    usage: 'x [NOT] IN (a, …)',
    takes: ['x: any', 'a: any', '...more: any'],
    gives: 'boolean',
    help: 'Whether x equals one of them. If it does not, and one is missing, so is the result.',
    bind: bindIn,
  }),
  declare({
    name: 'case of',
    usage: 'CASE x WHEN value THEN a … [ELSE b] END',
    takes: ['x: any', '...parts: any'],
    gives: 'the wider type',
    help: 'The result after the first value that x equals.',
    bind: (call) => bindCase(call, 1, (at) => equalTerm(call, call.args[0], call.args[at])),
  }),
  extreme('greatest', 'The greatest of those that are not missing.', 1),
  extreme('least', 'The least of those that are not missing.', -1),
];
