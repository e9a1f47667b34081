/* What a feature is, what it reads, and the order in which features are computed. */
import { z } from 'zod';
import { InputError, quote, within } from '../../../core/errors.js';
import { pathName, type Path } from '../../columns/path.js';
import { Expression } from '../../expression/expression.js';
import { lookalikes, matchName } from '../../spelling/names.js';
import { windowFeature } from '../../windows/definition.js';

const name = z.string().min(1);
const names = z.array(z.string()).min(1);

const expressionFeature = z.strictObject({ kind: z.literal('expression'), name, text: z.string() });
const lookupFeature = z.strictObject({
  kind: z.literal('lookup'),
  name,
  /** Its place among the stage's tables. */
  table: z.int().nonnegative(),
  by: names,
  /** The table's columns that `by` is matched with. */
  key: names,
  take: z.string(),
});

/** Each kind has a case in `referencesOf` below, and one in the stage's `featureStep`. */
export const featureDefinition = z.discriminatedUnion('kind', [
  expressionFeature,
  lookupFeature,
  windowFeature,
]);

export type FeatureDefinition = z.infer<typeof featureDefinition>;
export type LookupFeature = z.infer<typeof lookupFeature>;

/** How an error names a feature. */
export const featurePlace = (feature: string): string => `feature ${quote(feature)}`;

/** The columns, paths and features that it reads. */
export function referencesOf(feature: FeatureDefinition): readonly Path[] {
  switch (feature.kind) {
    case 'expression':
      return within(featurePlace(feature.name), () => new Expression(feature.text).references);
    case 'lookup':
      return feature.by.map((column) => [column]);
    case 'window': {
      const { aggregate, of, where, by, time } = feature;
      const read = (part: string, text?: string): readonly Path[] =>
        text === undefined
          ? []
          : within(`${featurePlace(feature.name)}: ${part}`, () => new Expression(text).references);
      return [
        ...read(aggregate, of),
        ...read('where', where),
        ...[...by, time].map((column): Path => [column]),
      ];
    }
  }
}

/** The name that the longest start of a path has among `present`, and the length of that start. */
export function startAmong(
  path: Path,
  present: readonly string[],
): [name: string, length: number] | undefined {
  for (let length = path.length; length > 0; length--) {
    const found = matchName(pathName([path[0], ...path.slice(1, length)]), present);
    if (found !== undefined) return [found, length];
  }
  return undefined;
}

function cycleError(cycle: readonly string[]): InputError {
  const [first] = cycle;
  return new InputError(
    cycle.length === 1
      ? `${featurePlace(first)} uses itself, which is a cycle. A feature cannot replace a column: give it another name.`
      : `these features use each other in a cycle: ${[...cycle, first].map(quote).join(' → ')}. Make one of them from columns.`,
  );
}

function nestedWindowError(outer: string, through: readonly string[], inner: string): InputError {
  const way = through.length > 0 ? `, through ${through.map(quote).join(' → ')}` : '';
  return new InputError(
    `${featurePlace(outer)} is a window over the window ${quote(inner)}${way}. A window may read only columns, and features that use no window.`,
  );
}

function checkNames(features: readonly string[], columns: readonly string[]): void {
  const alike = lookalikes(features);
  if (alike)
    throw new InputError(
      `the features ${quote(alike[0])} and ${quote(alike[1])} cannot be told apart, since names match in any case. Rename one.`,
    );
  for (const [feature, column] of features.map((each) => [each, matchName(each, columns)] as const)) {
    if (column === undefined) continue;
    throw new InputError(
      `${featurePlace(feature)} has the name of the column ${quote(column)}. Give it another name, or rename the column.`,
    );
  }
}

/**
 * Each feature after those that it uses, and otherwise in the given order. Before the `columns` are known, a path
 * counts as no use of the feature that it starts with, since it may be a column's whole name.
 */
export function inRunningOrder(
  features: readonly FeatureDefinition[],
  columns?: readonly string[],
): FeatureDefinition[] {
  const byName = new Map(features.map((feature) => [feature.name, feature]));
  checkNames([...byName.keys()], columns ?? []);
  const present = [...byName.keys(), ...(columns ?? [])];
  const ordered = new Set<FeatureDefinition>();
  /** For a feature that is a window or uses one: the features that lead to it, and last the window. */
  const toWindow = new Map<FeatureDefinition, string[]>();
  const visit = (feature: FeatureDefinition, users: readonly string[]): void => {
    if (ordered.has(feature)) return;
    if (users.includes(feature.name)) throw cycleError(users.slice(users.indexOf(feature.name)));
    for (const path of referencesOf(feature)) {
      const start = within(featurePlace(feature.name), () => startAmong(path, present));
      const used = start && (columns !== undefined || start[1] === path.length) && byName.get(start[0]);
      if (!used) continue;
      visit(used, [...users, feature.name]);
      const way = toWindow.get(used);
      if (way && feature.kind === 'window')
        throw nestedWindowError(feature.name, way.slice(0, -1), way[way.length - 1]);
      if (way) toWindow.set(feature, [feature.name, ...way]);
    }
    if (feature.kind === 'window') toWindow.set(feature, [feature.name]);
    ordered.add(feature);
  };
  for (const feature of features) visit(feature, []);
  return [...ordered];
}
