/* `format_number`, as Java's DecimalFormat writes it in English. */
import { quote } from '../../../../core/errors.js';
import { SQL, sqlTypeName } from '../../../columns/sql-type.js';
import { RowFault, checkTextSize } from '../../terms/limits.js';
import { valueTerm } from '../../terms/strict.js';
import type { Term } from '../../terms/term.js';
import { isNumeric } from '../../types/coercion.js';
import { decimalOfDouble, rescale, type Decimal, type Rounding } from '../../types/decimal.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { argumentReader } from './arguments.js';

interface NumberLayout {
  /** The digits between two commas, or 0 for none. */
  readonly group: number;
  readonly leastWhole: number;
  readonly leastPlaces: number;
  readonly mostPlaces: number;
}

/** The digits before the point, and `places` after it, of a number that is not negative. */
export function fixedDigits(
  { digits, scale }: Decimal,
  places: number,
  rounding: Rounding,
): [string, string] {
  checkTextSize(places);
  const kept = Math.min(places, Math.max(scale, 0));
  const text = String(rescale(digits, scale, kept, rounding)).padStart(kept + 1, '0');
  return [text.slice(0, text.length - kept), text.slice(text.length - kept).padEnd(places, '0')];
}

export function withCommas(whole: string, group: number): string {
  if (group === 0) return whole;
  let text = whole.slice(0, whole.length % group || group);
  for (let at = whole.length % group || group; at < whole.length; at += group)
    text += `,${whole.slice(at, at + group)}`;
  return text;
}

const LONGEST_FORMAT = 100;
/** Java's limit for a double. */
const MOST_PLACES = 340;
const MOST_FIXED_PLACES = 100;

function layoutOf(format: string): NumberLayout {
  const [found, whole, places = ''] =
    (format.length <= LONGEST_FORMAT &&
      /^([#,]*(?:0[0,]*)?)(?<!,)(?:\.(?=.)(0*#*))?$/.exec(format || '#,##0')) ||
    [];
  if (!found)
    throw new RowFault(
      `the format ${quote(format)} cannot be written here as Spark does. Use only #, 0, commas and a point, as in '#,##0.00'.`,
    );
  const zeros = (text: string): number => text.split('0').length - 1;
  // With a point and no 0 at all, Java takes the # nearest to the point for one.
  const lacksZero = places !== '' && !found.includes('0');
  return {
    group: whole.includes(',') ? whole.length - whole.lastIndexOf(',') - 1 : 0,
    leastWhole: lacksZero ? Number(whole !== '') : zeros(whole),
    leastPlaces: lacksZero ? Number(whole === '') : zeros(places),
    mostPlaces: places.length,
  };
}

/** Java rounds a double's shortest spelling, but settles what looks like a tie there by its exact value. */
function roundedDouble(size: number, places: number): Decimal | null {
  const shortest = decimalOfDouble(size);
  const isTie = shortest?.scale === places + 1 && shortest.digits % 10n === 5n && places <= MOST_FIXED_PLACES;
  // It takes a lone 5 that it spells with an exponent, as in 5.0E-4, for a true tie.
  if (!isTie || (shortest.digits === 5n && size < 0.001) || Number.isInteger(size * 2 ** (places + 1)))
    return shortest;
  return { digits: BigInt(size.toFixed(places).replace('.', '')), scale: places };
}

function formatted(value: number | bigint, scale: number, layout: NumberLayout): string {
  const sign = value < 0 || Object.is(value, -0) ? '-' : '';
  const isDouble = typeof value === 'number';
  const places = isDouble ? Math.min(layout.mostPlaces, MOST_PLACES) : layout.mostPlaces;
  const size = isDouble ? roundedDouble(Math.abs(value), places) : { digits: sign ? -value : value, scale };
  if (!size) return Number.isNaN(value) ? 'NaN' : `${sign}∞`;
  const [digits, all] = fixedDigits(size, places, 'half-even');
  const fraction = all.slice(0, layout.leastPlaces) + all.slice(layout.leastPlaces).replace(/0+$/, '');
  const whole = withCommas(digits.replace(/^0/, '').padStart(layout.leastWhole, '0'), layout.group);
  return sign + (fraction ? `${whole}.${fraction}` : whole || '0');
}

function bindFormatNumber(call: Call): Term {
  const [number, { type }] = call.args;
  if (!isNumeric(number.type) && number.type.kind !== 'void')
    call.refuse(`format_number takes a number, and this is ${sqlTypeName(number.type)}. Cast it.`, 0);
  if (!['int', 'string', 'void'].includes(type.kind))
    call.refuse(
      `format_number takes an int or a format here, and this is ${sqlTypeName(type)}. Cast it to int.`,
      1,
    );
  const scale = number.type.kind === 'decimal' ? number.type.scale : 0;
  if (type.kind === 'string') {
    const readLayout = argumentReader(call, 1, layoutOf);
    return valueTerm(SQL.string, call.args, (value: number | bigint, format: string) =>
      formatted(value, scale, readLayout(format)),
    );
  }
  return valueTerm(
    SQL.string,
    [number, call.implicit(1, SQL.int)],
    (value: number | bigint, places: number) =>
      places < 0
        ? null
        : formatted(value, scale, { group: 3, leastWhole: 1, leastPlaces: places, mostPlaces: places }),
  );
}

export const FORMAT_NUMBER: SqlFunction = declare({
  name: 'format_number',
  takes: ['x: any', 'places: any'],
  gives: 'string',
  help: "With commas and that many places, as in 1,234.50, or by a format such as `'#,##0.0#'`. A half goes to the even digit.",
  bind: bindFormatNumber,
});
