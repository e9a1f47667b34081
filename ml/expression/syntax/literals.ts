/* The values that are written out: numbers, texts, dates and intervals. */
import { InputError, quote } from '../../../core/errors.js';
import { SQL, WIDE_BIGINT, type SqlType } from '../../columns/sql-type.js';
import { intervalOfParts, intervalOfText, isIntervalUnit } from '../calendar/intervals.js';
import { parseDate, parseTimestamp } from '../calendar/spelling.js';
import type { Datum } from '../terms/vector.js';
import { decimalType, MOST_DIGITS, parseDecimal, rescale } from '../types/decimal.js';
import { fitsIntegral, wrapped, type IntegralType } from '../types/integers.js';
import type { Tokens } from './tokens.js';
import type { Syntax } from './tree.js';

interface Typed {
  readonly type: SqlType;
  readonly value: Datum;
}

const SUFFIXES: Partial<Record<string, SqlType>> = {
  y: SQL.tinyint,
  s: SQL.smallint,
  l: SQL.bigint,
  f: SQL.float,
  d: SQL.double,
};
const WORDS = new Map<string, Typed>([
  ['null', { type: SQL.void, value: null }],
  ['true', { type: SQL.boolean, value: true }],
  ['false', { type: SQL.boolean, value: false }],
]);

function decimalLiteral(text: string): Typed {
  const { digits, scale } = parseDecimal(text) ?? { digits: 0n, scale: Infinity };
  const kept = Math.max(scale, 0);
  const value = rescale(digits, scale, kept);
  const precision = Math.max(kept, String(value).replace('-', '').length);
  if (precision <= MOST_DIGITS) return { type: decimalType(precision, kept), value };
  throw new InputError(`a decimal has at most ${MOST_DIGITS} digits. Add a D to make it a double.`);
}

function numberLiteral(written: string): Typed {
  const [, text = '', suffix = ''] = /^(.*?)(bd|[ysldf]?)$/.exec(written.toLowerCase()) ?? [];
  const type = SUFFIXES[suffix] ?? (!suffix && text.includes('e') ? SQL.double : undefined);
  if (type === SQL.double || type === SQL.float) {
    const value = type === SQL.float ? Math.fround(Number(text)) : Number(text);
    if (Number.isFinite(value)) return { type, value };
    throw new InputError(`this is too large for a ${type.kind}. For infinity, write double('inf').`);
  }
  if (suffix === 'bd' || text.includes('.')) return decimalLiteral(text);
  const whole = BigInt(text);
  const fitting = ((type ? [type] : [SQL.int, SQL.bigint]) as IntegralType[]).find((each) =>
    fitsIntegral(whole, each),
  );
  if (fitting && BigInt(Number(whole)) !== whole) return { type: WIDE_BIGINT, value: whole };
  if (fitting) return { type: fitting, value: wrapped(whole, fitting) };
  if (type) throw new InputError(`this is too large for a ${type.kind}. Leave out its last letter.`);
  return decimalLiteral(text);
}

/** Texts that stand side by side are one. */
export function stringLiteral(tokens: Tokens): string {
  if (tokens.peek().kind !== 'string') tokens.unexpected('a text in single quotes');
  let text = '';
  while (tokens.peek().kind === 'string') text += tokens.next().text;
  return text;
}

/** How many tokens an interval's amount takes, if one starts here. */
function amountLength(tokens: Tokens, ahead: number): number {
  const sign = ['+', '-'].includes(tokens.mark(ahead)) ? 1 : 0;
  return ['number', 'string'].includes(tokens.peek(ahead + sign).kind) ? sign + 1 : 0;
}

function startsPart(tokens: Tokens, ahead = 0): boolean {
  const length = amountLength(tokens, ahead);
  return length > 0 && isIntervalUnit(tokens.mark(ahead + length));
}

function intervalLiteral(tokens: Tokens): () => Typed {
  if (!startsPart(tokens)) {
    if (tokens.peek().kind === 'number') tokens.next();
    if (tokens.peek().kind !== 'string') tokens.unexpected('a unit, such as DAY or HOURS');
    const text = stringLiteral(tokens);
    return () => intervalOfText(text);
  }
  const parts: [string, string][] = [];
  while (startsPart(tokens)) {
    const isNegative = !tokens.take('+') && tokens.take('-');
    const { kind, text } = tokens.next();
    const unit = tokens.next().text.toLowerCase();
    if (parts.length === 0 && kind === 'string' && tokens.take('to')) {
      const last = tokens.name('a unit').text.toLowerCase();
      return () => {
        const { type, value } = intervalOfText(text, unit, last);
        return { type, value: isNegative ? 0 - value : value };
      };
    }
    parts.push([isNegative ? `-${text}`.replace(/^--/, '') : text, unit]);
  }
  return () => intervalOfParts(parts);
}

function timeLiteral(kind: 'date' | 'timestamp', text: string): Typed {
  const value = kind === 'date' ? parseDate(text) : parseTimestamp(text);
  if (value !== null) return { type: SQL[kind], value };
  throw new InputError(
    `${quote(text)} is no fixed ${kind}. Write it as 2024-12-31${kind === 'date' ? '' : ' 23:59:59'}.`,
  );
}

/** Takes a literal's tokens, and gives the way to its value. */
function literalReader(tokens: Tokens): (() => Typed) | undefined {
  const [{ kind }, mark] = [tokens.peek(), tokens.mark()];
  if (kind === 'string') {
    const value = stringLiteral(tokens);
    return () => ({ type: SQL.string, value });
  }
  if (kind === 'number' || (mark === '-' && tokens.peek(1).kind === 'number')) {
    const written = (tokens.take('-') ? '-' : '') + tokens.next().text;
    return () => numberLiteral(written);
  }
  const word = WORDS.get(mark);
  if (word && tokens.take(mark)) return () => word;
  const isBeforeText = tokens.peek(1).kind === 'string';
  if (mark === 'interval' && (startsPart(tokens, 1) || amountLength(tokens, 1) === 1) && tokens.take(mark))
    return intervalLiteral(tokens);
  if (!isBeforeText || (mark !== 'date' && mark !== 'timestamp' && mark !== 'timestamp_ltz'))
    return undefined;
  tokens.next();
  const text = stringLiteral(tokens);
  return () => timeLiteral(mark === 'date' ? mark : 'timestamp', text);
}

export function literal(tokens: Tokens): Syntax | undefined {
  const first = tokens.peek();
  const read = literalReader(tokens);
  if (!read) return undefined;
  const place = tokens.since(first);
  return { kind: 'literal', ...tokens.about(place, read), ...place };
}
