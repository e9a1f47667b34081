/*
 * Random numbers are a hash of a seed and a position, with no state that advances. So a row draws the same number
 * on any thread, on any machine, and on any attempt.
 */

/** The finaliser of MurmurHash3: every input bit flips about half of the output bits. */
export function scramble(bits: number): number {
  let mixed = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

/** Names an independent stream of numbers by a seed and a path, such as a tree and a partition. */
export function randomStream(seed: number, ...path: number[]): number {
  const words = [seed | 0, Math.floor(seed / 2 ** 32) | 0, ...path];
  return words.reduce((stream, word) => scramble((stream + 0x9e3779b9) ^ scramble(word)), 0);
}

/** The stream's number at a position, uniform in [0, 1). */
export function uniformAt(stream: number, position: number): number {
  return (scramble(scramble(position + 0x9e3779b9) ^ stream) >>> 0) / 2 ** 32;
}

/** The numbers from 0 up to `count`, in an order that the stream decides (Fisher and Yates). */
export function shuffled(count: number, stream: number): Int32Array {
  const order = new Int32Array(count);
  for (let place = 0; place < count; place++) {
    const other = Math.floor(uniformAt(stream, place) * (place + 1));
    order[place] = order[other];
    order[other] = place;
  }
  return order;
}
