import type { Command } from 'commander';
import { escapeControls, quote } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import type { ReadOptions } from '../../formats/read.js';
import type { ColumnSummary, Summary } from '../../ml/frame/describe.js';
import type { Frame } from '../../ml/frame/frame.js';
import { JSON_FLAG } from '../flags.js';
import { examples } from '../help.js';
import { addInputFlags, readInput, type InputFlags } from '../input.js';
import { createProgress } from '../progress.js';

interface Flags extends InputFlags {
  json?: boolean;
}

interface Description extends Summary {
  columns: (ColumnSummary & { note?: string })[];
  /** What was detected, as a recipe's `source` would give it. */
  guesses: ReadOptions;
}

const HEADINGS: readonly Exclude<keyof ColumnSummary, 'leaves'>[] = [
  'name',
  'type',
  'nulls',
  'mean',
  'stddev',
  'min',
  'max',
  'distinct',
  'top',
  'size',
];

/** Any further leaves are listed with no statistics. */
const MOST_MEASURED = 200;

/** The columns, with the statistics that their leaves would have as a recipe's columns. */
async function withMeasuredLeaves(
  frame: Frame,
  columns: ColumnSummary[],
  { missing }: Flags,
): Promise<ColumnSummary[]> {
  const [{ parsePath }, { withPaths }] = await Promise.all([
    import('../../ml/columns/path.js'),
    import('../../ml/plan/paths.js'),
  ]);
  const names = columns.flatMap(({ leaves = [] }) => leaves.map(({ name }) => name));
  const measurable = names.filter((name) => !parsePath(name).includes('*')).slice(0, MOST_MEASURED);
  const paths = withPaths(frame.schema, measurable, missing);
  if (paths.columns.length === 0) return columns;
  const measured = await frame.with(paths).select(paths.columns).describe();
  const byName = new Map(measured.columns.map((leaf) => [leaf.name, leaf]));
  return columns.map((column) => ({
    ...column,
    leaves: column.leaves?.map((leaf) => byName.get(leaf.name) ?? leaf),
  }));
}

async function summarise(file: string, flags: Flags): Promise<Description> {
  const progress = createProgress();
  try {
    let guesses: ReadOptions = {};
    const frame = await readInput(file, flags, progress, { onGuesses: (made) => (guesses = made) });
    progress.update('computing the statistics');
    const { rows, columns: own } = await frame.describe();
    const columns = await withMeasuredLeaves(frame, own, flags);
    return {
      rows,
      columns: columns.map((column, i) => ({ ...column, note: frame.schema[i].note })),
      guesses,
    };
  } finally {
    progress.stop();
  }
}

async function asTable({ rows, columns, guesses }: Description): Promise<string> {
  const { formatTable } = await import('../../ml/columns/table.js');
  const total = `${counted(rows, 'row')}, ${counted(columns.length, 'column')}`;
  const lines = columns.flatMap((column): Partial<ColumnSummary>[] => [column, ...(column.leaves ?? [])]);
  const headings = HEADINGS.filter((heading) => lines.some((column) => column[heading] !== undefined));
  const cells = lines.map((column) => headings.map((heading) => column[heading]));
  const notes = columns.flatMap(({ name, note }) =>
    note ? `Column ${quote(name)} is text because ${note}` : [],
  );
  if (Object.keys(guesses).length > 0) notes.push(`Detected: ${escapeControls(JSON.stringify(guesses))}`);
  return [total, columns.length > 0 && formatTable(headings, cells), notes.join('\n')]
    .filter(Boolean)
    .join('\n\n');
}

function asJson(summary: Summary): string {
  // JSON has no infinity, and null would read as no value.
  const spelled = (_key: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isFinite(value) ? String(value) : value;
  return JSON.stringify(summary, spelled, 2);
}

export function addDescribeCommand(program: Command): void {
  addInputFlags(program.command('describe'))
    .description("show a file's columns, with their types, missing values and statistics")
    .argument('<file>', 'a file, folder or glob, an s3:// URL, or - for standard input')
    .option(...JSON_FLAG)
    .addHelpText(
      'after',
      examples(
        'millrace describe examples/penguins/penguins.csv',
        'millrace describe sales.csv --decimal , --date-order dmy --json',
      ),
    )
    .action(async (file: string, flags: Flags) => {
      const summary = await summarise(file, flags);
      process.stdout.write(`${flags.json ? asJson(summary) : await asTable(summary)}\n`);
    });
}
