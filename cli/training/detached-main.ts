/* The process of a detached run without Temporal. Standard input names the run, whose record tells how it ends. */
import { text } from 'node:stream/consumers';
import { openStore } from '../../infra/object-store/open-store.js';
import { storeLocation } from '../../infra/settings.js';
import { readRun } from '../../store/runs/runs.js';
import { createProgress } from '../progress.js';
import { runEmbedded } from './local-run.js';
import { RunProgress } from './run-progress.js';

const store = await openStore(storeLocation());
const { runId, job, startedAt } = await readRun(store, await text(process.stdin));
const cancelling = new AbortController();
process.on('SIGTERM', () => cancelling.abort());
await runEmbedded(
  { store, request: { runId, job, startedAt }, record: () => Promise.resolve() },
  { progress: new RunProgress(createProgress()), signal: cancelling.signal },
);
