/*
 * The WebAssembly instance of this thread. Its memory is only a window: callers copy a block of rows in, run a
 * kernel while the block is in the processor's cache, and move on. Partitions stay in ordinary typed arrays, so
 * they need no allocator and are not bound by WebAssembly's 4 GB.
 */
import { kernelBinary } from '#kernel-binary';

const PAGE_BYTES = 65_536;
const SIMD_BYTES = 16;

interface WasmExports {
  readonly memory: { readonly buffer: ArrayBuffer; grow(pages: number): number };
  constantsEnd(): number;
}

// Node has this global, but only the DOM's types declare it.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: WasmExports };
};

const wasm = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(kernelBinary, 'base64'))).exports;

/** The kernels' constants come first. */
const FIRST_FREE_BYTE = Math.ceil(wasm.constantsEnd() / PAGE_BYTES) * PAGE_BYTES;

/** The exported functions. `Kernels` declares those that the caller uses; a pointer is a view's `byteOffset`. */
// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the binary has no types of its own
export function kernels<Kernels>(): Kernels {
  return wasm as Kernels;
}

interface ArrayClass<View> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): View;
  readonly BYTES_PER_ELEMENT: number;
}

type Layout = Record<string, readonly [ArrayClass<unknown>, length: number]>;
type Views<L extends Layout> = {
  [Name in keyof L]: L[Name][0] extends { prototype: infer View } ? View : never;
};

let allocations = 0;

/**
 * Lays arrays out in the window, each aligned for SIMD. They hold whatever was there before, and are valid until
 * the next call, so use them within one synchronous stretch and copy the results out.
 */
export function allocate<const L extends Layout>(layout: L): Views<L> {
  const { memory } = wasm;
  allocations++;
  let end = FIRST_FREE_BYTE;
  const placed = Object.entries(layout).map(([name, [arrayClass, length]]) => {
    const start = end;
    end += Math.ceil((length * arrayClass.BYTES_PER_ELEMENT) / SIMD_BYTES) * SIMD_BYTES;
    return { name, arrayClass, start, length };
  });
  if (end > memory.buffer.byteLength) memory.grow(Math.ceil((end - memory.buffer.byteLength) / PAGE_BYTES));
  const views = placed.map(({ name, arrayClass, start, length }) => [
    name,
    new arrayClass(memory.buffer, start, length),
  ]);
  return Object.fromEntries(views) as Views<L>;
}

/** For arrays that are used again and again. Each call gives them, and loads them anew if an `allocate` came between. */
export function allocateReloading<const L extends Layout>(
  layout: L,
  load: (views: Views<L>) => void,
): () => Views<L> {
  let views: Views<L> | undefined;
  let own = 0;
  return () => {
    if (views && own === allocations) return views;
    views = allocate(layout);
    own = allocations;
    load(views);
    return views;
  };
}
