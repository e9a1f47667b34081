/* The files that the contenders read. Each is written when it is first wanted. */
import { execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { writeRows } from '../../formats/write.js';
import { asNumbers, asVectors, type Partition } from '../../ml/columns/column.js';
import type { Frame } from '../../ml/frame/frame.js';
import { FEATURES, generate } from '../data.js';
import { documents } from './documents.js';

export type Table = 'vectors' | 'grown' | 'columns' | 'text' | 'flights' | 'payments' | 'penguins';

export const FEATURE_NAMES = Array.from({ length: FEATURES }, (_, slot) => `f${slot}`);
/** The table `grown` is `vectors` this many times over, so that a fit takes the same steps on both. */
export const GROWTH = 10;
const ROWS_PER_DOCUMENT = 10;

const DECIMALS = 1e5;

const beside = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

async function* repeated(frame: Frame, times: number): AsyncGenerator<Partition> {
  for (let time = 0; time < times; time++) yield* frame.partitions();
}

async function* csvOf(frame: Frame): AsyncGenerator<string> {
  yield `${FEATURE_NAMES.join()},label\n`;
  for await (const { rows, columns } of frame.partitions()) {
    const features = asVectors(columns[0]).values.map((value) => Math.round(value * DECIMALS) / DECIMALS);
    const labels = asNumbers(columns[1]);
    const line = (row: number): string =>
      `${features.subarray(row * FEATURES, (row + 1) * FEATURES).join()},${labels[row]}\n`;
    yield Array.from({ length: rows }, (_, row) => line(row)).join('');
  }
}

export class Tables {
  private readonly paths = new Map<Table, string>([
    ['penguins', beside('../../examples/penguins/penguins.csv')],
  ]);
  private generated?: Frame;

  constructor(
    private readonly folder: string,
    private readonly rows: number,
    private readonly python: () => Promise<string>,
  ) {}

  async pathOf(table: Table): Promise<string> {
    const path = this.paths.get(table) ?? (await this.write(table));
    this.paths.set(table, path);
    return path;
  }

  private get frame(): Frame {
    return (this.generated ??= generate(this.rows, FEATURES));
  }

  private async write(table: Table): Promise<string> {
    const isArrow = table === 'vectors' || table === 'grown';
    const path = join(
      this.folder,
      `${table}.${isArrow ? 'arrow' : table === 'payments' ? 'parquet' : 'csv'}`,
    );
    if (table === 'flights' || table === 'payments') {
      await promisify(execFile)(await this.python(), [beside(`${table}.py`), path, String(this.rows)]);
    } else if (isArrow) {
      const partitions = repeated(this.frame, table === 'grown' ? GROWTH : 1);
      await writeFile(path, writeRows('arrow', this.frame.schema, partitions));
    } else {
      await writeFile(path, table === 'text' ? documents(this.rows / ROWS_PER_DOCUMENT) : csvOf(this.frame));
    }
    return path;
  }
}
