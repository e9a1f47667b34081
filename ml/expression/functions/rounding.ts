/* Rounding goes by a number's decimal spelling, as Spark's does: 1.005 rounds up to 1.01, though its double is less. */
import { SQL, type DecimalType } from '../../columns/sql-type.js';
import { valueTerm, vectorTerm } from '../terms/strict.js';
import { constantTerm, type Term } from '../terms/term.js';
import { castTerm, converter } from '../types/casts.js';
import { asDecimalType } from '../types/coercion.js';
import {
  decimalOfDouble,
  decimalToDouble,
  decimalType,
  exactPowerOfTen,
  fitDecimal,
  rescale,
  type Rounding,
} from '../types/decimal.js';
import { exactInteger, isIntegral, wrapped } from '../types/integers.js';
import { declare, type Call, type SqlFunction } from './declaration.js';

/** Below this, a product's own rounding is far smaller than `NEAR_HALF`. */
const LARGEST_QUICK = 2 ** 36;
const NEAR_HALF = 1e-4;
const FARTHEST_PLACE = 400;

function roundDouble(x: number, places: number, rounding: Rounding): number {
  const power = exactPowerOfTen(places);
  const scaled = x * (power ?? NaN);
  const nearest = Math.floor(scaled + 0.5);
  if (power && Math.abs(scaled) < LARGEST_QUICK && Math.abs(scaled - nearest) < 0.5 - NEAR_HALF)
    return nearest / power + 0;
  const decimal = decimalOfDouble(x);
  if (!decimal || decimal.scale <= places) return x + 0;
  return decimalToDouble(rescale(decimal.digits, decimal.scale, places, rounding), places);
}

function roundDecimal(
  term: Term,
  { precision, scale }: DecimalType,
  places: number,
  rounding: Rounding,
): Term {
  const whole = precision - scale + 1;
  const kept = Math.min(scale, places);
  const type = places < 0 ? decimalType(Math.max(whole, 1 - places), 0) : decimalType(whole + kept, kept);
  return valueTerm(type, [term], (digits: bigint) =>
    fitDecimal(rescale(digits, scale, kept, rounding), kept, type),
  );
}

function placesOf(call: Call): number | null {
  const places = call.args.length > 1 ? (call.constant(1) as number | null) : 0;
  return places && Math.max(-FARTHEST_PLACE, Math.min(places, FARTHEST_PLACE));
}

function bindRound(call: Call, rounding: Rounding): Term {
  const [x] = call.args;
  const [{ type }, places] = [x, placesOf(call)];
  if (places === null) return constantTerm(type, null);
  if (type.kind === 'decimal') {
    const rounded = roundDecimal(x, type, places, rounding);
    return type.wide ? castTerm(rounded, type) : rounded;
  }
  if (isIntegral(type) && places < 0) {
    return valueTerm(type, [x], (value: number) =>
      wrapped(rescale(rescale(exactInteger(value), 0, places, rounding), places, 0), type),
    );
  }
  // A whole number takes this way too, for an event's sake: it may have a fraction where training saw none.
  return vectorTerm(type, [x], ({ numbers, nulls }, [{ numbers: given }], { count }) => {
    for (let row = 0; row < count; row++)
      if (!nulls[row]) numbers[row] = roundDouble(given[row], places, rounding);
    if (type.kind === 'float') for (let row = 0; row < count; row++) numbers[row] = Math.fround(numbers[row]);
  });
}

function bindToward(call: Call, rounding: 'floor' | 'ceiling'): Term {
  const [x] = call.args;
  const { type } = x;
  if (call.args.length > 1 || type.kind === 'decimal') {
    const places = placesOf(call) ?? call.refuse('the number of places cannot be missing.', 1);
    const inexact = type.kind === 'float' ? decimalType(14, 7) : decimalType(30, 15);
    const exact = type.kind === 'decimal' || isIntegral(type) ? asDecimalType(type) : inexact;
    if (call.args.length === 1 && exact.scale === 0) return x;
    return roundDecimal(castTerm(x, exact), exact, places, rounding);
  }
  const toBigint = converter(SQL.double, SQL.bigint) as (value: number) => number;
  const toWhole = rounding === 'floor' ? Math.floor : Math.ceil;
  return valueTerm(SQL.bigint, [x], (value: number) => toBigint(toWhole(value)));
}

export const ROUNDING_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'round',
    takes: ['x: number', 'places?: int'],
    gives: 'as x',
    help: 'Rounds to a constant number of places, by default 0. A half goes away from zero.',
    bind: (call) => bindRound(call, 'half-up'),
  }),
  declare({
    name: 'bround',
    takes: ['x: number', 'places?: int'],
    gives: 'as x',
    help: 'As round, but a half goes to the even digit.',
    bind: (call) => bindRound(call, 'half-even'),
  }),
  declare({
    name: 'floor',
    takes: ['x: number', 'places?: int'],
    gives: 'bigint or decimal',
    help: 'Rounds down.',
    bind: (call) => bindToward(call, 'floor'),
  }),
  declare({
    name: 'ceil',
    aliases: ['ceiling'],
    takes: ['x: number', 'places?: int'],
    gives: 'bigint or decimal',
    help: 'Rounds up.',
    bind: (call) => bindToward(call, 'ceiling'),
  }),
];
