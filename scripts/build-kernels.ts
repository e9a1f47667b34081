/* Compiles every AssemblyScript kernel into one WebAssembly module, wrapped as JavaScript. */
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { runTool } from './run-tool.js';
import { isStale } from './stale.js';

const SOURCES = 'ml/kernels/assembly';
const TARGET = 'dist/ml/kernels/binary.js';

const files = readdirSync(SOURCES)
  .filter((name) => name.endsWith('.ts'))
  .sort()
  .map((name) => `${SOURCES}/${name}`);

if (isStale(TARGET, [...files, SOURCES, 'scripts/build-kernels.ts'])) {
  // No runtime and no imports: the kernels allocate nothing.
  // Growing the memory detaches its buffer, after which V8 checks every typed array on that thread for that, and loops
  // over them take half as long again. So it starts at 64 MB, which costs nothing until it is touched.
  const options = '-O3 --enable simd --runtime stub --noAssert --use abort= --initialMemory 1024'.split(' ');
  const wasm = `${TARGET}.wasm`;
  // Importing the compiler would add its global types to the whole project's.
  runTool('assemblyscript/bin/asc.js', [...files, ...options, '--outFile', wasm]);
  writeFileSync(TARGET, `export const kernelBinary = '${readFileSync(wasm, 'base64')}';\n`);
  rmSync(wasm);
}
