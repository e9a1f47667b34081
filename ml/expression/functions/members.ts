/* The parts of structs, maps and lists. */
import { quote, suggest } from '../../../core/errors.js';
import { SQL, sqlTypeName, type MapType, type SqlType, type StructType } from '../../columns/sql-type.js';
import { getOwn } from '../../columns/values.js';
import { matchName } from '../../spelling/names.js';
import { RowFault } from '../terms/limits.js';
import { nullAwareTerm, valueTerm } from '../terms/strict.js';
import { constantTerm, type Term } from '../terms/term.js';
import type { Datum, JsonRecord } from '../terms/vector.js';
import { castTerm } from '../types/casts.js';
import { isIntegral } from '../types/integers.js';
import { fromJson, toJsonValue } from '../types/json-values.js';
import { declare, type Call, type SqlFunction } from './declaration.js';
import { unified } from './unify.js';

type List = readonly Datum[];

function fieldNamed(call: Call, { fields }: StructType): StructType['fields'][number] {
  const wanted = call.constant(1);
  if (typeof wanted !== 'string')
    return call.refuse("a struct has named fields, and no places. Give a field's name.", 1);
  const names = fields.map(({ name }) => name);
  const found = matchName(wanted, names);
  return (
    fields.find(({ name }) => name === found) ??
    call.refuse(`there is no field ${quote(wanted)}. ${suggest(wanted, names)}`, 1)
  );
}

function mapValue(call: Call, { value }: MapType): Term {
  return valueTerm(value, [call.args[0], call.implicit(1, SQL.string)], (map: JsonRecord, key: string) =>
    fromJson(getOwn(map, key), value),
  );
}

function bindMember(call: Call): Term {
  const [whole, key] = call.args;
  const { type } = whole;
  if (type.kind === 'void') return constantTerm(type, null);
  if (type.kind === 'map') return mapValue(call, type);
  if (type.kind === 'struct') {
    const field = fieldNamed(call, type);
    return valueTerm(field.type, [whole], (record: JsonRecord) =>
      fromJson(getOwn(record, field.name), field.type),
    );
  }
  if (type.kind !== 'array') {
    const remedy = type.kind === 'string' ? 'If it holds JSON, use get_json_object.' : 'Check its name.';
    return call.refuse(`this has type ${sqlTypeName(type)}, which has no parts. ${remedy}`, 0);
  }
  if (type.item.kind === 'struct' && key.type.kind === 'string') {
    const field = fieldNamed(call, type.item);
    return valueTerm({ kind: 'array', item: field.type }, [whole], (records: (JsonRecord | null)[]) =>
      records.map((record) => record && fromJson(getOwn(record, field.name), field.type)),
    );
  }
  if (!isIntegral(key.type) && key.type.kind !== 'void')
    call.refuse('a place in a list must be a whole number, such as [0] for the first.', 1);
  return valueTerm(type.item, [whole, castTerm(key, SQL.int)], (list: List, at: number) => list[at] ?? null);
}

function bindElementAt(call: Call): Term {
  const [{ type }, place] = call.args;
  if (type.kind === 'map') return mapValue(call, type);
  if (type.kind !== 'array')
    return call.refuse(`this must be a list or a map, and has type ${sqlTypeName(type)}.`, 0);
  if (place.constant?.value === 0)
    call.refuse('places count from 1 here. The first is 1, and the last is -1.', 1);
  return valueTerm(type.item, [call.args[0], call.implicit(1, SQL.int)], (list: List, at: number) => {
    if (at === 0) throw new RowFault(`${call.name} was given the place 0, but counts from 1. Add 1 to it.`);
    return list.at(at > 0 ? at - 1 : at) ?? null;
  });
}

function bindMap(call: Call): Term {
  const { args } = call;
  if (args.length % 2 === 1) call.refuse('map takes keys and values by turns. Give the last key a value.');
  const notText = args.findIndex(({ type }, at) => at % 2 === 0 && type.kind !== 'string');
  if (notText >= 0) call.refuse("a map's keys must be texts here. Use CASE, or cast them.", notText);
  const values = unified(
    call,
    args.filter((_, at) => at % 2 === 1),
  );
  const value = values[0].type;
  const parts = args.map((arg, at) => (at % 2 === 0 ? arg : values[at >> 1]));
  return nullAwareTerm({ kind: 'map', value }, parts, (...given: Datum[]) => {
    const entries = values.map((_, i) => [given[2 * i], toJsonValue(given[2 * i + 1], value)] as const);
    if (new Set([null, ...entries.map(([key]) => key)]).size <= entries.length)
      throw new RowFault("a map's key is missing or repeated. Give each value a key of its own.");
    return Object.fromEntries(entries as [string, unknown][]);
  });
}

const valueTypeOf = ({ type }: Term): SqlType => (type as MapType).value;

export const MEMBER_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: '[]',
    usage: 'x.name, x[key]',
    takes: ['x: any', 'key: any'],
    gives: "the part's type",
    help: "A struct's field, a map's value, or a list's item from 0. Of a list of structs, that field of each.",
    bind: bindMember,
  }),
  declare({
    name: 'get',
    takes: ['list: array', 'place: int'],
    gives: "the item's type",
    help: 'The item at a place, from 0. Missing if there is none.',
    bind: bindMember,
  }),
  declare({
    name: 'element_at',
    aliases: ['try_element_at'],
    takes: ['x: any', 'key: any'],
    gives: "the part's type",
    help: "A list's item from 1, or from -1 at its end, or a map's value. Missing if there is none.",
    bind: bindElementAt,
  }),
  declare({
    name: 'map',
    takes: ['key: any', 'value: any', '...more: any'],
    gives: 'map',
    help: 'A map from texts to values.',
    bind: bindMap,
  }),
  declare({
    name: 'map_contains_key',
    takes: ['map: map', 'key: string'],
    gives: 'boolean',
    help: 'Whether the map has the key.',
    value: (map, key) => Object.hasOwn(map, key),
  }),
  declare({
    name: 'map_keys',
    takes: ['map: map'],
    gives: 'array<string>',
    help: 'The keys. Those that are whole numbers come first, in their order.',
    value: Object.keys,
  }),
  declare({
    name: 'map_values',
    takes: ['map: map'],
    gives: 'array',
    help: 'The values, in the order of map_keys.',
    bind({ args }) {
      const item = valueTypeOf(args[0]);
      return valueTerm({ kind: 'array', item }, args, (map: JsonRecord) =>
        Object.values(map).map((value) => fromJson(value, item)),
      );
    },
  }),
];
