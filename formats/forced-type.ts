import { InputError, quote, suggest } from '../core/errors.js';
import { NUMERIC, type ScalarType } from '../ml/columns/schema.js';
import { matchNames } from '../ml/spelling/names.js';
import type { ReadContext } from './reading.js';

/** A `number` column is int or double, as its values have it. */
export type GivenType = ScalarType | 'number';

/** The types that are not to be inferred, by the file's own names. */
export function givenTypes(
  names: readonly string[],
  { options, types, scoring }: ReadContext,
): Map<string, GivenType> {
  const present = new Set(names);
  const inFile = (wanted: readonly (readonly [string, GivenType])[]): [string, GivenType][] => {
    const matches = matchNames(
      wanted.map(([name]) => name),
      names,
    );
    return wanted.map(([name, type]) => [matches.get(name) ?? name, type]);
  };
  const asked = inFile(Object.entries(options.columnTypes ?? {}));
  const absent = asked.find(([name]) => !present.has(name))?.[0];
  if (absent !== undefined)
    throw new InputError(
      `columnTypes names ${quote(absent)}, but there is no such column. ${suggest(absent, names)}`,
    );
  const scored = (scoring ?? []).flatMap(({ name, type }) =>
    type === 'vector' || type === 'strings'
      ? []
      : [[name, NUMERIC.includes(type) ? 'number' : type] as const],
  );
  return new Map([...inFile(scored), ...inFile([...types])]);
}
