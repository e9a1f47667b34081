import { markedWindow } from '../../columns/computed.js';
import { namesOf } from '../../columns/schema.js';
import { PipelineModel } from '../../pipeline/pipeline-model.js';
import { handlingOf, type SourceNotation } from '../../scoring/preparation.js';
import { featuresOf } from './in-pipeline.js';
import { planWindows } from './window-plans.js';

/** A prepared model with its windows marked among its inputs, and a reading that covers the columns which only they read. */
export function withWindowsReading(model: PipelineModel, notation: SourceNotation = {}): PipelineModel {
  const stage = featuresOf(model);
  if (!stage || stage.windows.length === 0) return model;
  const { training } = model.saved;
  const windows = namesOf(stage.windowFields);
  const schema = training.schema.map((field) => (windows.includes(field.name) ? markedWindow(field) : field));
  const read = [...model.inputSchema, ...planWindows(stage, stage.windows, training).reader.inputs];
  return new PipelineModel(
    model.params,
    {},
    { ...training, schema, ...handlingOf(notation, read, training) },
  );
}
