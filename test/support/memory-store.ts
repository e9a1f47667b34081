import { buffer } from 'node:stream/consumers';
import { sha256 } from '../../infra/checksum.js';
import { holds } from '../../infra/object-store/object-store.js';

/** For tests that make hundreds of runs, which would spend their time flushing a disk. */
export class MemoryStore {
  constructor(private readonly objects = new Map()) {}

  copy() {
    return new MemoryStore(new Map(this.objects));
  }
  locate(key = '') {
    return `memory/${key}`;
  }
  async get(key) {
    const bytes = this.objects.get(key);
    return bytes && { bytes: Buffer.from(bytes), tag: sha256(bytes) };
  }
  async *stream(key) {
    yield this.objects.get(key);
  }
  async has(key) {
    return this.objects.has(key);
  }
  async put(key, content) {
    this.objects.set(key, content instanceof Uint8Array ? Buffer.from(content) : await buffer(content));
  }
  async create(key, bytes) {
    if (!this.objects.has(key)) this.objects.set(key, Buffer.from(bytes));
    return holds(this, key, bytes);
  }
  async swap(key, bytes, tag) {
    if (sha256(this.objects.get(key)) !== tag) return false;
    this.objects.set(key, Buffer.from(bytes));
    return true;
  }
  async list(prefix) {
    return [...new Set(this.below(prefix).map((key) => key.slice(prefix.length + 1).split('/')[0]))];
  }
  async delete(key) {
    this.objects.delete(key);
  }
  async deleteBelow(prefix) {
    for (const key of this.below(prefix)) this.objects.delete(key);
  }
  private below(prefix) {
    return [...this.objects.keys()].filter((key) => key.startsWith(`${prefix}/`));
  }
}
