/* The files or offsets that a run reads. They are fixed at its start, so every attempt and worker reads the same. */
import { findFiles } from '../../infra/object-store/find-files.js';
import { byteSourceAt } from '../../infra/object-store/open-store.js';
import { topicAt } from '../../recipe/topic-source.js';
import type { StepContext } from '../../runtime/context.js';
import type { Job } from '../../store/runs/jobs.js';
import type { Run } from '../../store/runs/record.js';
import { remember, SOURCE } from '../../store/runs/results.js';
import type { Input, Opened } from './source-input.js';
import { openSpan, topicInputs } from './topic.js';

export async function inputsOf({ store }: StepContext, run: Run, job: Job): Promise<Input[]> {
  const { location, upload, files } = job;
  const alone = [{ location, path: '', bytes: 0, upload }];
  if (files ?? upload) return files ?? alone;
  const topic = topicAt(location);
  return remember(store, run.runId, SOURCE, async () =>
    topic === undefined
      ? ((await findFiles(location)) ?? alone)
      : topicInputs(topic, job.recipe.source?.since, run.startedAt),
  );
}

export async function openInput(context: StepContext, input: Input): Promise<Opened> {
  const { location, upload, span } = input;
  if (span) return openSpan(context, input, span);
  const open = (): AsyncIterable<Uint8Array> => context.store.stream(`uploads/${upload ?? ''}`);
  return { source: upload ? { name: location, open } : byteSourceAt(location) };
}
