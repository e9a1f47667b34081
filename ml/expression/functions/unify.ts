import { sqlTypeName, type SqlType } from '../../columns/sql-type.js';
import type { Term } from '../terms/term.js';
import { castTerm } from '../types/casts.js';
import { commonType } from '../types/coercion.js';
import { comparatorOf, type Comparator } from '../types/ordering.js';
import type { Call } from './declaration.js';

export function refuseTypes(call: Call, types: readonly SqlType[]): never {
  const names = new Intl.ListFormat('en').format(new Set(types.map(sqlTypeName)));
  return call.refuse(`${call.name.toUpperCase()} cannot work on ${names}. Cast to a type that it takes.`);
}

/** With `orText`, a text beside a number or a time makes a text of that too. */
export function commonTypeOf(call: Call, types: readonly SqlType[], orText = true): SqlType {
  return commonType(types, orText) ?? refuseTypes(call, types);
}

/** The terms, all in the one type that holds them. */
export function unified(call: Call, terms: readonly Term[], orText = true): Term[] {
  const types = terms.map(({ type }) => type);
  const common = commonTypeOf(call, types, orText);
  return terms.map((term) => castTerm(term, common));
}

export function orderOf(call: Call, type: SqlType): Comparator {
  return comparatorOf(type) ?? call.refuse('structs and maps cannot be compared. Compare their fields.');
}
