/*
 * Finds a column by name in constant time, so that a loop over a wide table's columns may ask for each.
 *
 * A schema is indexed when it is first searched. Its copies share that index and add their new columns to it, so a stage
 * need not index the whole table again. An entry never changes, and counts only for a schema that has that name there.
 */

interface Named {
  readonly name: string;
}

const indexes = new WeakMap<readonly Named[], Map<string, number>>();

function indexOf(schema: readonly Named[]): Map<string, number> {
  let places = indexes.get(schema);
  if (places) return places;
  places = new Map();
  for (let place = schema.length - 1; place >= 0; place--) places.set(schema[place].name, place);
  indexes.set(schema, places);
  return places;
}

/** The place of the first column of that name, or -1. */
export function findPlace(schema: readonly Named[], name: string): number {
  const place = indexOf(schema).get(name);
  return place !== undefined && schema.at(place)?.name === name ? place : -1;
}

/** For an array that may have changed since it was indexed. */
export function reindexed<F extends Named>(schema: readonly F[]): readonly F[] {
  indexes.delete(schema);
  return schema;
}

/** A copy that shares the index. Add to it only by `append`. */
export function copyOf<F extends Named>(schema: readonly F[]): F[] {
  const copy = schema.slice();
  indexes.set(copy, indexOf(schema));
  return copy;
}

export function append<F extends Named>(fields: F[], field: F): void {
  const places = indexOf(fields);
  const place = fields.push(field) - 1;
  const known = places.get(field.name);
  if (known === undefined) places.set(field.name, place);
  // Another copy has this name elsewhere, so the two can share no longer.
  else if (known !== place) reindexed(fields);
}
