/** A FlatBuffers table. Unlike the library's, it throws when an offset leads out of the bytes. */
export class FlatTable {
  private readonly at: number;

  /** `pointer` is where the table's offset lies. */
  constructor(
    private readonly bytes: Buffer,
    pointer: number,
  ) {
    this.at = this.follow(pointer);
  }

  has(place: number): boolean {
    return this.find(place) !== undefined;
  }

  integer(place: number, size: 1 | 2 | 4 | 8, ifAbsent = 0): number {
    const at = this.find(place);
    if (at === undefined) return ifAbsent;
    return size === 8 ? this.word(at) : this.bytes.readIntLE(at, size);
  }

  table(place: number): FlatTable {
    const at = this.find(place);
    if (at === undefined) throw new Error('its metadata is incomplete');
    return new FlatTable(this.bytes, at);
  }

  text(place: number): string {
    const { start, length } = this.vector(place, 1);
    return this.bytes.toString('utf8', start, start + length);
  }

  tables(place: number): FlatTable[] {
    const { start, length } = this.vector(place, 4);
    return Array.from({ length }, (_, index) => new FlatTable(this.bytes, start + 4 * index));
  }

  integers(place: number): number[] {
    const { start, length } = this.vector(place, 4);
    return Array.from({ length }, (_, index) => this.bytes.readInt32LE(start + 4 * index));
  }

  /** The 64-bit words of a vector of structs, end to end. */
  words(place: number, perStruct: number): number[] {
    const { start, length } = this.vector(place, 8 * perStruct);
    return Array.from({ length: length * perStruct }, (_, index) => this.word(start + 8 * index));
  }

  private word(at: number): number {
    return this.bytes.readUInt32LE(at) + 2 ** 32 * this.bytes.readInt32LE(at + 4);
  }

  private follow(pointer: number): number {
    return pointer + this.bytes.readUInt32LE(pointer);
  }

  private find(place: number): number | undefined {
    const places = this.at - this.bytes.readInt32LE(this.at);
    const entry = 4 + 2 * place;
    const offset = entry < this.bytes.readUInt16LE(places) ? this.bytes.readUInt16LE(places + entry) : 0;
    return offset === 0 ? undefined : this.at + offset;
  }

  private vector(place: number, itemBytes: number): { start: number; length: number } {
    const pointer = this.find(place);
    if (pointer === undefined) return { start: 0, length: 0 };
    const start = this.follow(pointer) + 4;
    const length = this.bytes.readUInt32LE(start - 4);
    if (start + length * itemBytes > this.bytes.length) throw new Error('its metadata is cut short');
    return { start, length };
  }
}
