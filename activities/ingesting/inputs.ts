/* The files or offsets that a run reads. They are fixed at its start, so every attempt and worker reads the same. */
import { findFiles } from '../../infra/object-store/find-files.js';
import { byteSourceAt } from '../../infra/object-store/open-store.js';
import { topicAt } from '../../recipe/topic-source.js';
import type { StepContext } from '../../runtime/context.js';
import type { DataPlace, Job } from '../../store/runs/jobs.js';
import type { Run } from '../../store/runs/record.js';
import { memoize, SOURCE } from '../../store/runs/results.js';
import type { SourceInput, OpenedInput } from './source-input.js';
import { openTopicRange, topicInputs } from './topic.js';

/** `key` is the name that the run stores the list under. */
export async function fixedInputs(
  { store }: StepContext,
  run: Run,
  key: string,
  { location, upload, files }: DataPlace,
  since: string | undefined,
): Promise<SourceInput[]> {
  const alone = [{ location, path: '', bytes: 0, upload }];
  if (files ?? upload) return files ?? alone;
  const topic = topicAt(location);
  return memoize(store, run.runId, key, async () =>
    topic === undefined ? ((await findFiles(location)) ?? alone) : topicInputs(topic, since, run.startedAt),
  );
}

/** A query's rows are in no file, so it has none. */
export async function sourceInputs(context: StepContext, run: Run, job: Job): Promise<SourceInput[]> {
  if (job.recipe.source?.duckdb !== undefined) return [];
  return fixedInputs(context, run, SOURCE, job, job.recipe.source?.since);
}

export async function openInput(context: StepContext, input: SourceInput): Promise<OpenedInput> {
  const { location, upload, span } = input;
  if (span) return openTopicRange(context, input, span);
  const open = (): AsyncIterable<Uint8Array> => context.store.stream(`uploads/${upload ?? ''}`);
  return { source: upload ? { name: location, open } : byteSourceAt(location) };
}
