/* Functions that compare a list's items: searching, sorting, and lists as sets. */
import { SQL } from '../../columns/sql-type.js';
import { valueTerm } from '../terms/strict.js';
import type { Term } from '../terms/term.js';
import type { Datum } from '../terms/vector.js';
import type { Comparator } from '../types/ordering.js';
import { declare, type Call, type SqlFunction } from './declaration.js';
import { itemTypeOf, listAndItem, type DatumList } from './lists.js';
import { orderOf, unified } from './unify.js';

function searching(
  name: string,
  gives: 'boolean' | 'bigint' | 'array',
  help: string,
  search: (list: DatumList, matches: (item: Datum) => boolean) => Datum,
): SqlFunction {
  return declare({
    name,
    takes: ['list: array', 'value: any'],
    gives,
    help,
    bind(call) {
      const args = listAndItem(call);
      const compare = orderOf(call, args[1].type);
      return valueTerm(gives === 'array' ? args[0].type : SQL[gives], args, (list: DatumList, value: Datum) =>
        search(list, (item) => compare(item, value) === 0),
      );
    },
  });
}

/** A `Set` tells plain values apart as Spark does, in linear time. */
function bindAsSets(call: Call, gives: 'boolean' | 'array', compute: (...lists: DatumList[]) => Datum): Term {
  const lists = unified(call, call.args, false);
  const { kind } = itemTypeOf(lists[0]);
  if (kind === 'array' || kind === 'map' || kind === 'struct')
    call.refuse(`${call.name} takes lists of plain values here. Give it one of the items' fields.`, 0);
  return valueTerm(gives === 'array' ? lists[0].type : SQL.boolean, lists, compute);
}

function ofTwoSets(
  name: string,
  gives: 'boolean' | 'array',
  help: string,
  compute: (a: DatumList, b: ReadonlySet<Datum>) => Datum,
): SqlFunction {
  const bind = (call: Call): Term => bindAsSets(call, gives, (a, b) => compute(a, new Set(b)));
  return declare({ name, takes: ['a: array', 'b: array'], gives, help, bind });
}

const distinct = (list: DatumList): DatumList => [...new Set(list)];
const itemOrder = (call: Call): Comparator => orderOf(call, itemTypeOf(call.args[0]));

function extremeItem(name: string, help: string, sign: 1 | -1): SqlFunction {
  return declare({
    name,
    takes: ['list: array'],
    gives: "the item's type",
    help,
    bind(call) {
      const compare = itemOrder(call);
      return valueTerm(itemTypeOf(call.args[0]), call.args, (list: DatumList) =>
        list.reduce(
          (best, item) => (best === null || (item !== null && sign * compare(item, best) > 0) ? item : best),
          null,
        ),
      );
    },
  });
}

export const LIST_SEARCH_FUNCTIONS: readonly SqlFunction[] = [
  searching(
    'array_contains',
    'boolean',
    'Whether an item equals the value. If none does, and one is missing, so is the result.',
    (list, matches) => list.some(matches) || (list.includes(null) ? null : false),
  ),
  searching(
    'array_position',
    'bigint',
    'The place of the first item that equals the value, from 1. It is 0 if there is none.',
    (list, matches) => list.findIndex(matches) + 1,
  ),
  searching('array_remove', 'array', 'The items that do not equal the value.', (list, matches) =>
    list.filter((item) => !matches(item)),
  ),
  extremeItem('array_max', 'The greatest item that is not missing.', 1),
  extremeItem('array_min', 'The least item that is not missing.', -1),
  declare({
    name: 'sort_array',
    takes: ['list: array', 'ascending?: boolean'],
    gives: 'array',
    help: 'The items in order. A missing one is the least.',
    bind(call) {
      const compare = itemOrder(call);
      return valueTerm(call.args[0].type, call.args, (list: DatumList, ascending = true) =>
        list.toSorted(ascending ? compare : (a, b) => compare(b, a)),
      );
    },
  }),
  declare({
    name: 'array_sort',
    takes: ['list: array'],
    gives: 'array',
    help: 'The items in rising order, with the missing ones last.',
    bind(call) {
      const compare = itemOrder(call);
      return valueTerm(call.args[0].type, call.args, (list: DatumList) =>
        list.toSorted((a, b) => (a === null || b === null ? compare(b, a) : compare(a, b))),
      );
    },
  }),
  declare({
    name: 'array_distinct',
    takes: ['list: array'],
    gives: 'array',
    help: 'Each item once, in the order of their first places.',
    bind: (call) => bindAsSets(call, 'array', distinct),
  }),
  ofTwoSets('array_union', 'array', 'The distinct items of either list.', (a, b) => distinct([...a, ...b])),
  ofTwoSets('array_intersect', 'array', 'The distinct items that both have.', (a, b) =>
    distinct(a.filter((item) => b.has(item))),
  ),
  ofTwoSets('array_except', 'array', 'The distinct items of a that b lacks.', (a, b) =>
    distinct(a.filter((item) => !b.has(item))),
  ),
  ofTwoSets(
    'arrays_overlap',
    'boolean',
    'Whether they share an item. Missing if only a missing one could be shared.',
    (a, b) => {
      if (a.some((item) => item !== null && b.has(item))) return true;
      return a.length > 0 && b.size > 0 && (a.includes(null) || b.has(null)) ? null : false;
    },
  ),
];
