/*
 * Bundles the source into a few shared chunks. Node takes longer to find and link hundreds of small modules than to run
 * them, and each command and each thread pays for that as it starts. Dependencies stay outside, but for zod:
 * every thread needs it, and most of its hundred modules are locales.
 */
import { copyFileSync, rmSync } from 'node:fs';
import { build } from 'rolldown';
import { ENTRIES } from './entries.js';

const CHUNKS = 'chunks';

rmSync(`dist/${CHUNKS}`, { recursive: true, force: true });
await build({
  input: Object.fromEntries(ENTRIES.map((entry) => [entry, `./${entry}.ts`])),
  external: (name, _importer, isResolved) => !isResolved && !/^(\.|zod$)/.test(name),
  platform: 'node',
  output: { dir: 'dist', chunkFileNames: `${CHUNKS}/[name]-[hash].js` },
});
copyFileSync('node_modules/zod/LICENSE', `dist/${CHUNKS}/LICENSE.zod`);
