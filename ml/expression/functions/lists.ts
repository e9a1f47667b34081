/* Making, measuring, cutting and joining lists. */
import { SQL, sqlTypeName, type ArrayType, type SqlType } from '../../columns/sql-type.js';
import { checkListSize, checkTextSize, RowFault } from '../terms/limits.js';
import { nullAwareTerm, valueTerm } from '../terms/strict.js';
import type { Term } from '../terms/term.js';
import type { Datum, JsonRecord } from '../terms/vector.js';
import { castTerm } from '../types/casts.js';
import { isIntegral } from '../types/integers.js';
import { declare, type Call, type SqlFunction } from './declaration.js';
import { commonTypeOf, refuseTypes, unified } from './unify.js';

export type DatumList = readonly Datum[];

export const itemTypeOf = ({ type }: Term): SqlType => (type as ArrayType).item;
export const listType = (item: SqlType): SqlType => ({ kind: 'array', item });

/** A list and one more value, in the type that holds both its items and that value. */
export function listAndItem(call: Call): Term[] {
  const [list, value] = call.args;
  const item = commonTypeOf(call, [itemTypeOf(list), value.type], false);
  return [castTerm(list, listType(item)), castTerm(value, item)];
}

const totalLength = (parts: readonly { length: number }[]): number =>
  parts.reduce((sum, { length }) => sum + length, 0);

function joinLists(lists: readonly DatumList[]): DatumList {
  checkListSize(totalLength(lists));
  return lists.flat(1);
}

function bindConcat(call: Call): Term {
  if (call.args.some(({ type }) => type.kind === 'array')) {
    const lists = unified(call, call.args);
    return valueTerm(lists[0].type, lists, (...parts: DatumList[]) => joinLists(parts));
  }
  const texts = call.args.map((_, at) => call.implicit(at, SQL.string));
  return valueTerm(SQL.string, texts, (...parts: string[]) => {
    checkTextSize(totalLength(parts));
    return parts.join('');
  });
}

function slice(list: DatumList, start: number, length: number): DatumList {
  if (start === 0) throw new RowFault('slice was given the start 0, but counts from 1. Add 1 to it.');
  if (length < 0) throw new RowFault(`slice was given the length ${length}. Give 0 or more.`);
  const first = start > 0 ? start - 1 : list.length + start;
  return first < 0 ? [] : list.slice(first, first + length);
}

function sequence(start: number, stop: number, step = start <= stop ? 1 : -1): DatumList {
  if (start !== stop && (stop - start) * step <= 0)
    throw new RowFault(
      `a sequence from ${start} never reaches ${stop} in steps of ${step}. Change the step.`,
    );
  const length = start === stop ? 1 : Math.floor((stop - start) / step) + 1;
  checkListSize(length);
  return Array.from({ length }, (_, i) => start + i * step);
}

function adding(name: string, help: string, add: (list: DatumList, item: Datum) => DatumList): SqlFunction {
  return declare({
    name,
    takes: ['list: array', 'item: any'],
    gives: 'array',
    help,
    bind(call) {
      const args = listAndItem(call);
      return nullAwareTerm(
        args[0].type,
        args,
        (list: DatumList | null, item: Datum) => list && add(list, item),
      );
    },
  });
}

export const LIST_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'array',
    takes: ['...items: any'],
    gives: 'array',
    help: 'A list of these.',
    bind(call) {
      const items = unified(call, call.args);
      return nullAwareTerm(listType(items.at(0)?.type ?? SQL.void), items, (...values: Datum[]) => values);
    },
  }),
  declare({
    name: 'size',
    aliases: ['cardinality', 'array_size'],
    takes: ['x: any'],
    gives: 'int',
    help: 'How many items a list or a map has. Missing if it is missing.',
    prepare(call) {
      const { type } = call.args[0];
      if (type.kind === 'map') return (map) => Object.keys(map as JsonRecord).length;
      if (type.kind === 'array' || type.kind === 'void') return (list) => (list as DatumList).length;
      const remedy = type.kind === 'string' ? ' For a text, use length.' : '';
      return call.refuse(`this must be a list or a map, and has type ${sqlTypeName(type)}.${remedy}`, 0);
    },
  }),
  declare({
    name: 'concat',
    takes: ['...parts: any'],
    gives: 'string or array',
    help: 'Joins texts, or lists. Missing if any is. Also `a || b`.',
    bind: bindConcat,
  }),
  declare({
    name: 'reverse',
    takes: ['x: any'],
    gives: 'string or array',
    help: 'A text or a list, backwards.',
    bind: (call) =>
      call.args[0].type.kind === 'array'
        ? valueTerm(call.args[0].type, call.args, (list: DatumList) => list.toReversed())
        : valueTerm(SQL.string, [call.implicit(0, SQL.string)], (text: string) =>
            Array.from(text).reverse().join(''),
          ),
  }),
  declare({
    name: 'slice',
    takes: ['list: array', 'start: int', 'length: int'],
    gives: 'array',
    help: 'Some items, from a place that counts from 1, or from -1 at the end.',
    bind: ({ args }) => valueTerm(args[0].type, args, slice),
  }),
  declare({
    name: 'flatten',
    takes: ['lists: array'],
    gives: 'array',
    help: 'Joins a list of lists. Missing if any is.',
    bind(call) {
      const type = itemTypeOf(call.args[0]);
      if (type.kind !== 'array') call.refuse('this must be a list of lists.', 0);
      return valueTerm(type, call.args, (lists: DatumList) =>
        lists.includes(null) ? null : joinLists(lists as DatumList[]),
      );
    },
  }),
  declare({
    name: 'array_compact',
    takes: ['list: array'],
    gives: 'array',
    help: 'The items that are not missing.',
    bind: ({ args }) =>
      valueTerm(args[0].type, args, (list: DatumList) => list.filter((item) => item !== null)),
  }),
  adding('array_append', 'The list with one more item at its end.', (list, item) => [...list, item]),
  adding('array_prepend', 'The list with one more item at its start.', (list, item) => [item, ...list]),
  declare({
    name: 'array_repeat',
    takes: ['item: any', 'count: int'],
    gives: 'array',
    help: 'A list of one item, some times over.',
    bind: ({ args }) =>
      nullAwareTerm(listType(args[0].type), args, (item: Datum, count: number | null) => {
        if (count === null) return null;
        checkListSize(count);
        return new Array<Datum>(Math.max(0, count)).fill(item);
      }),
  }),
  declare({
    name: 'sequence',
    takes: ['start: any', 'stop: any', 'step?: any'],
    gives: 'array',
    help: 'The whole numbers from start to stop.',
    bind(call) {
      const args = unified(call, call.args, false);
      const { type } = args[0];
      return isIntegral(type) ? valueTerm(listType(type), args, sequence) : refuseTypes(call, [type]);
    },
  }),
  declare({
    name: 'array_join',
    takes: ['list: array', 'separator: string', 'fill?: string'],
    gives: 'string',
    help: 'The items as one text. A missing one is left out, or written as the fill.',
    bind(call) {
      const args = [call.implicit(0, listType(SQL.string)), ...call.args.slice(1)];
      return valueTerm(SQL.string, args, (list: (string | null)[], separator: string, fill?: string) => {
        const texts = list.flatMap((item) => item ?? fill ?? []);
        checkTextSize(totalLength(texts) + texts.length * separator.length);
        return texts.join(separator);
      });
    },
  }),
];
