/*
 * A CSV file is read by a plan that its first rows suggest. Nearly always the plan holds, and one pass is all. When a
 * late cell overturns it, the pass goes on only to learn about the other columns, and the next pass stores them.
 */
import { InputError } from '../../core/errors.js';
import { asNumbers, type Column } from '../../ml/columns/column.js';
import type { Schema } from '../../ml/columns/schema.js';
import { take } from '../../ml/columns/take.js';
import { textColumn } from '../../ml/columns/text.js';
import { PartitionFiller } from '../cutting.js';
import { noteLine, type LineRun } from '../findings.js';
import { givenTypes } from '../forced-type.js';
import { changedWhileRead } from '../limits.js';
import type { ReadContext, ReadOptions, TextTable } from '../reading.js';
import { FAULT_FIELD, faultText, Rejects, type Fault } from '../text/malformed.js';
import type { TextInput } from '../text/text-input.js';
import { parseBlock, type ParsedBlock, type BlockPlan, type Revision } from './block.js';
import { Evidence } from './evidence.js';
import { findLayout, type CsvLayout } from './layout.js';
import { parsedBlocks } from './parsed-blocks.js';
import { countRepeats, withoutRepeats } from './repeated-header.js';
import { withSqlTypes } from './sql-types.js';
import { holdsSum } from './total-row.js';
import { Typing } from './typing.js';

/** One to learn the types, and one more for each if a last row proves to be no total. */
const MOST_PASSES = 4;

interface Pass {
  /** Rows, malformed rows and a total: the same in each pass. */
  readonly records: number;
  readonly total: readonly string[] | undefined;
  readonly lines: LineRun[];
}

/** A block's rows with the broken ones among them, and last the column that says what is wrong with each. */
function withFaults({ rows, columns, faults }: ParsedBlock, line: number): [rows: number, columns: Column[]] {
  const places: number[] = [];
  const texts: (string | null)[] = [];
  let next = 0;
  const keepUpTo = (end: number): void => {
    while (next < end) texts[places.push(next++) - 1] = null;
  };
  for (const fault of faults) {
    keepUpTo(fault.row);
    places.push(fault.isMisfit ? next++ : -1);
    texts.push(faultText({ ...fault, line: line + fault.line }));
  }
  keepUpTo(rows);
  const order = Int32Array.from(places);
  const placed = order.length > rows ? columns.map((column) => take(column, order)) : columns;
  return [order.length, [...placed, textColumn(texts)]];
}

/** A block tells the lines of its rows only if each of its records is one line, and it has no blank one. */
function noteLines(
  runs: LineRun[],
  { rows, lines, faults }: ParsedBlock,
  firstRow: number,
  line: number,
): void {
  if (lines !== rows + faults.length) {
    noteLine(runs, firstRow, undefined);
    return;
  }
  noteLine(runs, firstRow, line);
  faults.forEach((fault, i) => noteLine(runs, firstRow + fault.line - i, line + fault.line + 1));
}

/** Reads a file by one layout. */
class TableReader {
  private readonly typing: Typing;
  private plan: BlockPlan;

  constructor(
    private readonly input: TextInput,
    private readonly reading: ReadContext,
    private readonly layout: CsvLayout,
    private readonly rejects: Rejects,
  ) {
    const { options, scoring } = reading;
    const { names, shape } = layout;
    const given = givenTypes(names, reading);
    const columns = names.map((name) => new Evidence(name, given.get(name)));
    this.typing = new Typing(columns, shape.dialect.delimiter, options, reading.trainedOn);
    this.plan = {
      ...shape,
      columns: this.typing.plans(),
      missing: options.missing ?? [],
      skipFooter: options.skipFooter,
      mayBeBackslashed:
        options.escape === undefined && shape.dialect.escape !== '\\' && shape.dialect.quote !== '',
      keepsMisfits: scoring !== undefined,
    };
  }

  async read(): Promise<TextTable | Revision> {
    const { typing, layout } = this;
    const revision = this.readFirstRows();
    if (revision) return revision;

    let records: number | undefined;
    for (let count = 0; count < MOST_PASSES; count++) {
      const planned = this.plan.columns;
      const pass = await this.pass();
      if (typeof pass === 'string') return pass;
      if ((records ??= pass.records) !== pass.records) break;

      const verdicts = typing.verdicts();
      for (const { refusal } of verdicts) if (refusal) throw refusal;
      const schema = this.withFaultField(verdicts.map(({ field }) => field));
      if (!verdicts.every((verdict, place) => typing.holds(planned[place], verdict, place))) {
        this.plan = { ...this.plan, columns: verdicts.map(({ plan }) => plan) };
      } else if (pass.total && !(await holdsSum(pass.total, this.reading.store.source(schema)))) {
        this.plan = { ...this.plan, skipFooter: 0 };
      } else {
        return {
          schema: await withSqlTypes(this.reading.store.source(schema), typing.columns),
          guesses: { ...layout.guesses, ...(pass.total && { skipFooter: 1 }), ...typing.guesses(verdicts) },
          doubts: [...layout.doubts, ...typing.doubts(verdicts, layout.sample)],
          lines: pass.lines,
        };
      }
    }
    throw changedWhileRead();
  }

  private withFaultField(schema: Schema): Schema {
    return this.reading.scoring ? [...schema, FAULT_FIELD] : schema;
  }

  private readFirstRows(): Revision | undefined {
    const { typing, layout } = this;
    const { columns, sightings, faults, revision } = parseBlock(
      layout.firstRows.bytes,
      this.plan,
      layout.firstRows.isLast,
    );
    if (revision) return revision;
    this.reject(faults, layout.line);
    typing.columns.forEach((evidence, place) => {
      if (evidence.isText) return;
      const values = asNumbers(columns[place]).reduce(
        (count, value) => count + Number(!Number.isNaN(value)),
        0,
      );
      evidence.addFirst(sightings[place], layout.line, values);
    });
    this.plan = { ...this.plan, columns: typing.plans() };
    return undefined;
  }

  private reject(faults: readonly Fault[], firstLine: number): void {
    if (this.reading.scoring) return;
    for (const fault of faults)
      this.rejects.add(firstLine + fault.line, { ...fault, line: firstLine + fault.line });
  }

  private async pass(): Promise<Pass | Revision> {
    const { input, typing } = this;
    const { store, scoring } = this.reading;
    store.clear();
    const forms = this.plan.columns.map(
      ({ name, isText }) => ({ name, type: isText ? 'string' : 'double' }) as const,
    );
    let filler: PartitionFiller | undefined = new PartitionFiller(this.withFaultField(forms), store);
    let [rows, rejected] = [0, 0];
    let total: Pass['total'];
    const lines: LineRun[] = [];

    for await (const { block, line, release } of parsedBlocks(input, this.layout, () => this.plan)) {
      if (block.revision) return block.revision;
      this.reject(block.faults, line);
      rejected += block.faults.filter(({ isMisfit }) => !(scoring && isMisfit)).length;
      typing.columns.forEach((evidence, place) => evidence.add(block.sightings[place], line));
      if (typing.columns.some(({ isText }, place) => isText && !this.plan.columns[place].isText)) {
        filler = undefined;
        store.clear();
        const columns = this.plan.columns.map((plan, place) =>
          typing.columns[place].isText ? { ...plan, isText: true } : plan,
        );
        this.plan = { ...this.plan, columns };
      }
      if (!filler) release();
      else if (scoring) filler.add(...withFaults(block, line), release);
      else filler.add(block.rows, block.columns, release);
      total = block.total;
      noteLines(lines, block, rows, line);
      await input.pause((rows += block.rows));
    }
    filler?.finish();
    return { records: rows + rejected + (total ? 1 : 0), total, lines };
  }
}

async function readTable(
  input: TextInput,
  reading: ReadContext,
  rejects: Rejects,
): Promise<[TextTable, CsvLayout]> {
  let options: ReadOptions = reading.options;
  let keepsUnnamed = false;
  const keepsDoubtful = reading.scoring !== undefined;
  // Neither revision can be called for twice.
  for (;;) {
    const layout = await findLayout(input, options, { keepsUnnamed, keepsDoubtful });
    const outcome = await new TableReader(input, reading, layout, rejects).read();
    if (outcome === 'backslashes') options = { ...options, escape: '\\' };
    else if (outcome === 'unnamedColumns') keepsUnnamed = true;
    else return [outcome, layout];
  }
}

export async function readCsv(input: TextInput, reading: ReadContext): Promise<TextTable> {
  const rejects = new Rejects(input.name, reading);
  const [table, { header, start }] = await readTable(input, reading, rejects);
  const { skipRepeatedHeaders } = reading.options;
  // Scoring gives a row for each row.
  if (!header || !(skipRepeatedHeaders ?? !reading.scoring)) return table;
  const repeats = await countRepeats(header, reading.store.source(table.schema));
  if (repeats === 0) return table;

  const blanked = new Set<number>();
  await input.rewrite((chunks) => withoutRepeats(chunks, header, start, blanked));
  const [again] = await readTable(input, reading, rejects);
  if (blanked.size !== repeats)
    throw new InputError(
      'its header is repeated among its rows, and not always written alike. Remove the repeats, or set skipRepeatedHeaders to false if they are data.',
    );
  if (skipRepeatedHeaders) return again;
  const warning =
    `${repeats === 1 ? 'a row that repeats the header was' : `${repeats} rows that repeat the header were`} left out. ` +
    'Set skipRepeatedHeaders to true if that is right, or to false if such a row is data.';
  const guesses = { ...again.guesses, skipRepeatedHeaders: true };
  return { ...again, guesses, doubts: [...(again.doubts ?? []), { warning }] };
}
