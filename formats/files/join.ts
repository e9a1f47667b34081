/* Many files' rows as one table, cut by their position in the whole. Any partition can be made without the others. */
import pMap from 'p-map';
import { InputError } from '../../core/errors.js';
import { PARALLEL_CALLS } from '../../infra/object-store/object-store.js';
import type { Column } from '../../ml/columns/column.js';
import { concat } from '../../ml/columns/concat.js';
import { rowsPerPartition, type Source } from '../../ml/columns/source.js';
import { take } from '../../ml/columns/take.js';
import { buildColumn } from '../../ml/plan/build-column.js';
import { cellsPerRow, fieldsOf, Gauge, inForm, missingColumn, type Form } from '../cutting.js';
import { isPartitionFull } from '../limits.js';
import type { JoinLayout, ProfiledFile } from './layout.js';

/** One partition of one file, and its rows' positions in the whole. */
interface Piece {
  readonly file: number;
  readonly index: number;
  readonly first: number;
  readonly end: number;
  readonly mostLooseBytes: number;
}

function repeated(form: Form, text: string, rows: number): Column {
  const one = buildColumn(form, [text], (_row, message) => {
    throw new InputError(`in a folder's name, ${message}`);
  });
  return take(one, new Int32Array(rows));
}

function conformed(form: Form, column: Column): Column {
  return column.kind === 'sparse' && form.size !== undefined
    ? { ...column, size: form.size }
    : inForm(form, column);
}

export class Join {
  private readonly pieces: Piece[] = [];
  /** A piece that a partition ends in is the one that the next starts in. */
  private last?: { key: string; columns: Column[] };

  constructor(
    files: readonly ProfiledFile[],
    private readonly layout: JoinLayout,
    private readonly open: (file: number) => Source | Promise<Source>,
  ) {
    let first = 0;
    files.forEach(({ profile }, file) => {
      const origins = layout.origins[file];
      const folderBytes = Buffer.byteLength(origins.filter((origin) => typeof origin === 'string').join(''));
      const sparse = new Set(profile.sparse);
      const isDenseHere = (form: Form, place: number): boolean =>
        form.isSparse === true && typeof origins[place] === 'number' && !sparse.has(origins[place]);
      const growth = layout.forms.some(isDenseHere) ? Infinity : 0;
      profile.partitions.forEach(({ rows, looseBytes }, index) => {
        const mostLooseBytes = looseBytes + rows * folderBytes + growth;
        if (rows > 0) this.pieces.push({ file, index, first, end: (first += rows), mostLooseBytes });
      });
    });
  }

  /** Where each partition ends. Rows are loaded only where their text may fill a partition before their number does. */
  async cuts(): Promise<number[]> {
    const cells = cellsPerRow(this.layout.forms);
    const total = this.pieces.at(-1)?.end ?? 0;
    const ends: number[] = [];
    for (let first = 0; first < total; first = ends[ends.length - 1]) {
      const end = Math.min(total, first + rowsPerPartition(cells));
      const pieces = this.piecesIn(first, end);
      const mostBytes = pieces.reduce((sum, { mostLooseBytes }) => sum + mostLooseBytes, 0);
      ends.push(isPartitionFull(0, cells, mostBytes) ? await this.measure(first, pieces, cells) : end);
    }
    return total === 0 ? [0] : ends;
  }

  source(cuts: readonly number[]): Source {
    const { forms } = this.layout;
    return {
      schema: fieldsOf(forms),
      partitionCount: cuts.length,
      load: async (index, places) => {
        const [first, end] = [index === 0 ? 0 : cuts[index - 1], cuts[index]];
        const pieces = this.piecesIn(first, end);
        const loaded = await pMap(pieces, (piece) => this.load(piece, places), {
          concurrency: PARALLEL_CALLS,
        });
        if (pieces.length > 0) this.keep(pieces[pieces.length - 1], places, loaded[pieces.length - 1]);
        const columns = places.map((place, i) => {
          const spans = pieces.map((piece, at) => ({
            column: loaded[at][i],
            first: Math.max(first, piece.first) - piece.first,
            end: Math.min(end, piece.end) - piece.first,
          }));
          return spans.length === 0 ? missingColumn(forms[place], 0) : concat(spans);
        });
        return { index, rows: end - first, columns };
      },
    };
  }

  private piecesIn(first: number, end: number): Piece[] {
    return this.pieces.filter((piece) => piece.first < end && piece.end > first);
  }

  private async measure(first: number, pieces: readonly Piece[], cells: number): Promise<number> {
    const gauge = new Gauge(cells);
    const places = [...this.layout.forms.keys()];
    for (const piece of pieces) {
      if (gauge.isFull) break;
      const columns = await this.load(piece, places);
      this.keep(piece, places, columns);
      gauge.take(columns, Math.max(0, first - piece.first), piece.end - piece.first);
    }
    return first + gauge.rows;
  }

  private keep(piece: Piece, places: readonly number[], columns: Column[]): void {
    this.last = { key: [piece.first, ...places].join(), columns };
  }

  private async load({ file, index, first, end }: Piece, places: readonly number[]): Promise<Column[]> {
    if (this.last?.key === [first, ...places].join()) return this.last.columns;
    const origins = places.map((place) => this.layout.origins[file][place]);
    const ownPlaces = origins.filter((origin) => typeof origin === 'number');
    const own = ownPlaces.length > 0 ? (await (await this.open(file)).load(index, ownPlaces)).columns : [];
    let next = 0;
    return origins.map((origin, i) => {
      const form = this.layout.forms[places[i]];
      if (origin === null) return missingColumn(form, end - first);
      return typeof origin === 'string' ? repeated(form, origin, end - first) : conformed(form, own[next++]);
    });
  }
}
