import { runTool } from './run-tool.js';

await import('./build-kernels.js');
await import('./build-digest.js');
await import('./build-code.js');
// This writes the types. TypeScript 7 is several times as fast. The linter and the tests need 6, for its API.
runTool('typescript-native/bin/tsc', ['-p', 'tsconfig.build.json']);
await import('./build-workflows.js');
await import('./build-pages.js');
await import('./build-recipe-schema.js');
