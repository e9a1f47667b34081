/* Functions that call a lambda, such as `x -> x.price * 2`, for each item of a list. */
import { SQL, sqlTypeName, type SqlType } from '../../columns/sql-type.js';
import { Lambda } from '../terms/lambda.js';
import { makeTerm, type Term } from '../terms/term.js';
import { Vector, type Datum } from '../terms/vector.js';
import { castTerm } from '../types/casts.js';
import { isSameType } from '../types/coercion.js';
import { declare, type Call, type SqlFunction } from './declaration.js';
import { itemTypeOf, listType, type DatumList } from './lists.js';

/** How a row's result is made from the lambda's results, one at a time. */
interface Fold<State extends Datum> {
  start(): State;
  add(state: State, result: Datum, item: Datum): State;
  /** A state that no later item can change. */
  readonly final?: State;
}

/** The lambda takes an item, and its place if it likes. */
function overItems<State extends Datum>(type: SqlType, list: Term, lambda: Lambda, fold: Fold<State>): Term {
  const out = new Vector(type);
  return makeTerm(type, [list, lambda], (block) => {
    const lists = list.evaluate(block);
    const itemsOf = (row: number): DatumList => (lists.get(row) ?? []) as DatumList;
    out.reserve(block.count);
    for (let row = 0; row < block.count; row++) out.set(row, lists.nulls[row] ? null : fold.start());
    lambda.run(block, {
      countFor: (row) => itemsOf(row).length,
      argument: (row, round, parameter) => (parameter === 0 ? itemsOf(row)[round] : round),
      take(row, round, result) {
        const state = fold.add(out.get(row) as State, result, itemsOf(row)[round]);
        out.set(row, state);
        return state === fold.final;
      },
    });
    return out;
  });
}

function testOf(call: Call, takesPlace: boolean): Lambda {
  const lambda = call.lambda(1, [itemTypeOf(call.args[0]), ...(takesPlace ? [SQL.int] : [])], 1);
  const { type } = lambda.body;
  if (type.kind === 'boolean' || type.kind === 'void') return lambda;
  return call.refuse(
    `this must give a boolean, and gives ${sqlTypeName(type)}. Compare it with something.`,
    1,
  );
}

function quantifier(name: string, help: string, final: boolean): SqlFunction {
  return declare({
    name,
    takes: ['list: array', 'test: lambda'],
    gives: 'boolean',
    help,
    bind: (call) =>
      overItems<boolean | null>(SQL.boolean, call.args[0], testOf(call, false), {
        start: () => !final,
        add: (state, result) => (result === !final ? state : (result as boolean | null)),
        final,
      }),
  });
}

function bindAggregate(call: Call): Term {
  const [list, start] = call.args;
  const { parameters, body } = call.lambda(2, [start.type, itemTypeOf(list)]);
  if (body.type.kind !== 'void' && !isSameType(body.type, start.type)) {
    const [given, wanted] = [sqlTypeName(body.type), sqlTypeName(start.type)];
    call.refuse(
      `the start has type ${wanted}, but the lambda gives ${given}. Cast the start: 0D is a double, and 0L a bigint.`,
      1,
    );
  }
  const merge = new Lambda(parameters, castTerm(body, start.type));
  const finish = call.args.length > 3 ? call.lambda(3, [start.type]) : undefined;
  const type = finish?.body.type ?? start.type;
  const [totals, finished] = [new Vector(start.type), new Vector(type)];
  return makeTerm(type, [list, start, merge, ...(finish ? [finish] : [])], (block) => {
    const [lists, starts] = [list.evaluate(block), start.evaluate(block)];
    const itemsOf = (row: number): DatumList => (lists.get(row) ?? []) as DatumList;
    const keepIn = (vector: Vector) => (row: number, _round: number, result: Datum) => {
      vector.set(row, result);
      return false;
    };
    totals.reserve(block.count);
    for (let row = 0; row < block.count; row++) totals.set(row, lists.nulls[row] ? null : starts.get(row));
    merge.run(block, {
      countFor: (row) => itemsOf(row).length,
      argument: (row, round, parameter) => (parameter === 0 ? totals.get(row) : itemsOf(row)[round]),
      take: keepIn(totals),
    });
    if (!finish) return totals;
    finished.reserve(block.count).nulls.fill(1);
    finish.run(block, {
      countFor: (row) => 1 - lists.nulls[row],
      argument: (row) => totals.get(row),
      take: keepIn(finished),
    });
    return finished;
  });
}

function bindZip(call: Call): Term {
  const lists = call.args.slice(0, 2);
  const lambda = call.lambda(2, lists.map(itemTypeOf));
  const type = listType(lambda.body.type);
  const out = new Vector(type);
  return makeTerm(type, [...lists, lambda], (block) => {
    const given = lists.map((list) => list.evaluate(block));
    const listsOf = (row: number): (DatumList | null)[] =>
      given.map((vector) => vector.get(row) as DatumList | null);
    out.reserve(block.count);
    for (let row = 0; row < block.count; row++) out.set(row, listsOf(row).includes(null) ? null : []);
    lambda.run(block, {
      countFor: (row) => (out.nulls[row] ? 0 : Math.max(...listsOf(row).map((list) => list?.length ?? 0))),
      argument: (row, round, parameter) => listsOf(row)[parameter]?.[round] ?? null,
      take: (row, _round, result) => {
        appended(out.get(row) as Datum[], result);
        return false;
      },
    });
    return out;
  });
}

function appended(list: Datum[], item: Datum): Datum[] {
  list.push(item);
  return list;
}

export const LAMBDA_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'transform',
    takes: ['list: array', 'change: lambda'],
    gives: 'array',
    help: 'What `item -> …` or `(item, place) -> …` gives for each item.',
    bind(call) {
      const lambda = call.lambda(1, [itemTypeOf(call.args[0]), SQL.int], 1);
      return overItems<Datum[]>(listType(lambda.body.type), call.args[0], lambda, {
        start: () => [],
        add: appended,
      });
    },
  }),
  declare({
    name: 'filter',
    takes: ['list: array', 'test: lambda'],
    gives: 'array',
    help: 'The items that pass the test.',
    bind: (call) =>
      overItems<Datum[]>(call.args[0].type, call.args[0], testOf(call, true), {
        start: () => [],
        add: (kept, passes, item) => (passes ? appended(kept, item) : kept),
      }),
  }),
  declare({
    name: 'zip_with',
    takes: ['a: array', 'b: array', 'join: lambda'],
    gives: 'array',
    help: 'What `(x, y) -> …` gives for the items at each place. The shorter list is filled with missing ones.',
    bind: bindZip,
  }),
  quantifier('exists', 'Whether some item passes the test.', true),
  quantifier('forall', 'Whether every item passes the test.', false),
  declare({
    name: 'aggregate',
    aliases: ['reduce'],
    takes: ['list: array', 'start: any', 'merge: lambda', 'finish?: lambda'],
    gives: 'as start',
    help: 'Folds a list: `aggregate(items, 0D, (sum, item) -> sum + item.price)`.',
    bind: bindAggregate,
  }),
];
