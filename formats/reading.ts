/* What every reader is given, and what it tells of its work. */
import { z } from 'zod';
import { scalarType, type ScalarType, type Schema } from '../ml/columns/schema.js';
import type { Notation } from '../ml/scoring/preparation.js';
import type { Doubt, Findings, LineRun } from './findings.js';
import type { PartitionStore } from './partition-store.js';

const TEXT_FORMATS = ['csv', 'jsonl', 'json', 'libsvm'] as const;
export type TextFormat = (typeof TEXT_FORMATS)[number];

/** The ones that are detected. */
export const DELIMITERS = [',', ';', '\t', '|'] as const;
export const MOST_FEATURES = 2 ** 26;

/** No header can have this name. */
export const FAULT_COLUMN = '\0fault';

const count = z.int().nonnegative();

export const readOptions = z
  .strictObject({
    format: z.enum(TEXT_FORMATS).describe('The format of a text file. Detected if absent.'),
    encoding: z
      .string()
      .min(1)
      .describe('Such as utf-8, windows-1252, gbk or shift_jis. Detected if absent.'),
    delimiter: z
      .string()
      .regex(/^[\t !#-&*,/:;=@^`|~]$/, 'must be one character, such as a comma, a semicolon, a tab or a bar.')
      .describe('What separates the cells of a CSV row. Detected if absent.'),
    quote: z.enum(['"', "'", '']).describe('What encloses a CSV cell. Empty if cells are never quoted.'),
    escape: z.enum(['"', '\\']).describe('What comes before a quote inside quotes. Detected if absent.'),
    skipRows: count.describe('How many lines come before the table. Titles are detected if absent.'),
    header: z.boolean().describe('Whether the first row holds the column names. Detected if absent.'),
    unitsRow: z.boolean().describe('Whether the row below the header is no data. Detected if absent.'),
    skipRepeatedHeaders: z
      .boolean()
      .describe(
        'Whether a row that repeats the header is no data. If absent, it is left out with a warning.',
      ),
    skipFooter: count.describe(
      'How many rows at the end are no data. A row of totals is detected if absent.',
    ),
    trim: z
      .boolean()
      .describe('Whether unquoted text loses the spaces around it. If absent, only in a padded file.'),
    decimal: z
      .enum(['.', ','])
      .describe('The decimal mark. The other may separate thousands. Detected if absent.'),
    dateOrder: z
      .enum(['dmy', 'mdy'])
      .describe('How to read 01/02/2024. If absent, other dates must show it.'),
    missing: z
      .array(z.string().min(1))
      .describe('More words that stand for no value, in columns of any type.'),
    columnTypes: z
      .record(z.string(), scalarType)
      .describe('Types to use in place of the inferred ones, by column.'),
    numFeatures: z
      .int()
      .min(1)
      .max(MOST_FEATURES)
      .describe('The size of LIBSVM vectors. If absent, the largest index.'),
    zeroBased: z.boolean().describe('Whether LIBSVM indices count from 0, as scikit-learn writes them.'),
    sheet: z
      .union([z.string().min(1), z.int().positive()])
      .describe(
        "A workbook's sheet, by name or by number from 1. If absent, the first visible one that holds anything.",
      ),
  })
  .partial();

export type ReadOptions = z.infer<typeof readOptions>;

/** A row that has no place in the table. */
export interface MalformedRow {
  readonly file: string;
  /** Where the row starts, from 1. */
  readonly line: number;
  readonly cause: string;
  readonly text: string;
}

export interface Watching {
  readonly signal?: AbortSignal;
  /** Both counts start again if the file is read a second time. */
  readonly onProgress?: (read: { bytes: number; rows: number }) => void;
  /** Hears once, at the end, of all that was detected and not given. As options, the guesses read the file alike. */
  readonly onGuesses?: (guesses: ReadOptions) => void;
  /** Takes each malformed row once, and may throw. Without it, the first is an error. */
  readonly onMalformed?: (row: MalformedRow) => void;
  /**
   * A model's inputs, by whose types a text file is to be read. No row is then left out: a last column, FAULT_COLUMN,
   * says what is wrong with a malformed one.
   */
  readonly scoring?: Schema;
  /** That of the model's training data. It settles what a file with the same delimiter, or with none, leaves open. */
  readonly trainedOn?: Notation;
}

/** For the numbers that JSON or a workbook holds as text: the training data's mark, if it was no CSV file either. */
export function trainedDecimal({ trainedOn }: Watching): Notation['decimal'] {
  return trainedOn?.delimiter === undefined ? trainedOn?.decimal : undefined;
}

/** What a format's reader is given. It fills the store, which is its own to clear, and returns the schema. */
export interface ReadContext extends Watching {
  readonly options: ReadOptions;
  /** Columns whose type is given, not inferred. A name that the file lacks is ignored. */
  readonly types: ReadonlyMap<string, ScalarType>;
  readonly store: PartitionStore;
  /** The reader adds to these. */
  readonly findings: Findings;
}

/** What a text format's reader found, once it has filled the store. */
export interface TextTable {
  readonly schema: Schema;
  readonly guesses?: ReadOptions;
  readonly doubts?: readonly Doubt[];
  readonly lines?: LineRun[];
}
