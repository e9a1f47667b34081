/* Many small tables, made as they are needed, and swept in turn. */
import { RecordTable, TABLES, tableOf } from './record-table.js';
import type { SnapshotReader, SnapshotWriter } from './snapshot.js';

export class Tables {
  private readonly tables = new Array<RecordTable | undefined>(TABLES).fill(undefined);
  private next = 0;
  private readonly records: number[] = [];
  /** What `prefetch` read. It is kept only so that the compiler keeps the reads. */
  private touched = 0;

  constructor(private readonly bodyWords: Int32Array) {}

  get count(): number {
    return this.tables.reduce((sum, table) => sum + (table?.count ?? 0), 0);
  }

  get bytes(): number {
    return this.tables.reduce((sum, table) => sum + 8 + (table?.bytes ?? 0), 0);
  }

  /**
   * Brings into the cache what finding these hashes will read. A look-up waits for memory twice, once after the other,
   * whereas the reads of each loop here do not depend on each other, and so overlap.
   */
  readonly prefetch = (hashes: Int32Array, count: number): void => {
    const { records } = this;
    let { touched } = this;
    for (let at = 0; at < count; at++) touched ^= this.existing(hashes[at])?.firstSlotOf(hashes[at]) ?? 0;
    for (let at = 0; at < count; at++)
      records[at] = this.existing(hashes[at])?.likelyRecordOf(hashes[at]) ?? 0;
    for (let at = 0; at < count; at++) touched ^= this.existing(hashes[at])?.touch(records[at]) ?? 0;
    this.touched = touched;
  };

  existing(hash: number): RecordTable | undefined {
    return this.tables[tableOf(hash)];
  }

  for(hash: number): RecordTable {
    return (this.tables[tableOf(hash)] ??= new RecordTable(this.bodyWords));
  }

  /** Hands over the next tables that hold a time before `dueMs`, until `sweep` has said that it went through `words`. */
  sweepDue(dueMs: number, words: number, sweep: (table: RecordTable) => number): void {
    for (let seen = 0, left = words; seen < TABLES && left > 0; seen++) {
      const table = this.tables[this.next];
      if (table && table.oldestMs < dueMs) {
        table.oldestMs = Infinity;
        left -= sweep(table);
        if (table.count === 0) this.tables[this.next] = undefined;
      }
      this.next = (this.next + 1) % TABLES;
    }
  }

  save(writer: SnapshotWriter): void {
    writer.numbers(this.tables.filter(Boolean).length);
    this.tables.forEach((table, place) => {
      if (table) writer.numbers(place);
      table?.save(writer);
    });
  }

  load(reader: SnapshotReader): void {
    for (let left = reader.number(); left > 0; left--)
      (this.tables[reader.number()] = new RecordTable(this.bodyWords)).load(reader);
  }
}
