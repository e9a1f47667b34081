/*
 * Each file becomes a dataset of its own, known by its content, so a file that has not changed is not parsed again.
 * Those are then joined into one, whose partitions are cut as a single file's would be.
 */
import pMap from 'p-map';
import { InputError } from '../../core/errors.js';
import { folderValuesOf } from '../../formats/files/folder-columns.js';
import { Join } from '../../formats/files/join.js';
import type { JoinLayout } from '../../formats/files/layout.js';
import { commonGuesses, PARALLEL_FILES, settle } from '../../formats/files/settle.js';
import { sha256 } from '../../infra/checksum.js';
import type { Source } from '../../ml/columns/source.js';
import { Frame } from '../../ml/frame/frame.js';
import { memoryBudget } from '../../ml/runner/execution.js';
import { toJson } from '../../ml/pipeline/json.js';
import type { TableSource } from '../../recipe/source.js';
import type { StepContext } from '../../runtime/context.js';
import { storeFrame } from '../../runtime/frames.js';
import { spread } from '../../runtime/spread.js';
import type { AccountPart } from '../../store/runs/accounts.js';
import { datasetId, openDataset, type Dataset } from '../../store/datasets/datasets.js';
import { memoize } from '../../store/runs/results.js';
import type { SourceInput } from './source-input.js';
import { storeFile, type FileTask, type IngestSettings, type StoredFile } from './store-file.js';

const BUFFERS_PER_FILE = 8;

const sum = (numbers: readonly number[]): number => numbers.reduce((total, each) => total + each, 0);

/** A reader's buffers may come to several times its file. So only small files, which mostly wait, are read side by side. */
function filesAtOnce(tasks: readonly FileTask[]): number {
  const largest = tasks.reduce((most, { file }) => Math.max(most, file.bytes), 1);
  return Math.max(1, Math.min(PARALLEL_FILES, Math.floor(memoryBudget() / (BUFFERS_PER_FILE * largest))));
}

async function storeFiles(
  context: StepContext,
  tasks: readonly FileTask[],
  settings: IngestSettings,
): Promise<StoredFile[]> {
  const work = tasks.map(({ file, ...adjustment }) => [file.location, file.sha256, adjustment]);
  const parts = await spread(context, {
    name: `read-${sha256(JSON.stringify([work, toJson(settings)])).slice(0, 16)}`,
    count: tasks.length,
    bytes: sum(tasks.map(({ file }) => file.bytes)),
    async run({ first, end }, alone) {
      const failure = new AbortController();
      const signal = AbortSignal.any([alone.signal, failure.signal]);
      const storeOne = (task: FileTask, i: number): Promise<StoredFile | undefined> => {
        const place = tasks.length > 1 ? `file ${first + i + 1} of ${tasks.length}: ` : '';
        return storeFile({ ...alone, signal, report: (text) => alone.report(place + text) }, task, settings);
      };
      const own = tasks.slice(first, end);
      return pMap(own, storeOne, { concurrency: filesAtOnce(own) }).finally(() => failure.abort());
    },
  });
  return parts.flat().filter((file) => file !== undefined);
}

function storeJoin(context: StepContext, files: readonly StoredFile[], layout: JoinLayout): Promise<Dataset> {
  const { store, runId } = context;
  const parts = files.map(({ dataset, path }) => [dataset.id, ...folderValuesOf(path)]);
  if (parts.length === 1 && parts[0].length === 1) return Promise.resolve(files[0].dataset);

  const lineage = { files: parts, types: layout.forms.map(({ type }) => type) };
  const opened: Promise<Source>[] = [];
  const open = (file: number): Promise<Source> =>
    (opened[file] ??= openDataset(store, files[file].dataset).then(({ source }) => source));
  const make = async (): Promise<Frame> => {
    const join = new Join(files, layout, open);
    return Frame.of(
      join.source(await memoize(store, runId, `cuts-${datasetId(lineage)}`, () => join.cuts())),
    );
  };
  return storeFrame(context, lineage, make, sum(files.map(({ dataset }) => dataset.bytes)));
}

export interface TableToRead {
  readonly location: string;
  readonly source: TableSource;
  readonly inputs: readonly SourceInput[];
}

export interface ReadTable extends Required<Pick<AccountPart, 'source' | 'rejected'>> {
  readonly dataset: Dataset;
}

export async function readTable(
  context: StepContext,
  { location, source: { path, topic, since, ...options }, inputs }: TableToRead,
  maxMalformed = 0,
): Promise<ReadTable> {
  const settings = { options, isLenient: maxMalformed > 0 };
  const read = (tasks: readonly FileTask[]): Promise<StoredFile[]> => storeFiles(context, tasks, settings);
  const alone = await read(inputs.map((file) => ({ file })));
  if (alone.length === 0) {
    const remedy =
      since === undefined ? '. Send it some.' : ` since ${since}. Send it some, or reach further back.`;
    throw new InputError(`${location} has no committed events${remedy}`);
  }
  const { files, layout } = await settle(alone, options, read);
  const dataset = await storeJoin(context, files, layout);
  layout.warnings.forEach(context.warn);

  const offsets = inputs.flatMap(({ span }) =>
    span ? { partition: span.partition, first: span.first, end: span.end } : [],
  );
  const extent = offsets.length > 0 ? { offsets } : { files: files.length };
  return {
    dataset,
    source: { location, ...extent, guesses: commonGuesses(files) },
    rejected: files.map((file) => ({ file: file.location, ...file.rejected })),
  };
}
