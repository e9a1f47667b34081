/*
 * A term is a typed node of an expression, which computes a vector from its arguments' vectors. Every term is made by
 * `makeTerm`, which saves work in two ways that no function need know of. A term of constants is computed at once. A
 * term that depends on one text column alone is computed for each distinct text, where the column has few.
 */
import type { SqlType } from '../../columns/sql-type.js';
import { Block } from './block.js';
import { Vector, type Datum, type Dictionary } from './vector.js';

export interface Term {
  readonly type: SqlType;
  /** The columns and the lambdas' parameters that it depends on. */
  readonly reads: readonly Variable[];
  /** How many terms are evaluated for it. */
  readonly size: number;
  /** Set for a constant. `isWritten` marks a literal, which Spark types by its digits beside a decimal. */
  readonly constant?: { readonly value: Datum; readonly isWritten?: boolean };
  /** The vector is good until the next call. */
  readonly evaluate: (block: Block) => Vector;
}

/** A column, or a lambda's parameter. Whoever evaluates a term fills the variables that it reads. */
export class Variable implements Term {
  readonly reads: readonly Variable[] = [this];
  readonly size = 1;
  vector: Vector;
  readonly evaluate = (): Vector => this.vector;

  constructor(readonly type: SqlType) {
    this.vector = new Vector(type);
  }
}

export function constantTerm(type: SqlType, value: Datum, isWritten = false): Term {
  const vector = new Vector(type);
  const evaluate = ({ count }: Block): Vector => {
    if (count <= vector.nulls.length) return vector;
    vector.reserve(count);
    for (let row = 0; row < count; row++) vector.set(row, value);
    return vector;
  };
  return { type, reads: [], size: 1, constant: { value, isWritten }, evaluate };
}

/** Evaluates a term for the rows that are not `skipped`, which must include those that the block skips. */
export function evaluateSkipping(term: Term, block: Block, skipped: Uint8Array): Vector {
  const outer = block.skipped;
  block.skipped = skipped;
  const vector = term.evaluate(block);
  block.skipped = outer;
  return vector;
}

/** Runs `work` while the variables hold other vectors. */
export function withVectors<T>(variables: readonly Variable[], vectors: readonly Vector[], work: () => T): T {
  const own = variables.map(({ vector }) => vector);
  variables.forEach((variable, i) => (variable.vector = vectors[i]));
  try {
    return work();
  } finally {
    variables.forEach((variable, i) => (variable.vector = own[i]));
  }
}

/** A term's value for each of a column's distinct texts, and the block that has their faults. */
interface Table extends Dictionary {
  readonly block: Block;
}

function byDistinctText(type: SqlType, variable: Variable, evaluate: Term['evaluate']): Term['evaluate'] {
  const tables = new WeakMap<Dictionary, Table>();
  const out = new Vector(type);

  function tabulate({ entries: texts, codes }: Dictionary): Table {
    const block = new Block().start(texts.nulls.length);
    const values = new Vector(type).reserve(block.count);
    const computed = withVectors([variable], [texts], () => evaluate(block));
    values.merge(computed, block.skipped, block.count);
    return { entries: values, codes, block };
  }

  return (block) => {
    const { dictionary, firstCode: start } = variable.vector;
    if (!dictionary) return evaluate(block);
    let table = tables.get(dictionary);
    if (!table) tables.set(dictionary, (table = tabulate(dictionary)));
    const { codes } = dictionary;
    const { faults, built, totalBuilt } = table.block;
    for (let row = 0; (faults ?? totalBuilt > 0) && row < block.count; row++) {
      if (block.skipped[row]) continue;
      const fault = faults?.get(codes[start + row]);
      if (fault === undefined) block.charge(row, built[codes[start + row]]);
      else block.fail(row, fault);
    }
    return out.setCodes(table, start, block.count);
  };
}

/** `args` are all that `evaluate` evaluates. A constant that fails is left to fail in the rows that reach it. */
export function makeTerm(
  type: SqlType,
  args: readonly Pick<Term, 'reads' | 'size'>[],
  evaluate: Term['evaluate'],
): Term {
  const reads = [...new Set(args.flatMap((arg) => arg.reads))];
  const size = args.reduce((sum, arg) => sum + arg.size, 1);
  if (reads.length === 0) {
    const block = new Block().start(1);
    const value = evaluate(block).get(0);
    if (!block.faults) return constantTerm(type, value);
  }
  const isOfOneText = reads.length === 1 && reads[0].type.kind === 'string';
  const run = isOfOneText ? byDistinctText(type, reads[0], evaluate) : evaluate;
  return { type, reads, size, constant: undefined, evaluate: run };
}

/** The same values under another type that holds them in the same form. */
export function retyped({ reads, size, constant, evaluate }: Term, type: SqlType): Term {
  return { type, reads, size, constant: constant && { value: constant.value }, evaluate };
}
