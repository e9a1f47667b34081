/*
 * Settles each column's type and notation. A column that fits two notations follows the file's other columns. If they
 * are silent, a file to be scored follows the model's training data. Failing that, the delimiter may speak for numbers,
 * but nothing speaks for dates.
 */
import { quote } from '../../core/errors.js';
import type { Field, ScalarType } from '../../ml/columns/schema.js';
import { MAY_GROUP_BY_POINTS } from '../../ml/plan/cast.js';
import type { Notation } from '../../ml/scoring/preparation.js';
import {
  BOOLEAN,
  COMMA,
  DAY_FIRST,
  MONTH_FIRST,
  NOTATIONS,
  NUMBERS,
  POINT,
  TIMES,
  WHOLE_WITH_COMMA,
  WHOLE_WITH_POINT,
} from '../../ml/spelling/notation.js';
import type { Doubt } from '../findings.js';
import { lineError } from '../limits.js';
import type { ReadOptions } from '../reading.js';
import { notationsOf, type ColumnPlan, type Sighting } from './column-reader.js';
import type { Evidence } from './evidence.js';
import { listWarning, provesDecimalComma } from './lists.js';
import type { Sampled } from './sample.js';

export interface TypeVerdict {
  readonly field: Field;
  readonly plan: ColumnPlan;
  /** The one notation that the column is read in, or 0 for text. */
  readonly notation: number;
  /** Set if the file cannot be read without an option. */
  readonly refusal?: Error;
  /** Set if only the training data spoke for the notation. */
  readonly warning?: string;
}

function namedBy({ decimal, dateOrder }: Notation): number {
  const numbers = decimal ? { '.': POINT, ',': COMMA }[decimal] : 0;
  return numbers | (dateOrder ? { dmy: DAY_FIRST, mdy: MONTH_FIRST }[dateOrder] : 0);
}

const isOne = (notations: number): boolean => notations !== 0 && (notations & (notations - 1)) === 0;

export class Typing {
  private readonly allowed: number;
  private readonly trained: number;

  constructor(
    readonly columns: readonly Evidence[],
    private readonly delimiter: string,
    options: ReadOptions,
    trainedOn?: Notation,
  ) {
    const given = namedBy(options);
    this.allowed = (given & NUMBERS || NUMBERS) | BOOLEAN | (given & TIMES || TIMES);
    // Another delimiter means another writer.
    this.trained = trainedOn?.delimiter === delimiter ? namedBy(trainedOn) : 0;
  }

  /** How to read the columns while more rows are to come: nothing is ruled out that a later row could settle. */
  plans(): ColumnPlan[] {
    return this.verdicts().map(({ plan }, place) => ({ ...plan, ...this.openPlan(this.columns[place]) }));
  }

  verdicts(): TypeVerdict[] {
    const votes = this.columns.reduce((all, column) => all | column.votes(NUMBERS) | column.votes(TIMES), 0);
    // Between commas, "1,2" beside decimal points is a list and no number.
    const outvoted = this.delimiter === ',' && votes & POINT ? COMMA : 0;
    return this.columns.map((column) => this.verdict(column, votes & ~outvoted, outvoted));
  }

  /** The notations that made a difference, where the whole file agrees on them. */
  guesses(verdicts: readonly TypeVerdict[]): ReadOptions {
    let used = 0;
    verdicts.forEach(({ notation }, place) => {
      const column = this.columns[place];
      if (column.twoWays || column.votes(NUMBERS) | column.votes(TIMES)) used |= notation;
    });
    return {
      ...(isOne(used & NUMBERS) && { decimal: used & POINT ? '.' : ',' }),
      ...(isOne(used & TIMES) && { dateOrder: used & DAY_FIRST ? 'dmy' : 'mdy' }),
    };
  }

  /** What is unproved. Lists are judged by the first rows. */
  doubts(verdicts: readonly TypeVerdict[], rows: readonly Sampled[]): Doubt[] {
    const followed = [NUMBERS, TIMES].flatMap((pair) => {
      const warning = verdicts.find((each) => each.warning && each.notation & pair)?.warning;
      return warning ? { warning } : [];
    });
    return [...followed, ...this.numberDoubts(verdicts, rows)];
  }

  private numberDoubts(verdicts: readonly TypeVerdict[], rows: readonly Sampled[]): Doubt[] {
    if ((this.allowed & NUMBERS) !== NUMBERS) return [];
    const numeric = verdicts.flatMap(({ notation }, place) => {
      if (!(notation & NUMBERS)) return [];
      const cells = rows.map((row) => row.cells.at(place) ?? '');
      return { column: this.columns[place], decimal: notation & POINT ? '.' : ',', cells };
    });
    const isProved =
      this.delimiter === ';' ||
      numeric.some(({ decimal, cells }) => decimal === ',' && provesDecimalComma(cells));
    const doubts = numeric.flatMap(({ column, decimal, cells }): Doubt | [] => {
      const warning = column.given ? undefined : listWarning(column.name, cells, { decimal, isProved });
      if (!warning) return [];
      return decimal === ',' && !isProved ? { option: 'decimal', warning } : { warning };
    });
    const isAssumed =
      numeric.some(({ column }) => column.twoWays) && this.columns.every((column) => !column.votes(NUMBERS));
    return isAssumed ? [...doubts, { option: 'decimal' }] : doubts;
  }

  /** Whether cells that were read by `plan` have the values that the verdict would give them. */
  holds(plan: ColumnPlan, { plan: settled, notation }: TypeVerdict, place: number): boolean {
    if (plan.isText || settled.isText) return plan.isText === settled.isText;
    const { twoWays, sightings } = this.columns[place];
    if (twoWays && !(plan.preferred & notation)) return false;
    return plan.allowed === settled.allowed || sightings.every(({ traits }) => traits & notation);
  }

  private openPlan({ name, given, isText, sightings }: Evidence): Omit<ColumnPlan, 'preferred'> {
    const known = sightings.map(({ traits }) => traits);
    const takesShortYears = given === 'timestamp' && (this.trained & TIMES) !== 0;
    return { name, given, isText, known, takesShortYears, allowed: this.allowed & notationsOf(given) };
  }

  private verdict(column: Evidence, votes: number, outvoted: number): TypeVerdict {
    const { name, given, twoWays } = column;
    const open = this.openPlan(column);
    const asText = (note?: string): TypeVerdict => ({
      field: { name, type: 'string', ...(note && { note }) },
      plan: { ...open, isText: true, preferred: this.preference(0) },
      notation: 0,
    });
    if (column.isText) {
      const note = column.whyText;
      return asText(note && this.mayGroupByPoints(column, votes) ? `${note} ${MAY_GROUP_BY_POINTS}` : note);
    }
    if (column.holdsAddresses && !given) return asText(addressNote(column));

    let fitting = column.fits & open.allowed & ~outvoted;
    if (fitting === 0 && !given) return asText(listNote(column));
    // A given type is kept, and the cells in the rarer notation are misfits.
    fitting ||= open.allowed & votes & firstCall(column) || open.allowed & votes || open.allowed;
    if (fitting & NUMBERS) fitting &= NUMBERS;
    if (isOne(fitting & votes)) fitting &= votes;
    let warning: string | undefined;
    if (twoWays && !isOne(fitting) && (fitting & votes) === 0) {
      const alone = fitting === NUMBERS ? this.markByDelimiter(twoWays) : fitting;
      fitting = fitting & this.trained || alone;
      if (fitting !== alone) warning = followingNote(name, twoWays, fitting);
    }

    const doubt = twoWays && !isOne(fitting) ? twoWays : undefined;
    if (doubt && fitting & TIMES && !given) return asText(`line ${doubt.line} ${ambiguity(doubt, fitting)}`);
    const notation = fitting & -fitting;
    const hasMisfits = column.sightings.some(({ traits }) => !(traits & notation));
    return {
      field: { name, type: typeOf(column, notation) },
      plan: { ...open, ...(hasMisfits && { allowed: notation }), preferred: this.preference(notation) },
      notation,
      warning,
      refusal: doubt && lineError(doubt.line, `column ${quote(name)} ${ambiguity(doubt, fitting)}`),
    };
  }

  private mayGroupByPoints(column: Evidence, votes: number): boolean {
    if (!column.sightings.some(({ traits }) => traits & NUMBERS)) return false;
    if ((this.allowed & NUMBERS) !== NUMBERS) return (this.allowed & COMMA) !== 0;
    const shown = column.votes(NUMBERS) || votes & NUMBERS;
    return shown ? shown !== POINT : this.delimiter === ';';
  }

  /** One notation of each pair: the column's own, or else the first that is allowed. */
  private preference(notation: number): number {
    const of = (pair: number): number => notation & pair || this.allowed & pair & -(this.allowed & pair);
    return of(NUMBERS) | of(TIMES) | BOOLEAN;
  }

  /** Semicolons are what spreadsheets write where the comma is the decimal mark, and commas where it is not. */
  private markByDelimiter({ text }: Sighting): number {
    if (this.delimiter === ',') return POINT;
    return this.delimiter !== ';' && !text.includes(',') ? POINT : NUMBERS;
  }
}

function firstCall({ sightings }: Evidence): number {
  return (sightings.find(({ traits }) => isOne(traits & NOTATIONS))?.traits ?? 0) & NOTATIONS;
}

function addressNote({ sightings: [{ line, text }] }: Evidence): string {
  return `line ${line} holds ${quote(text)}, which looks like an IP address. If it is a number, give its type in columnTypes.`;
}

function listNote({ sightings }: Evidence): string | undefined {
  const comma = sightings.find(({ traits }) => !(traits & POINT));
  return (
    comma &&
    `line ${comma.line} holds ${quote(comma.text)}, though other columns have decimal points. Write all numbers alike.`
  );
}

function ambiguity({ text }: Sighting, fitting: number): string {
  return fitting & TIMES
    ? `holds ${quote(text)}, and no date shows whether the day or the month comes first. Set dateOrder to dmy or mdy.`
    : `holds ${quote(text)}, where the mark may be a decimal one or may separate thousands. Set decimal to "." or ",".`;
}

function followingNote(name: string, { line, text }: Sighting, notation: number): string {
  const [option, value] =
    notation & TIMES
      ? ['dateOrder', notation & DAY_FIRST ? 'dmy' : 'mdy']
      : ['decimal', notation & POINT ? '.' : ','];
  return `line ${line}: column ${quote(name)} holds ${quote(text)}, which was read with ${option} "${value}", as the training data was. Set ${option} if this file differs.`;
}

function typeOf({ given, sightings }: Evidence, notation: number): ScalarType {
  if (given && given !== 'number') return given;
  if (notation & (BOOLEAN | TIMES)) return notation & BOOLEAN ? 'boolean' : 'timestamp';
  const whole = notation & POINT ? WHOLE_WITH_POINT : WHOLE_WITH_COMMA;
  const fitting = sightings.filter(({ traits }) => traits & notation);
  return fitting.length > 0 && fitting.every(({ traits }) => traits & whole) ? 'int' : 'double';
}
