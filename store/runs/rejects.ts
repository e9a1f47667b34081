/* Rows that a run rejects. They are kept with the dataset that lacks them, and gathered into one file for each run. */
import { escapeControls, InputError } from '../../core/errors.js';
import { TemporaryFile } from '../../formats/temporary-file.js';
import type { ObjectStore } from '../../infra/object-store/object-store.js';
import { readAccountPart, writeAccount, type AccountPart, type Rejected } from './accounts.js';
import { runFolder } from './record.js';

const REJECTS = 'rejects.jsonl';

/** Holds any number of rejects, in bounded memory. */
export class RejectsWriter {
  private rows = 0;
  private first?: string;
  private file?: TemporaryFile;

  add(place: string, reject: { readonly cause: string } & Record<string, unknown>): void {
    this.rows++;
    this.first ??= `${place}: ${reject.cause}`;
    (this.file ??= new TemporaryFile()).append(Buffer.from(`${JSON.stringify(reject)}\n`));
  }

  async store(store: ObjectStore, key: string): Promise<Rejected> {
    const { rows, first, file } = this;
    if (!file) return { keys: [], rows };
    try {
      await store.put(key, file.chunks());
    } finally {
      file.close();
    }
    return { keys: [key], rows, first };
  }
}

async function* wholeLines(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let rest = '';
  for await (const chunk of chunks) {
    const text = decoder.decode(chunk, { stream: true });
    const end = text.lastIndexOf('\n') + 1;
    if (end > 0) yield rest + text.slice(0, end);
    rest = end > 0 ? text.slice(end) : rest + text;
  }
}

/**
 * A dataset is known by its content, so its rejects do not name their file. This puts it first in each object. Those of
 * cleaning may be of any file, and give its place in `rejected`.
 */
async function* gathered(
  store: ObjectStore,
  rejected: AccountPart['rejected'],
  hasLines: boolean,
): AsyncGenerator<Uint8Array> {
  for (const { file, keys } of rejected) {
    const named = (_start: string, before: string, part?: string, line = ''): string => {
      const name = part === undefined ? file : rejected.at(Number(part))?.file;
      return `${before}{${name === undefined ? '' : `"file":${JSON.stringify(name)},`}${hasLines ? line : ''}`;
    };
    for (const key of keys)
      for await (const lines of wholeLines(store.stream(key)))
        yield Buffer.from(lines.replace(/(^|\n)\{(?:"part":(\d+),("line":\d+,)?)?/g, named));
  }
}

export const rejectedRows = (rejected: readonly Rejected[]): number =>
  rejected.reduce((sum, { rows }) => sum + rows, 0);

interface Allowance {
  readonly read: number;
  readonly maxMalformed?: number;
}

/** Says that rows were set aside, if any were, and fails if they are more than is allowed. `location` holds them. */
export function rejectsWarning(
  rejected: AccountPart['rejected'],
  { read, maxMalformed = 0 }: Allowance,
  location?: string,
): string | undefined {
  const count = rejectedRows(rejected);
  if (count === 0) return undefined;
  const [{ file, first = '' }] = rejected.filter(({ rows }) => rows > 0);
  const start = `${count} of ${read} rows are malformed`;
  const where = location === undefined ? '' : `They are in ${location}. `;
  const end = `${where}The first is ${escapeControls(file === undefined ? first : `${file}, ${first}`)}`;
  if (count / read <= maxMalformed) return `${start}, and are left out. ${end}`;
  throw new InputError(`${start}, and clean.maxMalformed allows ${maxMalformed} of them. ${end}`);
}

/** A message about rejects, for whoever will not find the run's folder any more. */
export function withoutRejectsFile(message: string, store: ObjectStore, runId: string): string {
  const [before, after] = message.split(`They are in ${runFolder(store, runId).locate('rejects')}`) as [
    string,
    string?,
  ];
  return before + (after?.replace(/^.*?\.jsonl\. /, '') ?? '');
}

/** Writes a step's part of the account and the run's rejects so far, and fails if they are more than is allowed. */
export async function settleAccount(
  store: ObjectStore,
  runId: string,
  step: 'ingest' | 'clean',
  part: AccountPart,
  allowance: Allowance,
): Promise<void> {
  const { rejected } = part;
  const count = rejectedRows(rejected);
  const folder = runFolder(store, runId);
  if (count > 0) {
    // The lines of a topic's events mean nothing to the user.
    const hasLines = (await readAccountPart(store, runId, 'ingest'))?.source?.offsets === undefined;
    await folder.put(REJECTS, gathered(store, rejected, hasLines));
  }
  await writeAccount(store, runId, step, {
    ...part,
    rejects: count > 0 ? folder.locate(REJECTS) : undefined,
  });
  rejectsWarning(rejected, allowance, folder.locate(REJECTS));
}

/** The same for the `number`th of the recipe's other tables, whose rows are no part of the account. Gives a warning. */
export async function settleTableRejects(
  store: ObjectStore,
  runId: string,
  number: number,
  rejected: AccountPart['rejected'],
  allowance: Allowance,
): Promise<string | undefined> {
  if (rejectedRows(rejected) === 0) return undefined;
  const [folder, key] = [runFolder(store, runId), `rejects-table-${number}.jsonl`];
  await folder.put(key, gathered(store, rejected, true));
  return rejectsWarning(rejected, allowance, folder.locate(key));
}
