import { mkdirSync, writeFileSync } from 'node:fs';
import { engineDigest } from './engine-digest.js';

const digest = await engineDigest(process.cwd());
mkdirSync('dist/infra', { recursive: true });
writeFileSync('dist/infra/engine-digest.js', `export const ENGINE_DIGEST = '${digest}';\n`);
