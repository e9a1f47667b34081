/* Makes the stage that computes a recipe's features, with what its lookups need of their tables. */
import { InputError, quote, suggest, within } from '../core/errors.js';
import { fieldOf, withFields, type Schema } from '../ml/columns/schema.js';
import { featurePlace, type FeatureDefinition } from '../ml/feature/derived/definitions.js';
import { DerivedFeatures } from '../ml/feature/derived/derived-features.js';
import { KeyIndex } from '../ml/feature/derived/key-index.js';
import { keyFields, tableColumns } from '../ml/feature/derived/lookup-step.js';
import { collectTable, MOST_LOOKUP_BYTES, type LookupTable } from '../ml/feature/derived/lookup-table.js';
import type { Frame } from '../ml/frame/frame.js';
import type { Operation } from '../ml/plan/operation.js';
import { pathFields } from '../ml/plan/paths.js';
import type { ColumnStep } from '../ml/plan/step.js';
import { matchName } from '../ml/spelling/names.js';
import { definitionsOf, lookupSourceKey, lookupTablesOf, type LookupSource } from './features.js';
import type { Recipe } from './recipe.js';

/** Each of `lookupTablesOf`, by its `lookupSourceKey`. */
export type LookupTables = ReadonlyMap<string, { readonly frame: Frame }>;

const lookupPlace = (feature: string, { path }: LookupSource): string =>
  `${featurePlace(feature)}, from ${quote(path)}`;

/** A table's frame, which gains a column for each path that is asked of it. */
class TableColumns {
  readonly names = new Set<string>();

  constructor(
    public frame: Frame,
    readonly source: LookupSource,
  ) {}

  /** The table's own spelling of a name. */
  find(wanted: string, remedy = ''): string {
    const path = pathFields(this.frame.schema, [wanted]).at(0)?.name;
    if (path !== undefined)
      this.frame = this.frame.with({ op: 'paths', columns: [path], missing: this.source.options.missing });
    const { columns } = this.frame;
    const name = path ?? matchName(wanted, columns);
    if (name === undefined)
      throw new InputError(`the table has no column ${quote(wanted)}. ${suggest(wanted, columns)}${remedy}`);
    this.names.add(name);
    return name;
  }
}

function inTablesSpelling(feature: FeatureDefinition, tables: readonly TableColumns[]): FeatureDefinition {
  if (feature.kind !== 'lookup') return feature;
  const table = tables[feature.table];
  return within(lookupPlace(feature.name, table.source), () => ({
    ...feature,
    key: feature.key.map((name) => table.find(name, " Name the table's key column in key.")),
    take: table.find(feature.take),
  }));
}

async function collectTables(tables: readonly TableColumns[]): Promise<LookupTable[]> {
  const collected: LookupTable[] = [];
  let room = MOST_LOOKUP_BYTES;
  for (const { frame, names, source } of tables) {
    const place = `the lookup table ${quote(source.path)}`;
    const { table, bytes } = await collectTable(frame, [...names].sort(), room).catch((error: unknown) =>
      within(place, () => {
        throw error;
      }),
    );
    if (table.rows === 0) throw new InputError(`${place} has no rows below its header. Give it some data.`);
    collected.push(table);
    room -= bytes;
  }
  return collected;
}

/** Where a table's reader took for text what looks like numbers, a stage's error for the wrong type says why. The model does not keep that. */
function withReadersNotes(stage: DerivedFeatures, tables: readonly TableColumns[]): Operation {
  const noted = (step: ColumnStep, place: number): ColumnStep => {
    const feature = stage.features[place];
    if (feature.kind !== 'lookup') return step;
    const { frame, source } = tables[feature.table];
    const { note } = fieldOf(frame.schema, feature.take);
    return note === undefined
      ? step
      : { ...step, outputs: [{ ...step.outputs[0], note: `in ${quote(source.path)}, ${note}` }] };
  };
  return { op: 'transform', by: { plan: (schema) => stage.plan(schema).map(noted) } };
}

/** `columns` are those that the column rules leave. Undefined for a recipe with no features. */
export async function featureStageOf(
  columns: Schema,
  recipe: Recipe,
  frames: LookupTables,
): Promise<{ stage: DerivedFeatures; operation: Operation } | undefined> {
  const tables = lookupTablesOf(recipe).map((source) => {
    const found = frames.get(lookupSourceKey(source));
    if (!found) throw new TypeError(`the table ${source.path} was not read`);
    return new TableColumns(found.frame, source);
  });
  const features = definitionsOf(recipe).map((feature) => inTablesSpelling(feature, tables));
  if (features.length === 0) return undefined;
  const stage = DerivedFeatures.over(columns, features, await collectTables(tables));

  const schema = withFields(columns, stage.fields);
  for (const feature of stage.features.filter((each) => each.kind === 'lookup')) {
    const table = stage.tables[feature.table];
    // Indexing finds a repeated key.
    within(lookupPlace(feature.name, tables[feature.table].source), () =>
      KeyIndex.of(table, tableColumns(table, feature.key), keyFields(schema, feature)),
    );
  }
  return { stage, operation: withReadersNotes(stage, tables) };
}
