import { quote, suggest } from '../../../core/errors.js';
import { PLAIN_KINDS, SQL, type SqlType } from '../../columns/sql-type.js';
import { decimalType, MOST_DIGITS } from '../types/decimal.js';
import type { Tokens } from './tokens.js';

const DEFAULT_DECIMAL = decimalType(10, 0);

/** Each is a function too: `double(x)` is `CAST(x AS DOUBLE)`. */
export const CAST_FUNCTIONS: ReadonlyMap<string, SqlType> = new Map([
  ...PLAIN_KINDS.filter((kind) => kind !== 'void').map((kind) => [kind, SQL[kind]] as const),
  ['decimal', DEFAULT_DECIMAL],
]);

const TYPES: ReadonlyMap<string, SqlType> = new Map([
  ...CAST_FUNCTIONS,
  ...Object.entries({
    byte: SQL.tinyint,
    short: SQL.smallint,
    integer: SQL.int,
    long: SQL.bigint,
    real: SQL.float,
    dec: DEFAULT_DECIMAL,
    numeric: DEFAULT_DECIMAL,
    timestamp_ltz: SQL.timestamp,
  }),
]);

/** The whole numbers in brackets after a type's name, which may have none. */
function sizes(tokens: Tokens): number[] {
  if (!tokens.take('(')) return [];
  const given = tokens.list(() =>
    tokens.peek().kind === 'number' && /^\d+$/.test(tokens.peek().text)
      ? Number(tokens.next().text)
      : tokens.unexpected('a whole number'),
  );
  tokens.expect(')');
  return given;
}

export function typeName(tokens: Tokens): SqlType {
  const word = tokens.name('a type');
  const name = word.text.toLowerCase();
  if (name === 'array') {
    tokens.expect('<');
    if (tokens.mark() === 'array')
      tokens.refuse(tokens.peek(), 'a cast takes a list of plain values here. Use transform.');
    const item = typeName(tokens);
    tokens.expect('>');
    return { kind: 'array', item };
  }
  // In a cast, Spark takes no notice of their length.
  if ((name === 'varchar' || name === 'char') && sizes(tokens).length === 1) return SQL.string;
  const type = TYPES.get(name);
  if (!type)
    tokens.refuse(
      word,
      `there is no cast to ${quote(word.text)}. ${suggest(name, [...CAST_FUNCTIONS.keys()])}`,
    );
  if (type.kind !== 'decimal') return type;
  const [precision = type.precision, scale = 0, ...more] = sizes(tokens);
  if (precision >= Math.max(1, scale) && precision <= MOST_DIGITS && more.length === 0)
    return decimalType(precision, scale);
  return tokens.refuse(
    tokens.since(word),
    `a decimal has 1 to ${MOST_DIGITS} digits, and at most as many after its point. Write it as DECIMAL(10, 2).`,
  );
}
