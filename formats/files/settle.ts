/* Each file is read alone, and then those again that the others show to have been misjudged. */
import { escapeControls, InputError, quoteAll } from '../../core/errors.js';
import { typedAs } from '../../ml/columns/sql-fields.js';
import { fileWarnings } from '../findings.js';
import type { ReadOptions } from '../reading.js';
import { layoutOf, type JoinLayout, type ProfiledFile } from './layout.js';

/** How many files one process reads at a time. It hides the wait for small ones, and each takes a reader's buffers. */
export const PARALLEL_FILES = 4;

export interface ReadFile extends ProfiledFile {
  readonly guesses: ReadOptions;
}

/** What a file's next reading must do otherwise. */
export interface Adjustment {
  readonly asText?: readonly string[];
  readonly options?: ReadOptions;
}

/** Those that one file can settle for another. */
const SHARED = ['escape', 'decimal', 'dateOrder'] as const;
const SAME_IN_ALL = ['encoding', 'decimal', 'dateOrder'] as const;

function isInDoubt({ guesses, profile }: ReadFile, option: (typeof SHARED)[number]): boolean {
  // A file of the first twelve days of a month cannot tell day from month, and says so in a note.
  if (option === 'dateOrder')
    return !guesses.dateOrder && profile.schema.some(({ note }) => note !== undefined);
  return profile.findings?.doubts.some((doubt) => doubt.option === option) ?? false;
}

/** For each file, what it left in doubt and the others prove otherwise. */
function lessons(files: readonly ReadFile[]): (Adjustment | undefined)[] {
  const learned = files.map((): [string, string][] => []);
  for (const option of SHARED) {
    // Another delimiter means another writer, whose numbers and quotes prove nothing.
    const kindOf = ({ guesses }: ReadFile): unknown => option === 'dateOrder' || guesses.delimiter;
    const proved = new Map<unknown, string | undefined>();
    for (const file of files) {
      const [kind, value] = [kindOf(file), file.guesses[option]];
      if (value === undefined || isInDoubt(file, option)) continue;
      proved.set(kind, !proved.has(kind) || proved.get(kind) === value ? value : undefined);
    }
    files.forEach((file, i) => {
      const value = proved.get(kindOf(file));
      if (value !== undefined && value !== file.guesses[option] && isInDoubt(file, option))
        learned[i].push([option, value]);
    });
  }
  return learned.map((entries) =>
    entries.length > 0 ? { options: Object.fromEntries(entries) } : undefined,
  );
}

/** The guesses that hold for every file that made one. */
export function commonGuesses(files: readonly ReadFile[]): ReadOptions {
  const common = new Map<string, unknown>();
  for (const [key, value] of files.flatMap(({ guesses }) => Object.entries(guesses))) {
    const agrees = !common.has(key) || JSON.stringify(common.get(key)) === JSON.stringify(value);
    common.set(key, agrees ? value : undefined);
  }
  return Object.fromEntries([...common].filter(([, value]) => value !== undefined));
}

function disagreements(files: readonly ReadFile[]): string[] {
  return SAME_IN_ALL.flatMap((option) => {
    // Unicode is never a guess, and says nothing of an older file's code page.
    const telling = files.filter(({ guesses }) => guesses[option]?.startsWith('utf') === false);
    const other = telling.find(({ guesses }) => guesses[option] !== telling[0].guesses[option]);
    if (!other) return [];
    const [one, another] = [telling[0], other].map(
      ({ location, guesses }) => `${escapeControls(location)} with ${option} "${guesses[option] ?? ''}"`,
    );
    return `the files are not read alike: ${one}, and ${another}. If they are written alike, set ${option}.`;
  });
}

/** A file that is read again as text no longer tells that it held numbers, as beside another's long ids. */
function withTypesOf(first: JoinLayout, layout: JoinLayout): JoinLayout {
  const types = new Map(first.forms.map(({ name, sqlType }) => [name, sqlType]));
  return {
    ...layout,
    forms: layout.forms.map((form) => typedAs(form, form.sqlType ?? types.get(form.name))),
  };
}

export async function settle<File extends ReadFile>(
  read: readonly File[],
  given: ReadOptions,
  readAgain: (tasks: readonly (Adjustment & { file: File })[]) => Promise<File[]>,
): Promise<{ files: readonly File[]; layout: JoinLayout }> {
  const types = new Map(Object.entries(given.columnTypes ?? {}));
  let files = read;
  async function adjust(adjustments: readonly (Adjustment | undefined)[]): Promise<void> {
    const tasks = files.flatMap((file, i) => (adjustments[i] ? { file, ...adjustments[i] } : []));
    if (tasks.length === 0) return;
    const again = new Map((await readAgain(tasks)).map((file, i) => [tasks[i].file, file]));
    files = files.map((file) => again.get(file) ?? file);
  }

  const taught = lessons(read);
  await adjust(taught);
  let layout = layoutOf(files, types);
  const before = files;
  await adjust(layout.asText.map((asText, i) => (asText.length > 0 ? { ...taught[i], asText } : undefined)));
  if (files !== before) layout = withTypesOf(layout, layoutOf(files, types));

  const misfit = layout.asText.findIndex((names) => names.length > 0);
  if (misfit < 0) {
    const ofFiles = fileWarnings(
      files.map(({ location, profile }) => ({ location, findings: profile.findings })),
    );
    return {
      files,
      layout: { ...layout, warnings: [...ofFiles, ...layout.warnings, ...disagreements(files)] },
    };
  }
  throw new InputError(
    `${escapeControls(files[misfit].location)}: the other files hold another type under ${quoteAll(layout.asText[misfit])}. ` +
      'Write all of the files alike.',
  );
}
