/* What several text functions do with their arguments. */
import { SQL, sqlTypeName } from '../../../columns/sql-type.js';
import { RowFault } from '../../terms/limits.js';
import { valueTerm } from '../../terms/strict.js';
import type { Term } from '../../terms/term.js';
import type { Datum } from '../../terms/vector.js';
import type { Call } from '../declaration.js';

/** Reads an argument that is seldom anything but a constant: once if it is one, and then a fault in it is refused. */
export function argumentReader<Read>(
  call: Call,
  argument: number,
  read: (text: string) => Read,
): (text: string) => Read {
  let last: { text: string; read: Read } | undefined;
  const reader = (text: string): Read =>
    (last?.text === text ? last : (last = { text, read: read(text) })).read;
  const constant = call.args[argument].constant?.value;
  try {
    if (typeof constant === 'string') reader(constant);
  } catch (error) {
    if (!(error instanceof RowFault)) throw error;
    call.refuse(error.message, argument);
  }
  return reader;
}

/** For an argument that Spark casts nothing to. */
export function uncastText(call: Call, argument: number): Term {
  const { type } = call.args[argument];
  if (type.kind !== 'string' && type.kind !== 'void')
    call.refuse(
      `${call.name} takes a string here, and this is ${sqlTypeName(type)}. Cast it to string.`,
      argument,
    );
  return call.implicit(argument, SQL.string);
}

/** For a function whose first argument is bytes in Spark, which takes a text for its UTF-8. */
export function bytesTerm(
  call: Call,
  gives: 'string' | 'bigint',
  compute: (text: string, ...rest: never[]) => Datum,
): Term {
  return valueTerm(SQL[gives], [uncastText(call, 0), ...call.args.slice(1)], compute);
}
