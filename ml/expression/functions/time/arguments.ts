/* Arguments that Spark checks otherwise than by its usual implicit casts. */
import { SQL, sqlTypeName, type SqlType } from '../../../columns/sql-type.js';
import { InputError } from '../../../../core/errors.js';
import { parseClockTime } from '../../calendar/spelling.js';
import { RowFault } from '../../terms/limits.js';
import type { Term } from '../../terms/term.js';
import { castTerm } from '../../types/casts.js';
import { exactInteger } from '../../types/integers.js';
import { timeReadingTerm } from '../../types/unread-times.js';
import type { Call } from '../declaration.js';

const MOST_REMEMBERED = 256;

/** The argument as `type`, which it reaches only from these kinds. */
export function onlyFrom(
  call: Call,
  argument: number,
  kinds: readonly SqlType['kind'][],
  type: SqlType,
): Term {
  const given = call.args[argument].type;
  if (given.kind === 'void' || kinds.includes(given.kind)) return castTerm(call.args[argument], type);
  const wanted = sqlTypeName(type);
  return call.refuse(
    `${call.name} takes ${wanted} here, not ${sqlTypeName(given)}. Write CAST(… AS ${wanted.toUpperCase()}).`,
    argument,
  );
}

/** A timestamp of which only the time of day counts, so a text may leave out the date. */
export function clockTime(call: Call, argument: number): Term {
  const [given, time] = [call.args[argument], call.implicit(argument, SQL.timestamp)];
  return given.type.kind === 'string' ? timeReadingTerm(SQL.timestamp, given, parseClockTime) : time;
}

export function dayCount(call: Call, argument: number): Term {
  const { type, constant } = call.args[argument];
  const isSpelled =
    type.kind === 'string' &&
    typeof constant?.value === 'string' &&
    /^\s*[+-]?\d{1,9}\s*$/.test(constant.value);
  return onlyFrom(call, argument, isSpelled ? ['string'] : ['tinyint', 'smallint', 'int'], SQL.int);
}

/** Fails the row if an event gave a fraction for a column of whole numbers. */
export function checkedWhole(value: number): number {
  return Number.isInteger(value) ? value : Number(exactInteger(value));
}

/**
 * What a text argument, such as a pattern or a zone, stands for. `interpret` throws an InputError for a bad one. That
 * refuses the expression if the text is a constant, and otherwise fails the row.
 */
export function interpreted<T>(
  call: Call,
  argument: number,
  interpret: (text: string) => T,
): (text: string) => T {
  const attempt = (text: string, fail: (message: string) => never): T => {
    try {
      return interpret(text);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return fail(error.message);
    }
  };
  const constant = call.args.at(argument)?.constant?.value;
  if (typeof constant === 'string') {
    const meaning = attempt(constant, (message) => call.refuse(message, argument));
    return () => meaning;
  }
  const remembered = new Map<string, T>();
  return (text) => {
    let meaning = remembered.get(text);
    if (meaning === undefined) {
      meaning = attempt(text, (message) => {
        throw new RowFault(message);
      });
      if (remembered.size >= MOST_REMEMBERED) remembered.clear();
      remembered.set(text, meaning);
    }
    return meaning;
  };
}
