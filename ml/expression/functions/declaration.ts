/* How a function is declared. Its checks, its implicit casts and its line in the reference all follow from that. */
import { SQL, type PlainKind, type SqlType } from '../../columns/sql-type.js';
import type { Lambda } from '../terms/lambda.js';
import { valueTerm } from '../terms/strict.js';
import type { Term } from '../terms/term.js';
import type { Datum, JsonRecord } from '../terms/vector.js';

/** One use of a function, while its expression is bound to a schema. */
export interface Call {
  /** As written, in lower case. */
  readonly name: string;
  /** Each has been cast to the type that the function takes. A lambda's place holds a missing value. */
  readonly args: readonly Term[];
  /** Throws an error with a caret under the call, or under one argument. */
  refuse(message: string, argument?: number): never;
  /** The value of an argument, which is refused unless it is the same in every row. */
  constant(argument: number): Datum;
  /** The argument in a type that Spark would cast it to unasked. Any other is refused. */
  implicit(argument: number, type: SqlType): Term;
  /** Binds a lambda, which may leave out the parameters after the first `least`. */
  lambda(argument: number, parameters: readonly SqlType[], least?: number): Lambda;
}

/**
 * An argument of one of Spark's types is cast to it. The rest are only checked: a `number` keeps its numeric type,
 * and is a double if it was a text.
 */
interface Accepted extends Record<Exclude<PlainKind, 'void' | 'boolean' | 'string'>, number> {
  boolean: boolean;
  string: string;
  number: number | bigint;
  array: readonly Datum[];
  map: JsonRecord;
  lambda: null;
  any: Datum;
}

export type ParameterKind = keyof Accepted;

/** `name: type`, `name?: type` if it may be left out, or `...name: type` for any number. */
type Written = `${string}: ${ParameterKind}`;

type ValueOf<P> = P extends `${string}: ${infer Kind extends ParameterKind}` ? Accepted[Kind] : never;

type Values<Takes> = Takes extends readonly [infer First, ...infer Rest]
  ? First extends `...${string}`
    ? ValueOf<First>[]
    : First extends `${string}?: ${string}`
      ? [ValueOf<First>?, ...Partial<Values<Rest>>]
      : [ValueOf<First>, ...Values<Rest>]
  : [];

type Compute<Takes> = (...values: Values<Takes>) => Datum;

type Declaration<Takes> = {
  readonly name: string;
  readonly aliases?: readonly string[];
  readonly takes: Takes;
  /** One line for the reference. */
  readonly help: string;
  /** How it is written, where that is not as a call. */
  readonly usage?: string;
} & (
  | {
      readonly gives: PlainKind | `array<${PlainKind}>`;
      /** A missing argument gives a missing value, without a call. Throw a `RowFault` where Spark raises an error. */
      readonly value: Compute<Takes>;
    }
  | {
      readonly gives: PlainKind | `array<${PlainKind}>`;
      /** Gives `value`, for a function that first works on its constants. */
      readonly prepare: (call: Call) => Compute<Takes>;
    }
  | {
      /** In words, if the arguments decide it. */
      readonly gives: string;
      readonly bind: (call: Call) => Term;
    }
);

export interface Parameter {
  readonly name: string;
  readonly kind: ParameterKind;
  readonly isOptional: boolean;
  readonly repeats: boolean;
}

export interface SqlFunction {
  readonly names: readonly string[];
  readonly parameters: readonly Parameter[];
  readonly gives: string;
  readonly help: string;
  readonly usage?: string;
  readonly bind: (call: Call) => Term;
}

function parameterOf(written: Written): Parameter {
  const [name, kind] = written.split(': ') as [string, ParameterKind];
  const repeats = name.startsWith('...');
  return { name: name.replace(/[.?]/g, ''), kind, isOptional: repeats || name.endsWith('?'), repeats };
}

function typeNamed(name: string): SqlType {
  return name.startsWith('array<')
    ? { kind: 'array', item: typeNamed(name.slice(6, -1)) }
    : SQL[name as PlainKind];
}

export function declare<const Takes extends readonly Written[]>(declared: Declaration<Takes>): SqlFunction {
  const { name, aliases = [], takes, gives, help, usage } = declared;
  const bind = (call: Call): Term => {
    if ('bind' in declared) return declared.bind(call);
    const compute = 'value' in declared ? declared.value : declared.prepare(call);
    return valueTerm(typeNamed(gives), call.args, compute as () => Datum);
  };
  return { names: [name, ...aliases], parameters: takes.map(parameterOf), gives, help, usage, bind };
}
