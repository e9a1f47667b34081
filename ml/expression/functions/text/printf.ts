/* `format_string`, for the common specifiers of Java's Formatter. The format is a constant, checked against the types. */
import { quote } from '../../../../core/errors.js';
import { SQL, sqlTypeName, type SqlType } from '../../../columns/sql-type.js';
import { checkTextSize, MOST_BUILT } from '../../terms/limits.js';
import { nullAwareTerm } from '../../terms/strict.js';
import { constantTerm, type Term } from '../../terms/term.js';
import type { Datum } from '../../terms/vector.js';
import { isNumeric } from '../../types/coercion.js';
import { decimalOfDouble, type Decimal } from '../../types/decimal.js';
import { BITS, exactInteger, isIntegral } from '../../types/integers.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { withoutHalfPairs } from './code-points.js';
import { fixedDigits, withCommas } from './number-format.js';

interface Specifier {
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  /** In lower case. */
  readonly letter: string;
}

const SPECIFIER = /%(?:([1-9]\d*)\$)?([-+ 0,(#<]*)([1-9]\d*)?(?:\.(\d+))?(.?)|[^%]+/gs;
const FLAGS: Partial<Record<string, string>> = {
  s: '-',
  S: '-',
  b: '-',
  d: '-+ 0,(',
  o: '-0',
  x: '-0',
  X: '-0',
  f: '-+ 0,(',
  e: '-+ 0(',
  E: '-+ 0(',
};
const USUAL_PLACES = 6;

function isWellFormed({ flags, width, precision, letter }: Specifier, allowed: string): boolean {
  const has = (flag: string): boolean => flags.includes(flag);
  if (!Array.from(flags).every((flag, at) => allowed.includes(flag) && flags.indexOf(flag) === at))
    return false;
  if ((has('-') && has('0')) || (has('+') && has(' ')) || ((has('-') || has('0')) && width === 0))
    return false;
  return width <= MOST_BUILT && (precision === undefined || !'dox'.includes(letter));
}

function fits(letter: string, type: SqlType): boolean {
  if (type.kind === 'void' || letter === 'b') return true;
  if (letter === 's') return isNumeric(type) || type.kind === 'string' || type.kind === 'boolean';
  return 'dox'.includes(letter) ? isIntegral(type) : type.kind === 'double' || type.kind === 'float';
}

function signed(digits: string, isNegative: boolean, { flags, width }: Specifier): string {
  const plus = /[+ ]/.exec(flags)?.[0] ?? '';
  const [before, after] = !isNegative ? [plus, ''] : flags.includes('(') ? ['(', ')'] : ['-', ''];
  return (
    before + digits.padStart(flags.includes('0') ? width - before.length - after.length : 0, '0') + after
  );
}

function scientific({ digits, scale }: Decimal, places: number): string {
  const shift = String(digits).length - 1;
  const [whole, fraction] = fixedDigits({ digits, scale: shift }, places, 'half-up');
  const exponent = digits === 0n ? 0 : shift - scale + whole.length - 1;
  return `${whole[0]}${fraction && '.'}${fraction}e${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

function writtenNumber(value: number, type: SqlType, specifier: Specifier): string {
  const { letter, flags, precision = USUAL_PLACES } = specifier;
  const group = flags.includes(',') ? 3 : 0;
  if (isIntegral(type)) {
    const whole = exactInteger(value);
    if (letter === 'd')
      return signed(withCommas(String(whole < 0n ? -whole : whole), group), whole < 0n, specifier);
    return signed(BigInt.asUintN(BITS[type.kind], whole).toString(letter === 'x' ? 16 : 8), false, specifier);
  }
  const size = decimalOfDouble(Math.abs(value));
  const isNegative = value < 0 || Object.is(value, -0);
  if (!size) return Number.isNaN(value) ? 'NaN' : signed('Infinity', isNegative, { ...specifier, width: 0 });
  if (letter === 'e') return signed(scientific(size, precision), isNegative, specifier);
  const [whole, fraction] = fixedDigits(size, precision, 'half-up');
  return signed(withCommas(whole, group) + (fraction && '.') + fraction, isNegative, specifier);
}

function written(value: Datum, type: SqlType, specifier: Specifier): string {
  const { letter, precision } = specifier;
  if (letter === 'b') return String(value !== null && value !== false).slice(0, precision);
  if (typeof value === 'number') return writtenNumber(value, type, specifier);
  return withoutHalfPairs(((value as string | null) ?? 'null').slice(0, precision));
}

function bindFormatString(call: Call): Term {
  const format = call.constant(0);
  if (typeof format !== 'string') return constantTerm(SQL.string, null);
  const args: Term[] = [];
  let next = 1;
  const pieces = Array.from(format.matchAll(SPECIFIER), ([whole, place, flags, width, precision, letter]) => {
    if (!whole.startsWith('%')) return () => whole;
    if (whole === '%%' || whole === '%n') return () => (whole === '%n' ? '\n' : '%');
    const specifier = {
      flags,
      width: Number(width || 0),
      precision: precision ? Number(precision) : undefined,
      letter: letter.toLowerCase(),
    };
    const allowed = FLAGS[letter];
    if (!allowed || !isWellFormed(specifier, allowed))
      call.refuse(
        `${quote(whole)} is malformed, or cannot be written here as Spark does. Use %s, %d, %f, %e, %x, %o, %b or %%.`,
        0,
      );
    const argument = place ? Number(place) : next++;
    const { type } = call.args.at(argument) ?? call.refuse(`${quote(whole)} has no argument to write.`, 0);
    if (!fits(specifier.letter, type))
      call.refuse(`${quote(whole)} cannot write ${sqlTypeName(type)}. Cast it.`, argument);
    const slot =
      args.push(specifier.letter === 's' ? call.implicit(argument, SQL.string) : call.args[argument]) - 1;
    return (values: readonly Datum[]) => {
      const text = written(values[slot], type, specifier);
      const cased = letter === specifier.letter ? text : text.toUpperCase();
      return flags.includes('-') ? cased.padEnd(specifier.width) : cased.padStart(specifier.width);
    };
  });
  return nullAwareTerm(SQL.string, args, (...values: Datum[]) =>
    pieces.reduce((text, piece) => {
      const more = piece(values);
      checkTextSize(text.length + more.length);
      return text + more;
    }, ''),
  );
}

export const FORMAT_STRING: SqlFunction = declare({
  name: 'format_string',
  aliases: ['printf'],
  takes: ['format: string', '...values: any'],
  gives: 'string',
  help: "Values written by a constant format, with Java's `%s`, `%d`, `%f`, `%e`, `%x`, `%o` and `%b`, their flags, widths and precisions.",
  bind: bindFormatString,
});
