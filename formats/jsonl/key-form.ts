import { NestedShapeFinder } from '../../ml/columns/nested-shape.js';
import { NUMERIC, type Field } from '../../ml/columns/schema.js';
import { typedAs } from '../../ml/columns/sql-fields.js';
import { isNestedType } from '../../ml/columns/sql-type.js';
import { isNumberList, isTextList } from '../../ml/plan/build-column.js';
import { HIDES_PATHS } from '../../ml/plan/paths.js';
import { isGap } from '../../ml/spelling/notation.js';
import { parseText } from '../../ml/spelling/spelling.js';
import { strayNote } from '../text/misfit.js';

type Form = Omit<Field, 'name'>;

const TEXT: Form = { type: 'string' };
const INT: Form = { type: 'int' };
const DOUBLE: Form = { type: 'double' };
const BOOLEAN: Form = { type: 'boolean' };
const CODE = /^\s*[+-]?(0\d|\d{16,}\s*$)/;

function formOf(value: unknown): Form {
  if (typeof value === 'boolean') return BOOLEAN;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? INT : DOUBLE;
  if (isTextList(value)) return { type: 'strings' };
  return isNumberList(value) ? { type: 'vector', size: value.length } : TEXT;
}

/** Text is the form that holds anything. */
function widest(left: Form | undefined, right: Form): Form {
  if (!left || (left.type === right.type && left.size === right.size)) return right;
  return [left, right].every((form) => form === INT || form === DOUBLE) ? DOUBLE : TEXT;
}

/** The type that holds all values of one key. As in CSV, "2.5" is a number too, and "NA" beside numbers is missing. */
export class KeyForm {
  hasFractions = false;
  hasStrings = false;
  /** Of the values that are not strings. */
  private form: Form | undefined;
  private numbers = 0;
  private others = 0;
  private firstOther?: { value: unknown; line: number };
  private hasWords = false;
  private hasBooleans = false;
  private readonly shape: NestedShapeFinder;
  private firstNested?: object;
  /** The first value that is not nested as `firstNested` is. */
  private stray?: { value: unknown; line: number };

  constructor(present: (value: unknown) => unknown) {
    this.shape = new NestedShapeFinder({ present, isGap });
  }

  /** `exact` is the value with bigints for its long integers. */
  add(value: unknown, line: number, exact = value): void {
    if (value === null) return;
    this.shape.add(exact);
    if (typeof value === 'object') {
      if (Array.isArray(value) !== Array.isArray((this.firstNested ??= value)))
        this.stray ??= { value, line };
    } else if (!this.stray && !(typeof value === 'string' && isGap(value))) this.stray = { value, line };
    let number = typeof value === 'number' ? value : undefined;
    if (typeof value === 'string') {
      this.hasStrings = true;
      if (isGap(value)) return;
      number = parseText(value, 'double');
      if (number === undefined && parseText(value, 'boolean') !== undefined) this.hasBooleans = true;
      else this.hasWords = true;
    } else this.form = widest(this.form, formOf(value));

    if (number !== undefined && !Number.isSafeInteger(number)) this.hasFractions = true;
    if (number !== undefined && !(typeof value === 'string' && CODE.test(value))) this.numbers++;
    else if (this.others++ === 0) this.firstOther = { value, line };
  }

  get isAllStrings(): boolean {
    return this.hasStrings && !this.form;
  }

  /** The column as text, with the shape of its JSON if it nests. */
  textField(name: string): Field {
    const { stray, firstNested } = this;
    const sqlType = this.shape.type;
    if (!stray) return { name, ...TEXT, ...(isNestedType(sqlType) && { sqlType }) };
    if (!firstNested) return { name, ...TEXT };
    const wanted = Array.isArray(firstNested) ? 'a list' : 'an object';
    return { name, ...TEXT, note: strayNote(stray.value, stray.line, wanted, HIDES_PATHS) };
  }

  /** With `keepsStrings`, a column of nothing but strings is text whatever they spell. */
  field(name: string, keepsStrings: boolean): Field {
    const field = this.heldField(name, keepsStrings);
    if (field.sqlType || NUMERIC.includes(field.type)) return field;
    const { type } = this.shape;
    return field.type === 'string' && isNestedType(type) ? field : typedAs(field, type);
  }

  private heldField(name: string, keepsStrings: boolean): Field {
    const { firstOther } = this;
    if (!this.form && (keepsStrings || this.numbers + this.others === 0))
      return { name, type: this.hasStrings ? 'string' : 'double' };
    const form = this.form ?? (this.hasBooleans ? BOOLEAN : TEXT);
    if (!firstOther) return { name, type: this.hasFractions ? 'double' : 'int' };
    if (form === BOOLEAN && !this.hasWords) return { name, ...form };
    if (!this.hasStrings && form !== TEXT) return { name, ...form };
    if (this.others > this.numbers) return this.textField(name);
    const remedy = 'Correct it, or list it in missing if it stands for no value.';
    return { name, ...TEXT, note: strayNote(firstOther.value, firstOther.line, 'a number', remedy) };
  }
}
