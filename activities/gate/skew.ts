/* Scores a sample in one batch, as training would, and then each row alone as an event, and says how the two differ. */
import { errorText, quote } from '../../core/errors.js';
import { rethrowOutOfMemory } from '../../core/out-of-memory.js';
import { parseRowJson } from '../../ml/spelling/row-json.js';
import type { Column, Partition } from '../../ml/columns/column.js';
import { namesOf, type Schema } from '../../ml/columns/schema.js';
import { take } from '../../ml/columns/take.js';
import { getOwn, valueReader, type Value } from '../../ml/columns/values.js';
import { buildColumn } from '../../ml/plan/build-column.js';
import { Notices } from '../../ml/scoring/notices.js';
import type { Scorer } from '../../ml/scoring/scorer.js';
import { matchNames } from '../../ml/spelling/names.js';
import type { EventSample } from './source-sample.js';

/** A custom stage may sum in another order. */
const TOLERANCE = 1e-9;

export interface Scorers {
  /** The run's own fit, which takes columns as the reader left them. */
  readonly batch: Scorer;
  /** The version, as a scorer loads it. */
  readonly served: Scorer;
}

export interface Skew {
  /** The training rows among the sample. */
  readonly compared: number;
  readonly differing: number;
  readonly first?: string;
}

/** A vector may be dense in a batch and sparse alone, so it goes by its entries that are not 0. */
function entriesOf(value: object): [string, unknown][] {
  const { indices, values } = value as { indices?: unknown; values?: unknown };
  const entries: [string, unknown][] =
    Array.isArray(indices) && Array.isArray(values)
      ? indices.map((index, at) => [String(index), values[at]])
      : Object.entries(value);
  return entries.filter(([, entry]) => entry !== 0);
}

function agree(left: unknown, right: unknown): boolean {
  if (left === right || Object.is(left, right)) return true;
  if (typeof left === 'number' && typeof right === 'number')
    return Math.abs(left - right) <= TOLERANCE * Math.min(Math.abs(left), Math.abs(right));
  if (typeof left !== 'object' || typeof right !== 'object' || left === null || right === null) return false;
  if (left instanceof Date) return Number(left) === Number(right);
  const [ours, theirs] = [left, right].map(entriesOf);
  return (
    ours.length === theirs.length &&
    ours.every(([key, entry], i) => key === theirs[i][0] && agree(entry, theirs[i][1]))
  );
}

/** The sample's rows with the columns of the whole source, of which one file may lack some or have other types. */
export function inSchema(schema: Schema, { schema: own, rows, folders = {} }: EventSample): Partition {
  const matches = matchNames(namesOf(schema), namesOf(own));
  const places = new Map(own.map(({ name }, place) => [name, place]));
  const columns = schema.map((field): Column => {
    const place = places.get(matches.get(field.name) ?? field.name);
    if (place !== undefined && own[place].type === field.type && own[place].size === field.size)
      return rows.columns[place];
    const read =
      place === undefined ? () => getOwn(folders, field.name) : valueReader(rows.columns[place], own[place]);
    return buildColumn(
      field,
      Array.from({ length: rows.rows }, (_, row) => read(row)),
      () => undefined,
    );
  });
  return { ...rows, columns };
}

/** Why an event differs from its row: an input that is read otherwise, or else a stage that answers otherwise. */
function cause(
  { served }: Scorers,
  event: object,
  inputs: readonly Value[],
  outputs: readonly Value[],
): string | undefined {
  const [outcome] = served.scoreRows([event]);
  const output = served.outputs.findIndex(
    ({ name }, i) => outcome.error === undefined && !agree(outputs[i], outcome.prediction[name]),
  );
  if (outcome.error === undefined && output < 0) return undefined;

  const unread = new Set<string>();
  const columns = served.reader.fromRows([event], (_row, message) => unread.add(message));
  const read = columns.map((column, i) => valueReader(column, served.inputs[i])(0));
  const input = read.findIndex((value, i) => !agree(inputs[i], value));
  if (input >= 0) {
    const { name } = served.inputs[input];
    const given =
      served.reader.pickerOf(input)(event) ??
      getOwn(event, matchNames([name], Object.keys(event)).get(name) ?? name);
    return (
      `column ${quote(name)} holds ${quote(given)}, which is ${quote(inputs[input])} in training and ` +
      `${unread.size > 0 ? 'cannot be read' : quote(read[input])} in an event. Write that column alike in every row and file, ` +
      'or say how in source, with decimal, dateOrder, trim or columnTypes'
    );
  }
  const row = quote(Object.fromEntries(served.inputs.map(({ name }, i) => [name, inputs[i]])));
  const remedy =
    "Make each custom stage's result depend on its row and its fit alone, and not on other rows, the time or chance";
  if (outcome.error !== undefined)
    return `the row ${row} is scored in a batch, and fails alone (${outcome.error}) ${remedy}`;
  const { name } = served.outputs[output];
  return `for the row ${row}, column ${quote(name)} is ${quote(outputs[output])} in a batch and ${quote(outcome.prediction[name])} alone. ${remedy}`;
}

/** `inputs` are the sample's, for the batch. A row that is `dropped`, or that the batch cannot score, is no training row. */
export function skewIn(
  scorers: Scorers,
  sample: EventSample,
  inputs: Partition,
  dropped: ReadonlySet<number>,
  windowsOf?: (row: number) => object,
): Skew {
  const { batch } = scorers;
  const { columns, errors } = batch.scorePartition(batch.inputs, inputs);
  const inputReaders = inputs.columns.map((column, i) => valueReader(column, batch.inputs[i]));
  const outputReaders = columns.map((column, i) => valueReader(column, batch.outputs[i]));

  function causeAt(row: number, json: string): string | undefined {
    try {
      const event = { ...sample.folders, ...(parseRowJson(json) as object), ...windowsOf?.(row) };
      const [given, expected] = [inputReaders, outputReaders].map((readers) =>
        readers.map((read) => read(row)),
      );
      return cause(scorers, event, given, expected);
    } catch (error) {
      // The scorer would make a dead letter of it. A failed allocation is the worker's fault, and not the model's.
      rethrowOutOfMemory(error);
      return `the event ${quote(json)} fails (${errorText(error)}). Correct it, or the stage that fails`;
    }
  }

  /** Nor is one with a category that the fit never saw, which an event may well be refused for. */
  function isUnseen(row: number): boolean {
    const notices = new Notices();
    const alone = inputs.columns.map((column) => take(column, Int32Array.of(row)));
    batch.scorePartition(batch.inputs, { index: 0, rows: 1, columns: alone }, undefined, notices);
    return notices.unseen.size > 0;
  }

  const causes = sample.events.flatMap((json, row) => {
    if (json === null || errors[row] !== null || dropped.has(row)) return [];
    const found = causeAt(row, json);
    return found !== undefined && isUnseen(row) ? [] : [found];
  });
  const differing = causes.filter((found) => found !== undefined);
  return { compared: causes.length, differing: differing.length, first: differing.at(0) };
}
