/* The one table that many files make: its columns, their types, and where each file has them. */
import { escapeControls, InputError, quote, quoteAll, within } from '../../core/errors.js';
import { mergedType } from '../../ml/columns/nested-shape.js';
import { namesOf, NUMERIC, type Field, type ScalarType } from '../../ml/columns/schema.js';
import { sqlTypeOf, typedAs } from '../../ml/columns/sql-fields.js';
import { HIDES_PATHS } from '../../ml/plan/paths.js';
import { matchNames } from '../../ml/spelling/names.js';
import type { Form } from '../cutting.js';
import { FAULT_COLUMN } from '../reading.js';
import { folderField, folderValuesOf } from './folder-columns.js';
import { rowCountOf, type FileProfile } from './profile.js';

export interface ProfiledFile {
  readonly location: string;
  /** Below the source's folder. */
  readonly path: string;
  readonly profile: FileProfile;
}

/** A column's place in a file, the text that the file's folder gives it, or null if every row lacks it. */
export type ColumnOrigin = number | string | null;

export interface JoinLayout {
  readonly forms: readonly Form[];
  /** By file, then by column. */
  readonly origins: readonly (readonly ColumnOrigin[])[];
  /** By file: the columns, as it names them, that must be read again as text for their spelling to survive. */
  readonly asText: readonly (readonly string[])[];
  readonly warnings: readonly string[];
}

/** The table's names in the order that they first occur, and each file's place for each. */
function matchColumns(files: readonly ProfiledFile[]): { names: string[]; places: Map<string, number>[] } {
  const names = new Set<string>();
  const places = files.map(({ location, profile }) => {
    const own = namesOf(profile.schema);
    const matches = within(escapeControls(location), () => matchNames(own, [...names]));
    const shared = own.map((name) => matches.get(name) ?? name);
    if (
      names.size > 0 &&
      own.length > 0 &&
      !shared.some((name) => name !== FAULT_COLUMN && names.has(name))
    ) {
      throw new InputError(
        `${escapeControls(location)} has the columns ${quoteAll(own)}, and the files before it have none of them. ` +
          'Move it away, or choose the files with a glob such as *.csv.',
      );
    }
    for (const name of shared) names.add(name);
    return new Map(shared.map((name, place) => [name, place]));
  });
  return { names: [...names], places };
}

/** The form that holds all of these. Text holds anything. */
function widest(name: string, forms: readonly Form[]): Form {
  const [first] = forms;
  const units = [...new Set(forms.flatMap(({ timeUnit }) => timeUnit ?? []))];
  if (units.length > 1)
    throw new InputError(
      `column ${quote(name)} is a duration in ${units.join(' and in ')}. Write all of the files in one unit.`,
    );
  const all = (test: (form: Form) => boolean | undefined): boolean => forms.every(test);
  // A sparse file such as LIBSVM knows only the highest index that it holds.
  if (all(({ isSparse }) => isSparse))
    return { ...first, name, size: forms.reduce((most, { size = 0 }) => Math.max(most, size), 0) };
  if (all(({ type, size }) => type === first.type && size === first.size))
    return { ...first, name, isSparse: forms.some(({ isSparse }) => isSparse) };
  if (all(({ type }) => NUMERIC.includes(type))) return { name, type: 'double' };
  return { ...forms.find(({ type }) => type === 'string'), name, type: 'string' };
}

/** The widest form, with the type for expressions that holds the values of all of these. */
function common(name: string, forms: readonly Form[]): Form {
  const form = widest(name, forms);
  const note = form.note ?? forms.find((each) => each.note?.endsWith(HIDES_PATHS))?.note;
  return typedAs({ ...form, ...(note && { note }) }, mergedType(forms.map(sqlTypeOf)));
}

function gapWarning(name: string, lacking: readonly ProfiledFile[], count: number): string {
  return (
    `column ${quote(name)} is absent from ${lacking.length} of ${count} files, first from ` +
    `${escapeControls(lacking[0].location)}. Its values there count as missing.`
  );
}

const MOST_WARNINGS = 5;

export function layoutOf(files: readonly ProfiledFile[], types: ReadonlyMap<string, ScalarType>): JoinLayout {
  const { names, places } = matchColumns(files);
  const folders = files.map(({ path }) => folderValuesOf(path));
  const emptyPlaces = files.map(({ profile }) => new Set(profile.empty));
  const sparsePlaces = files.map(({ profile }) => new Set(profile.sparse));
  const origins = files.map((): ColumnOrigin[] => []);
  const asText = files.map((): string[] => []);
  const warnings: string[] = [];

  const forms = [...new Set([...names, ...folders.flatMap((values) => [...values.keys()])])].map((name) => {
    const held = files.flatMap(({ profile }, file) => {
      const place = places[file].get(name);
      if (place === undefined) return [];
      const form: Form = { ...profile.schema[place], isSparse: sparsePlaces[file].has(place) };
      const note =
        form.note && files.length > 1 ? `in ${escapeControls(files[file].path)}, ${form.note}` : form.note;
      return { file, form: note ? { ...form, note } : form, isEmpty: emptyPlaces[file].has(place) };
    });
    const inFolders = folders.map((values, file) =>
      places[file].has(name) ? null : (values.get(name) ?? null),
    );
    const texts = inFolders.filter((text) => text !== null);
    const given = types.get(name);
    const ofFolders: Field[] =
      texts.length === 0 ? [] : [given ? { name, type: given } : folderField(name, texts)];
    const telling = [...held.filter(({ isEmpty }) => !isEmpty).map(({ form }) => form), ...ofFolders];
    const form = common(name, telling.length > 0 ? telling : [held.at(0)?.form ?? { name, type: 'double' }]);

    for (const { file, form: own } of held) {
      // Even an empty column, since its NA is text in a text column.
      if (form.type === 'string' && own.type !== 'string' && rowCountOf(files[file].profile) > 0)
        asText[file].push(own.name);
    }
    places.forEach((ofFile, file) => {
      const place = ofFile.get(name);
      origins[file].push(place === undefined ? inFolders[file] : emptyPlaces[file].has(place) ? null : place);
    });
    const lacking = files.filter(
      ({ profile }, file) => !places[file].has(name) && !folders[file].has(name) && rowCountOf(profile) > 0,
    );
    if (lacking.length > 0 && name !== FAULT_COLUMN) warnings.push(gapWarning(name, lacking, files.length));
    return form;
  });
  const more = warnings.splice(MOST_WARNINGS).length;
  if (more > 0) warnings.push(`${more} more columns are absent from some files.`);
  return { forms, origins, asText, warnings };
}
