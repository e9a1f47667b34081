/* Moving a time between zones. A timestamp has no zone, so a local time is one whose parts in UTC are what the clocks show. */
import { InputError } from '../../../../core/errors.js';
import { epochSeconds, MICROS_IN_SECOND, plusMicros } from '../../calendar/instants.js';
import { parseLocalTimestamp } from '../../calendar/spelling.js';
import type { Zone } from '../../calendar/zone-rules.js';
import { offsetOfLocal, zoneNamed } from '../../calendar/zones.js';
import { SQL } from '../../../columns/sql-type.js';
import { valueTerm } from '../../terms/strict.js';
import type { Term } from '../../terms/term.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { interpreted } from './arguments.js';
import { heldMicros } from './range.js';

const LONGEST_SHOWN = 60;

export function zoneArgument(call: Call, argument: number): (name: string) => Zone {
  return interpreted(call, argument, (name) => {
    const zone = zoneNamed(name);
    if (zone) return zone;
    throw new InputError(
      `"${name.slice(0, LONGEST_SHOWN)}" is no time zone. Name one like Europe/Paris, minding the capitals, or like +05:30.`,
    );
  });
}

function toLocal(micros: number, zone: Zone): number {
  return heldMicros(plusMicros(micros, zone.offsetAt(epochSeconds(micros)) * MICROS_IN_SECOND));
}

function toUtc(micros: number, zone: Zone): number {
  return heldMicros(plusMicros(micros, -offsetOfLocal(zone, epochSeconds(micros)) * MICROS_IN_SECOND));
}

function moving(name: string, help: string, move: (micros: number, zone: Zone) => number): SqlFunction {
  return declare({
    name,
    takes: ['time: timestamp', 'zone: string'],
    gives: 'timestamp',
    help,
    prepare: (call) => {
      const zoneOf = zoneArgument(call, 1);
      return (micros, zone) => move(micros, zoneOf(zone));
    },
  });
}

/** Spark takes a time without a zone here, so it drops any that a text has. */
function localTime(call: Call, argument: number): Term {
  const [given, time] = [call.args[argument], call.implicit(argument, SQL.timestamp)];
  return given.type.kind === 'string' ? valueTerm(SQL.timestamp, [given], parseLocalTimestamp) : time;
}

function bindConversion(call: Call): Term {
  const first = zoneArgument(call, 0);
  if (call.args.length === 2) {
    return valueTerm(SQL.timestamp, [call.args[0], localTime(call, 1)], (to: string, micros: number) =>
      toLocal(micros, first(to)),
    );
  }
  const second = zoneArgument(call, 1);
  const args = [call.args[0], call.implicit(1, SQL.string), localTime(call, 2)];
  return valueTerm(SQL.timestamp, args, (from: string, to: string, micros: number) =>
    toLocal(toUtc(micros, first(from)), second(to)),
  );
}

export const ZONE_FUNCTIONS: readonly SqlFunction[] = [
  moving('from_utc_timestamp', "What the zone's clocks show at this time.", toLocal),
  moving(
    'to_utc_timestamp',
    "When the zone's clocks show this. Where they skip or repeat it, the earlier offset holds.",
    toUtc,
  ),
  declare({
    name: 'convert_timezone',
    usage: 'convert_timezone([from, ]to, time)',
    takes: ['from: string', 'to: any', 'time?: any'],
    gives: 'timestamp',
    help: 'What the clocks of `to` show when those of `from`, or of UTC, show this.',
    bind: bindConversion,
  }),
];
