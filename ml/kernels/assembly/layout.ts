/** The first byte after the kernels' constants, from which ../wasm.ts may lay out arrays. */
export function constantsEnd(): usize {
  return __heap_base;
}
