/* Times from text and to text. */
import { SQL, type SqlType } from '../../../columns/sql-type.js';
import { epochSeconds, microOfSecond, timestampOf } from '../../calendar/instants.js';
import { patternReader } from '../../calendar/pattern-reader.js';
import { patternWriter } from '../../calendar/pattern-writer.js';
import { valueTerm, vectorTerm } from '../../terms/strict.js';
import { constantTerm, type Term } from '../../terms/term.js';
import { castTerm } from '../../types/casts.js';
import { isDatetime, isNumeric } from '../../types/coercion.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { clockTime, interpreted, onlyFrom, checkedWhole } from './arguments.js';
import { heldMicros } from './range.js';

const USUAL_PATTERN = 'yyyy-MM-dd HH:mm:ss';

/** The first argument as a timestamp. The pattern counts only for a text. */
function readByPattern(call: Call, spellsOthers = false): Term {
  if (isDatetime(call.args[0].type)) return castTerm(call.args[0], SQL.timestamp);
  const text = spellsOthers ? call.implicit(0, SQL.string) : onlyFrom(call, 0, ['string'], SQL.string);
  const readerOf = interpreted(call, 1, patternReader);
  const pattern = call.args.at(1) ?? constantTerm(SQL.string, USUAL_PATTERN);
  return valueTerm(SQL.timestamp, [text, pattern], (text: string, by: string) => readerOf(by)(text));
}

/** As a cast reads the first argument, once any other type has been spelled as text. */
function readAs(call: Call, type: SqlType): Term {
  const given = call.args[0].type;
  return isDatetime(given) || given.kind === 'string'
    ? call.implicit(0, type)
    : castTerm(call.implicit(0, SQL.string), type);
}

function bindTimestamp(call: Call): Term {
  const [time] = call.args;
  if (call.args.length > 1) return readByPattern(call, !isNumeric(time.type));
  return isNumeric(time.type) ? castTerm(time, SQL.timestamp) : readAs(call, SQL.timestamp);
}

function bindDate(call: Call): Term {
  return call.args.length > 1 ? castTerm(readByPattern(call, true), SQL.date) : readAs(call, SQL.date);
}

/** Unlike `unix_seconds`, it drops a fraction towards 1970. */
function bindUnixTimestamp(call: Call): Term {
  if (call.args.length === 0)
    call.refuse(
      `${call.name}() reads the clock, which serving could not repeat. Give it a time from the event.`,
    );
  return vectorTerm(SQL.bigint, [readByPattern(call)], ({ numbers }, [{ numbers: micros }], { count }) => {
    for (let row = 0; row < count; row++) {
      const time = micros[row];
      numbers[row] = epochSeconds(time) + (time < 0 && microOfSecond(time) > 0 ? 1 : 0);
    }
  });
}

function bindFormat(call: Call): Term {
  const writerOf = interpreted(call, 1, patternWriter);
  const pattern = call.args[1].constant?.value;
  const needsDate = typeof pattern !== 'string' || /[GyQqMLDdEF]/.test(pattern.replace(/'[^']*'/g, ''));
  const time = needsDate ? call.implicit(0, SQL.timestamp) : clockTime(call, 0);
  return valueTerm(SQL.string, [time, call.args[1]], (micros: number, by: string) => writerOf(by)(micros));
}

export const TIME_TEXT_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'to_date',
    aliases: ['try_to_date'],
    takes: ['text: any', 'pattern?: string'],
    gives: 'date',
    help: 'The date that a text spells, by the pattern or as a cast reads it. Missing if it spells none.',
    bind: bindDate,
  }),
  declare({
    name: 'to_timestamp',
    aliases: ['try_to_timestamp'],
    takes: ['text: any', 'pattern?: string'],
    gives: 'timestamp',
    help: 'The time that a text spells, likewise. A number with no pattern counts seconds since 1970.',
    bind: bindTimestamp,
  }),
  declare({
    name: 'unix_timestamp',
    aliases: ['to_unix_timestamp'],
    usage: 'unix_timestamp(time[, pattern])',
    takes: ['time?: any', 'pattern?: string'],
    gives: 'bigint',
    help: `Seconds since 1970. A text must fit the pattern, by default ${USUAL_PATTERN}, so put ISO text through to_timestamp.`,
    bind: bindUnixTimestamp,
  }),
  declare({
    name: 'date_format',
    takes: ['time: any', 'pattern: string'],
    gives: 'string',
    help: 'A time as text, by the pattern.',
    bind: bindFormat,
  }),
  declare({
    name: 'from_unixtime',
    takes: ['seconds: bigint', 'pattern?: string'],
    gives: 'string',
    help: `Seconds since 1970 as text, by the pattern or ${USUAL_PATTERN}.`,
    prepare: (call) => {
      const writerOf = interpreted(call, 1, patternWriter);
      return (seconds, pattern = USUAL_PATTERN) =>
        writerOf(pattern)(heldMicros(timestampOf(checkedWhole(seconds), 0)));
    },
  }),
];
