/* Gives a parsed expression its types, against a schema, and makes its terms. */
import { InputError, quote, suggest } from '../../core/errors.js';
import { pathName, type Path } from '../columns/path.js';
import { findPlace } from '../columns/schema-index.js';
import { namesOf, type Field, type Schema } from '../columns/schema.js';
import { sqlTypeOf } from '../columns/sql-fields.js';
import { isNestedType, isWideBigint, SQL, sqlTypeName, type SqlType } from '../columns/sql-type.js';
import { matchName } from '../spelling/names.js';
import { FUNCTIONS } from './functions/catalogue.js';
import type { Call, ParameterKind } from './functions/declaration.js';
import { REFUSED_FUNCTIONS } from './functions/refused.js';
import { refusal, type TextSpan } from './syntax/refusal.js';
import { pathOf, type Syntax } from './syntax/tree.js';
import { Lambda } from './terms/lambda.js';
import { constantTerm, Variable, type Term } from './terms/term.js';
import { castTerm, converter } from './types/casts.js';
import { castsImplicitly, isNumeric } from './types/coercion.js';

type CallSyntax = Extract<Syntax, { kind: 'call' }>;
type Parameters = ReadonlyMap<string, Variable>;

/** Some operations evaluate an argument twice, so nesting them doubles the work at each level. */
const MOST_TERMS = 50_000;

/** A refusal that already has its caret. */
class Placed extends InputError {}

/** The type alone, without a struct's fields. */
const described = (type: SqlType): string => (type.kind === 'struct' ? type.kind : sqlTypeName(type));

export class Analyser {
  readonly columns = new Map<Field, Variable>();

  constructor(
    private readonly text: string,
    private readonly schema: Schema,
    /** A name for the table, which may stand before a column's. */
    private readonly table?: string,
  ) {}

  term(node: Syntax, parameters: Parameters = new Map()): Term {
    try {
      const term = this.unmeasured(node, parameters);
      return term.size <= MOST_TERMS
        ? term
        : this.refuse(node, 'this is too much work for each row. Split the expression.');
    } catch (error) {
      if (error instanceof InputError && !(error instanceof Placed)) this.refuse(node, error.message);
      throw error;
    }
  }

  refuse(place: TextSpan, message: string): never {
    throw new Placed(refusal(this.text, place, message).message);
  }

  /** The column that has a path's very name. */
  columnAt(path: Path): Field | undefined {
    const name = pathName(path);
    const place = findPlace(this.schema, name);
    if (place >= 0) return this.schema[place];
    const found = matchName(name, namesOf(this.schema));
    if (found !== undefined) return this.schema[findPlace(this.schema, found)];
    const [first, second, ...rest] = path;
    const isQualified = typeof second === 'string' && first.toLowerCase() === this.table?.toLowerCase();
    return isQualified ? this.columnAt([second, ...rest]) : undefined;
  }

  private unmeasured(node: Syntax, parameters: Parameters): Term {
    const path = pathOf(node);
    const parameter = path && parameters.get(path[0].toLowerCase());
    const field = path && !parameter ? this.columnAt(path) : undefined;
    if (field) return this.variableFor(field);
    switch (node.kind) {
      case 'literal':
        return constantTerm(node.type, node.value, true);
      case 'name':
        return parameter ?? this.refuse(node, this.whyUnknown(node.name));
      case 'cast':
        return this.cast(node, this.term(node.of, parameters), node.type, node.isTry, true);
      case 'lambda':
        return this.refuse(
          node,
          'a lambda has no place here. Give it to a function such as transform or filter.',
        );
      case 'call':
        return this.call(node, parameters);
    }
  }

  private variableFor(field: Field): Variable {
    const variable = this.columns.get(field) ?? new Variable(sqlTypeOf(field));
    this.columns.set(field, variable);
    return variable;
  }

  private whyUnknown(name: string): string {
    if (/^current_(?:date|time|timestamp)$/i.test(name))
      return REFUSED_FUNCTIONS.get(name.toLowerCase()) ?? '';
    return `there is no column ${quote(name)}. ${suggest(name, namesOf(this.schema))}`;
  }

  private cast(place: TextSpan, term: Term, to: SqlType, isTry = false, isWritten = false): Term {
    const { type: from } = term;
    if (isWideBigint(from) && to.kind === 'bigint' && isWritten) return term;
    if (converter(from, to, isTry)) return castTerm(term, to, isTry);
    const remedy = isNestedType(from) ? 'Use one of its parts.' : 'Use a function that converts it.';
    return this.refuse(place, `${described(from)} cannot be cast to ${described(to)}. ${remedy}`);
  }

  private implicit(place: TextSpan, term: Term, to: SqlType): Term {
    if (castsImplicitly(term.type, to)) return this.cast(place, term, to);
    const remedy = isNestedType(term.type)
      ? 'Use one of its parts.'
      : to.kind === 'boolean'
        ? 'Compare it with something.'
        : 'Cast it.';
    return this.refuse(
      place,
      `this has type ${described(term.type)}, but must be ${described(to)}. ${remedy}`,
    );
  }

  private argument(node: Syntax, kind: ParameterKind, parameters: Parameters): Term {
    if (kind === 'lambda') return constantTerm(SQL.void, null);
    const term = this.term(node, parameters);
    const { type } = term;
    if (kind === 'any' || kind === type.kind || (kind === 'number' && isNumeric(type))) return term;
    if (kind !== 'array' && kind !== 'map')
      return this.implicit(node, term, SQL[kind === 'number' ? 'double' : kind]);
    if (type.kind === 'void')
      return constantTerm(kind === 'array' ? { kind, item: type } : { kind, value: type }, null);
    const remedy =
      kind === 'array' && type.kind === 'string' ? 'To make a list of a text, use split.' : 'Check its name.';
    return this.refuse(
      node,
      `this has type ${described(type)}, but must be ${kind === 'array' ? 'a list' : 'a map'}. ${remedy}`,
    );
  }

  private lambda(node: Syntax, types: readonly SqlType[], least: number, outer: Parameters): Lambda {
    if (node.kind !== 'lambda' || node.parameters.length < least || node.parameters.length > types.length)
      return this.refuse(
        node,
        `this must be a lambda, such as ${least === 1 ? 'x -> x > 0' : '(a, b) -> a + b'}.`,
      );
    const own = node.parameters.map((name, i) => [name, new Variable(types[i])] as const);
    return new Lambda(
      own.map(([, variable]) => variable),
      this.term(node.body, new Map([...outer, ...own])),
    );
  }

  private call(node: CallSyntax, parameters: Parameters): Term {
    const { name, at, args: written } = node;
    // The parser's caller has checked the name and the number of arguments.
    const declared = FUNCTIONS.get(name) ?? this.refuse(at, `there is no function ${quote(name)}.`);
    const kindAt = (i: number): ParameterKind =>
      declared.parameters[Math.min(i, declared.parameters.length - 1)].kind;
    const args = written.map((arg, i) => this.argument(arg, kindAt(i), parameters));
    const call: Call = {
      name,
      args,
      refuse: (message, i) => this.refuse(i === undefined ? at : written[i], message),
      constant: (i) =>
        (args[i].constant ?? call.refuse('this must be the same for every row. Write it out.', i)).value,
      implicit: (i, type) => this.implicit(written[i], args[i], type),
      lambda: (i, types, least = types.length) => this.lambda(written[i], types, least, parameters),
    };
    return declared.bind(call);
  }
}
