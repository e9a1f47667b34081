/* The files or offsets that a run reads. They are fixed at its start, so every attempt and worker reads the same. */
import type { ReadOptions } from '../../formats/read.js';
import { findFiles, type FoundFile } from '../../infra/object-store/find-files.js';
import { byteSourceAt, type ByteSource } from '../../infra/object-store/open-store.js';
import { topicAt } from '../../recipe/topic-source.js';
import type { StepContext } from '../../runtime/context.js';
import type { Job } from '../../store/runs/jobs.js';
import type { Run } from '../../store/runs/runs.js';
import { remember, SOURCE } from '../../store/runs/steps.js';
import { openSpan, topicInputs, type TopicSpan } from './topic.js';

export interface Input extends FoundFile {
  /** The checksum of a copy in the store, which is read in place of `location`. */
  readonly upload?: string;
  readonly span?: TopicSpan;
}

export interface Opened {
  /** Absent for a span of a topic that holds no event. */
  readonly source?: ByteSource;
  /** What is known of the bytes, and need not be detected. */
  readonly options?: ReadOptions;
  /** For bytes whose lines mean nothing to the user. */
  readonly placeOf?: (line: number) => readonly [unit: string, number];
  readonly close?: () => void;
}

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
