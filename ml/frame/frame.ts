import { randomInt } from 'node:crypto';
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { within } from '../../core/errors.js';
import type { Partition } from '../columns/column.js';
import {
  columnType,
  fieldOf,
  namesOf,
  scalarType,
  type ColumnType,
  type ScalarType,
  type Schema,
} from '../columns/schema.js';
import type { Source } from '../columns/source.js';
import { rowReader, type Row } from '../columns/values.js';
import { typesFilledBy, type Fill } from '../plan/missing.js';
import { extend, type Operation } from '../plan/operation.js';
import { LogicalPlan } from '../plan/plan.js';
import { filterStep, withColumnStep } from '../plan/row-function.js';
import { dealtPartitions } from '../runner/dealt-partitions.js';
import { FitRun, type FitExecution } from '../runner/fit-run.js';
import type { Range } from '../runner/shard.js';
import { describeFit, type Summary } from './describe.js';
import { rowSource } from './from-rows.js';
import type { LabelClasses } from './label-classes.js';

const names = z.array(z.string());
const anySeed = z.int().default(() => randomInt(2 ** 31));
const sampling = z.object({ fraction: z.number().min(0).max(1), seed: anySeed });
const newColumn = z.union([
  columnType.exclude(['vector']).transform((type) => ({ type })),
  z
    .object({ vector: z.int().nonnegative() })
    .transform(({ vector }) => ({ type: 'vector' as const, size: vector })),
]);

export const fillValue = z.union([z.number(), z.string(), z.boolean()]);
export const splitWeights = z
  .array(z.number().nonnegative())
  .refine((weights) => weights.some((weight) => weight > 0), 'must have a weight above 0.');
const splitting = z.object({ weights: splitWeights, seed: anySeed });

/** A record's checked entries. Zod's own copy of it would lose a column named `__proto__`. */
function entries<T>(record: Record<string, T>, value: z.ZodType<T>, place: string): [string, T][] {
  checked(z.record(z.string(), value), record, place);
  return Object.entries(record);
}

/**
 * A table: a schema, partitions, and a plan to run on each. Transformations only extend the plan, and check their
 * columns at once. Actions run it.
 *
 * @example
 * ```ts
 * import { Frame } from 'millrace';
 *
 * const people = Frame.fromRows([
 *   { name: 'Ada', age: 36 },
 *   { name: 'Bo', age: 9 },
 *   { name: 'Cy', age: null },
 * ]);
 * const adults = people.dropna().filter<{ age: number }>((row) => row.age >= 18);
 * console.log(await adults.collect()); // [ { name: 'Ada', age: 36 } ]
 * ```
 */
export class Frame {
  readonly schema: Schema;

  private constructor(
    /** @internal */
    readonly source: Source,
    /** @internal */
    readonly operations: readonly Operation[],
    private readonly plan: LogicalPlan,
    /** @internal */
    readonly execution: FitExecution,
    /** @internal */
    readonly classes?: LabelClasses,
  ) {
    this.schema = plan.schema;
  }

  /** A frame of the given objects. A list of numbers is a vector, and so is `{ size, indices, values }`. */
  static fromRows(rows: readonly object[]): Frame {
    checked(z.array(z.object({})), rows, 'fromRows');
    return Frame.of(rowSource(rows));
  }

  /** @internal */
  static of(source: Source): Frame {
    return new Frame(source, [], LogicalPlan.of(source.schema), {});
  }

  get columns(): string[] {
    return namesOf(this.schema);
  }

  select(...columns: (string | readonly string[])[]): Frame {
    return this.apply('select', { op: 'select', columns: checked(names, columns.flat(), 'select') });
  }

  /** `selectExpr('*', 'price * count AS total')`, with expressions in Spark SQL. */
  selectExpr(...items: (string | readonly string[])[]): Frame {
    return this.apply('selectExpr', { op: 'selectExpr', items: checked(names, items.flat(), 'selectExpr') });
  }

  drop(...columns: (string | readonly string[])[]): Frame {
    const given = checked(names, columns.flat(), 'drop');
    const dropped = new Set(within('drop', () => given.map((name) => fieldOf(this.schema, name).name)));
    return this.select(this.columns.filter((name) => !dropped.has(name)));
  }

  /** `rename({ old: 'new' })` */
  rename(newNames: Record<string, string>): Frame {
    return this.apply('rename', { op: 'rename', names: entries(newNames, z.string(), 'rename') });
  }

  /** `cast({ column: 'int' })`. A value that has no form in the new type is an error. */
  cast(types: Record<string, ScalarType>): Frame {
    return this.apply('cast', { op: 'cast', types: entries(types, scalarType, 'cast') });
  }

  /**
   * Keeps the rows for which `keep` is true: a condition in Spark SQL, which runs on every thread, or a function.
   * Annotate a function's argument to give your columns types.
   */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the caller's word for the row's type
  filter<R extends object = Row>(keep: string | ((row: R) => unknown)): Frame {
    if (typeof keep === 'string') return this.apply('filter', { op: 'where', condition: keep });
    checked(z.function(), keep, 'filter');
    const step = filterStep(this.schema, (row) => keep(row as R));
    return this.apply('filter', { op: 'transform', by: { plan: () => [step] } });
  }

  /**
   * Adds or replaces a column: by an expression in Spark SQL, which runs on every thread, or by a function and its type,
   * double unless given. `{ vector: 3 }` is the type of a vector of three numbers.
   */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the caller's word for the row's type
  withColumn<R extends object = Row>(
    name: string,
    compute: string | ((row: R) => unknown),
    type?: Exclude<ColumnType, 'vector'> | { vector: number },
  ): Frame {
    if (typeof compute === 'string') {
      const given = z.object({
        name: z.string(),
        type: z.undefined('is for a function. In an expression, use CAST.'),
      });
      checked(given, { name, type }, 'withColumn');
      return this.apply('withColumn', { op: 'compute', name, expression: compute });
    }
    const given = z.object({ name: z.string(), compute: z.function(), type: newColumn.prefault('double') });
    const field = { name, ...checked(given, { name, compute, type }, 'withColumn').type };
    const step = withColumnStep(this.schema, field, (row) => compute(row as R));
    return this.apply('withColumn', { op: 'transform', by: { plan: () => [step] }, computes: name });
  }

  /** Drops each row that has a missing value in any of the given columns, or in any column. */
  dropna(columns: readonly string[] = this.columns): Frame {
    return this.apply('dropna', { op: 'dropna', columns: checked(names, columns, 'dropna') });
  }

  /** Fills missing values: by column with `{ column: value }`, or in every column of a lone value's type. */
  fillna(fill: Fill | Record<string, Fill>): Frame {
    if (typeof fill === 'object')
      return this.apply('fillna', { op: 'fillna', fills: entries(fill, fillValue, 'fillna') });
    const types = typesFilledBy(checked(fillValue, fill, 'fillna'));
    const fields = this.schema.filter(({ type }) => types.includes(type));
    return this.apply('fillna', { op: 'fillna', fills: fields.map(({ name }) => [name, fill]) });
  }

  /** Keeps each row with the given probability. */
  sample(fraction: number, seed?: number): Frame {
    const given = checked(sampling, { fraction, seed }, 'sample');
    return this.apply('sample', { op: 'sample', seed: given.seed, from: 0, to: fraction });
  }

  /** Deals each row to exactly one frame, with chances in proportion to the weights. */
  randomSplit(weights: readonly number[], seed?: number): Frame[] {
    const given = checked(splitting, { weights, seed }, 'randomSplit');
    const edges = [0];
    for (const weight of weights) edges.push(edges[edges.length - 1] + weight);
    const total = edges[weights.length];
    return weights.map((_, i) =>
      this.apply('randomSplit', {
        op: 'sample',
        seed: given.seed,
        from: edges[i] / total,
        to: edges[i + 1] / total,
      }),
    );
  }

  async count(): Promise<number> {
    let count = 0;
    for await (const { rows } of this.partitions([])) count += rows;
    return count;
  }

  /** The rows, or the first `limit` of them, as objects. A missing value is null. */
  async collect<R extends object = Row>(limit = Infinity): Promise<R[]> {
    if (limit !== Infinity) checked(z.object({ limit: z.int().nonnegative() }), { limit }, 'collect');
    const collected: R[] = [];
    for await (const { rows, columns } of this.partitions()) {
      const read = rowReader(this.schema, columns);
      for (let row = 0; row < rows && collected.length < limit; row++) collected.push(read(row) as R);
      if (collected.length === limit) break;
    }
    return collected;
  }

  /** The number of rows, and each column's type, missing values and statistics. */
  async describe(): Promise<Summary> {
    return new FitRun(this, { type: 'describe', passes: describeFit }).start();
  }

  /** Prints the first rows as a table. */
  async show(limit = 20): Promise<void> {
    const { formatTable } = await import('../columns/table.js');
    const { columns } = this;
    const rows = await this.collect(limit + 1);
    const cells = rows.slice(0, limit).map((row) => columns.map((name) => row[name]));
    console.log(
      formatTable(columns, cells) + (rows.length > limit ? `\nOnly the first ${limit} rows are shown.` : ''),
    );
  }

  /** @internal */
  async *partitions(
    columns: readonly string[] = this.columns,
    range: Range = { first: 0, end: this.source.partitionCount },
  ): AsyncGenerator<Partition> {
    yield* dealtPartitions(this, this.plan.compile(columns), range);
  }

  /** @internal */
  with(operation: Operation): Frame {
    return new Frame(
      this.source,
      [...this.operations, operation],
      extend(this.plan, [operation]),
      this.execution,
      this.classes,
    );
  }

  /** @internal Every frame made from the result runs this way too. */
  withExecution(execution: FitExecution): Frame {
    return new Frame(
      this.source,
      this.operations,
      this.plan,
      { ...this.execution, ...execution },
      this.classes,
    );
  }

  /** @internal Every pipeline that is fitted on the result, or on a frame made from it, has these classes. */
  withClasses(classes: LabelClasses | undefined): Frame {
    return new Frame(this.source, this.operations, this.plan, this.execution, classes);
  }

  private apply(method: string, operation: Operation): Frame {
    return within(method, () => this.with(operation));
  }
}
