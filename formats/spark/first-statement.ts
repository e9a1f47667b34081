/*
 * A recipe's model takes paths out of nested columns, prepares them and computes features. Spark does all that in one
 * SQLTransformer, put first. It can neither replace a column nor take a path for a stage's input, so each such value
 * gets a column with a plain, new name, and the stages are pointed at those.
 */
import { InputError, quote, quoteAll } from '../../core/errors.js';
import { isNumberType } from '../../ml/columns/number-types.js';
import { fieldOf, namesOf, type ColumnType, type Field, type Schema } from '../../ml/columns/schema.js';
import { isNestedType, sqlTypeName } from '../../ml/columns/sql-type.js';
import { Expression } from '../../ml/expression/expression.js';
import { expressionsIn, isPassedAlong, namesMade, type Selection } from '../../ml/expression/select.js';
import { referencesIn } from '../../ml/expression/syntax/tree.js';
import { ruledAs } from '../../ml/expression/types/coercion.js';
import { StringIndexerModel } from '../../ml/feature/categorical/string-indexer.js';
import { startAmong } from '../../ml/feature/derived/definitions.js';
import { DerivedFeatures } from '../../ml/feature/derived/derived-features.js';
import { featuresNeededBy } from '../../ml/feature/derived/in-pipeline.js';
import { SQLTransformer } from '../../ml/feature/sql-transformer.js';
import type { Training } from '../../ml/pipeline/model.js';
import type { Params } from '../../ml/pipeline/nested.js';
import { PipelineModel } from '../../ml/pipeline/pipeline-model.js';
import { runningOrder } from '../../ml/pipeline/running-order.js';
import { Transformer } from '../../ml/pipeline/transformer.js';
import type { Fill } from '../../ml/plan/missing.js';
import { extend } from '../../ml/plan/operation.js';
import { LogicalPlan } from '../../ml/plan/plan.js';
import { looseForm } from '../../ml/spelling/names.js';
import { INPUT_PARAMS } from './inputs.js';
import { withEdits, sqlName, sqlPath, sqlText, type Edit } from './sql/text.js';

/** By a stage's type and its input's: what Spark must be given in its place, such as `a double`. */
export type TypesInSpark = Partial<Record<string, Partial<Record<ColumnType, string>>>>;

const SETTINGS =
  'In Spark, set spark.sql.ansi.enabled=false and spark.sql.session.timeZone=UTC, or the SQL may fail or give other values. Spark 4 starts with ANSI on.';
const CASTS: Partial<Record<string, string>> = { 'a double': 'double', 'a string': 'string' };

/** The value as a column of ours holds it: in 64 bits, and with no NaN. */
function held(sql: string, { type, sqlType }: Field): string {
  if (sqlType?.kind === 'date') return `CAST(${sql} AS DATE)`;
  if (sqlType && isNestedType(sqlType)) return sql;
  if (type === 'double') return `nanvl(CAST(${sql} AS DOUBLE), NULL)`;
  // An int column here keeps a fraction that training never saw, and a cast would cut it off.
  if (type === 'int') return `((${sql}) + 0L)`;
  return type === 'vector' || type === 'strings' ? sql : `CAST(${sql} AS ${type.toUpperCase()})`;
}

/** A held number as an expression sees it. */
function seen(sql: string, { sqlType }: Field): string {
  return sqlType && isNumberType(sqlType)
    ? `CAST(${sql} AS ${sqlTypeName(ruledAs(sqlType)).toUpperCase()})`
    : sql;
}

function fillText(fill: Fill, { name, type, sqlType }: Field): string {
  if (sqlType && isNestedType(sqlType))
    throw new InputError(
      `the fill of the nested column ${quote(name)} has no Spark form. Use coalesce in a feature.`,
    );
  if (typeof fill === 'string')
    return type === 'timestamp' ? `CAST(${sqlText(fill)} AS TIMESTAMP)` : sqlText(fill);
  return typeof fill === 'boolean' ? String(fill) : `${fill}${type === 'int' ? 'L' : 'D'}`;
}

function castText(sql: string, from: Field, to: Field): string {
  if (from.type === 'timestamp' && to.type === 'string')
    throw new InputError(
      `Spark spells the times of ${quote(to.name)} otherwise. Use date_format in a feature, in place of the cast.`,
    );
  if (to.type !== 'int') return held(sql, to);
  return `CAST(${from.type === 'string' ? `CAST(${sql} AS DOUBLE)` : sql} AS BIGINT)`;
}

/** One of the columns that the model's first stage sees. */
interface Value {
  readonly field: Field;
  /** Computes it from the raw row. It adds the items that this needs. */
  readonly sql: () => string;
  /** Spark's frame has it as it is, under this name. */
  readonly isRaw: boolean;
}

function preparedValues({ schema, preparation = [], paths = [] }: Training): Value[] {
  let plan = LogicalPlan.of(schema);
  let values = schema.map((field) => {
    const route = paths.find(({ name }) => name === field.name);
    const sql = route ? sqlPath(sqlName(route.root), route.steps) : sqlName(field.name);
    return { field, sql: () => held(sql, field), isRaw: !route && !/[.`]/.test(field.name) };
  });
  for (const operation of preparation) {
    plan = extend(plan, [operation]);
    const fields = plan.schema;
    values = values.map(({ field: before, sql, isRaw }, place) => {
      const field = fields[place];
      const isOwn = ([name]: readonly [string, unknown]): boolean => name === field.name;
      const fill = operation.op === 'fillna' ? operation.fills.find(isOwn) : undefined;
      if (fill) return { field, sql: () => `coalesce(${sql()}, ${fillText(fill[1], field)})`, isRaw: false };
      if (operation.op === 'cast' && operation.types.some(isOwn))
        return { field, sql: () => castText(sql(), before, field), isRaw: false };
      return { field, sql, isRaw: isRaw && field.name === before.name };
    });
  }
  return values;
}

class FirstStatement {
  readonly items: string[] = [];
  readonly fields: Field[] = [];
  private readonly values: Map<string, Value>;
  private readonly aliases = new Map<string, string>();
  private readonly rawNames: Set<string>;
  private readonly taken: Set<string>;

  constructor(training: Training, features: DerivedFeatures | undefined, everyColumn: Schema) {
    this.values = new Map(preparedValues(training).map((value) => [value.field.name, value]));
    const raw = [...namesOf(training.schema), ...(training.paths ?? []).map(({ root }) => root)];
    this.rawNames = new Set(raw.map(looseForm));
    this.taken = new Set([...raw, ...namesOf(everyColumn)].map(looseForm));
    features?.features.forEach((feature, at) => {
      const field = features.fields[at];
      const isRaw = feature.kind !== 'expression';
      const sql = (): string => held(isRaw ? sqlName(field.name) : this.featureText(feature.text), field);
      if (isRaw) this.rawNames.add(looseForm(field.name));
      this.values.set(field.name, { field, sql, isRaw });
    });
  }

  /** The name under which a stage reads a column. Unless `isComputed`, Spark's frame will lack it. */
  columnFor(name: string, isComputed: boolean, types: TypesInSpark[string] = {}): string {
    const value = this.values.get(name);
    if (!value || value.isRaw) return name;
    const cast = CASTS[types[value.field.type] ?? ''];
    if (!isComputed) return this.declared(value.field, name);
    const alias = this.aliasOf(value);
    if (cast === undefined) return alias;
    const field = { name, type: cast as ColumnType };
    return this.aliasOf(
      { field, sql: () => `CAST(${sqlName(alias)} AS ${cast.toUpperCase()})`, isRaw: false },
      `${name} as ${cast}`,
    );
  }

  /** A user's statement, reading the new columns. Those that it makes are its own from then on. */
  statementFor({ params: { statement }, selection }: SQLTransformer): string {
    const edits = selection.items.flatMap((item): Edit[] => {
      if (item.kind === 'all') {
        for (const name of item.except) this.exceptable(name);
        return [];
      }
      const own = this.referenceEdits(item.expression, false);
      if (own.length === 0 || item.hasAlias || isPassedAlong(item)) return own;
      return [...own, { start: item.end, end: item.end, text: ` AS ${sqlName(item.name)}` }];
    });
    if (selection.where) edits.push(...this.referenceEdits(selection.where, false));
    for (const name of namesMade(selection)) this.values.delete(name);
    return withEdits(statement, edits);
  }

  private exceptable(name: string): void {
    if (!this.rawNames.has(looseForm(name))) this.columnFor(name, true);
  }

  private featureText(text: string): string {
    const sql = withEdits(text, this.referenceEdits(new Expression(text), true));
    // A comment runs to the end of its line.
    return text.includes('--') ? `${sql}\n` : sql;
  }

  /** With `isTyped`, even a raw column is read by way of an item, which gives it its trained type. */
  private referenceEdits({ parsed, references }: Expression, isTyped: boolean): Edit[] {
    return referencesIn(parsed.syntax).flatMap(({ start, end }, at) => {
      const [name, length] = startAmong(references[at], [...this.values.keys()]) ?? [];
      const value = name === undefined ? undefined : this.values.get(name);
      if (!value || (value.isRaw && !isTyped)) return [];
      const steps = references[at].slice(length).map((key) => (typeof key === 'number' ? key : { key }));
      const isPlain = value.isRaw && value.sql() === sqlName(value.field.name);
      const column = sqlName(isPlain ? value.field.name : this.aliasOf(value));
      return { start, end, text: sqlPath(seen(column, value.field), steps) };
    });
  }

  private aliasOf({ field, sql }: Value, key = field.name): string {
    const known = this.aliases.get(key);
    if (known !== undefined) return known;
    const text = sql();
    const alias = this.declared(field, key);
    this.aliases.set(key, alias);
    this.items.push(`${text} AS ${sqlName(alias)}`);
    return alias;
  }

  private declared(field: Field, key: string): string {
    let name = key.replace(/[.`[\] ]+/g, '_').replace(/_$/, '');
    if (key === field.name && !/[.`]/.test(key) && !this.rawNames.has(looseForm(key))) name = key;
    else while (this.taken.has(looseForm(name))) name += '_value';
    this.taken.add(looseForm(name));
    this.fields.push({ ...field, name });
    return name;
  }
}

function statementNotes(model: PipelineModel, selections: readonly Selection[]): string[] {
  const spare = namesOf(model.saved.training.schema).filter(
    (name) => !namesOf(model.inputSchema).includes(name),
  );
  const paths = selections.flatMap(expressionsIn).flatMap(({ references }) => references);
  const named = spare.filter((name) => paths.some((path) => startAmong(path, [name])));
  const hasExcept = selections.some(({ items }) =>
    items.some((item) => item.kind === 'all' && item.except.length > 0),
  );
  return [
    named.length > 0 &&
      `SQLTransformer names ${quoteAll(named)}. Scoring here does without, but Spark does not.`,
    hasExcept && 'SQLTransformer has * EXCEPT, which needs Spark 4.',
  ].filter((note) => typeof note === 'string');
}

/** The model with stages that Spark has, the fields of the columns that this adds, and what the user must know. */
export function withStatements(
  model: PipelineModel,
  everyColumn: Schema,
  types: TypesInSpark,
): { model: PipelineModel; fields: Schema; notes: string[] } {
  const { training } = model.saved;
  const all = runningOrder(model).filter((stage): stage is Transformer => stage instanceof Transformer);
  const features = all.find((stage) => stage instanceof DerivedFeatures);
  const selections = all.filter((stage) => stage instanceof SQLTransformer).map(({ selection }) => selection);
  const prepares = features !== undefined || training.paths !== undefined;
  if (!prepares && selections.length === 0) return { model, fields: [], notes: [] };

  const first = new FirstStatement(prepares ? training : { schema: [] }, features, everyColumn);
  const { schema, preparation = [] } = training;
  const prepared = extend(LogicalPlan.of(schema), preparation).schema;
  const inputs = prepared.filter((_, place) => namesOf(model.inputSchema).includes(schema[place].name));
  const needed = new Set(namesOf([...inputs, ...featuresNeededBy(model)]));
  const stages = all.flatMap((stage): Transformer | [] => {
    if (stage === features) return [];
    if (stage instanceof SQLTransformer) return new SQLTransformer({ statement: first.statementFor(stage) });
    // Spark's indexer skips a column that is not there, so the label can stay away. Every other stage runs.
    const columnFor = (name: string): string =>
      first.columnFor(name, needed.has(name) || !(stage instanceof StringIndexerModel), types[stage.type]);
    const moved = INPUT_PARAMS.flatMap((param) => {
      const given = (stage.params as Params)[param] as string | string[] | undefined;
      const now = typeof given === 'string' ? columnFor(given) : given?.map(columnFor);
      return String(now) === String(given) ? [] : [[param, now] as const];
    });
    return moved.length === 0 ? stage : stage.copy(Object.fromEntries(moved));
  });
  if (first.items.length > 0)
    stages.unshift(
      new SQLTransformer({ statement: `SELECT *,\n  ${first.items.join(',\n  ')}\nFROM __THIS__` }),
    );

  const given = (features?.features ?? []).filter(
    ({ kind, name }) => kind !== 'expression' && needed.has(name),
  );
  const notes = given.map(({ kind, name }) => {
    const { type } = fieldOf(everyColumn, name);
    return `The ${kind} ${quote(name)} has no Spark form. Before the model, in Spark: add it as a column of type ${type}.`;
  });
  return {
    model: new PipelineModel({ stages }, {}, prepares ? { ...training, preparation: [] } : training),
    fields: first.fields,
    notes: [SETTINGS, ...notes, ...statementNotes(model, selections)],
  };
}
