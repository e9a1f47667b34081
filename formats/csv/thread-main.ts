import { parentPort } from 'node:worker_threads';
import { bufferOver } from '../bytes.js';
import { parseBlock } from './block.js';
import type { BlockRequest } from './threads.js';

parentPort?.on('message', ({ block, plan, spare }: BlockRequest) => {
  parentPort?.postMessage(parseBlock(bufferOver(block), plan, false, spare));
});
parentPort?.postMessage('ready');
