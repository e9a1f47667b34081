/* Stages as JSON: the form in which they are saved, sent to threads and written in recipes. */
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote, quoteAll, suggest } from '../../core/errors.js';
import { storedSchema } from '../columns/schema.js';
import { toJson, toMessage, type Json } from '../pipeline/json.js';
import { Model, type ModelClass } from '../pipeline/model.js';
import { allStages, mapNested } from '../pipeline/nested.js';
import { absentStages, customClass } from '../pipeline/registry.js';
import { definitionOf, type Stage } from '../pipeline/stage.js';
import { notation, originFrom, preparation, storedOrigin } from '../scoring/preparation.js';
import { findClass, typesOf } from './catalogue.js';
import { refuseUnknownFields, UPGRADE } from './unknown-fields.js';

export type EncodedStage = Record<string, Json>;

const encodedStage = z.object({
  type: z.string(),
  custom: z.literal(true).optional(),
  params: z.record(z.string(), z.unknown()),
  fitted: z.unknown().optional(),
  training: z.unknown().optional(),
});
const training = z.object({
  schema: storedSchema,
  preparation: preparation.optional(),
  missing: z.array(z.string()).optional(),
  notation: notation.optional(),
  classes: z.object({ labelCol: z.string(), names: z.array(z.string()) }).optional(),
});
const recipeStage = z.looseObject({ type: z.string() });

function plainForm(stage: Stage, { withTraining }: { withTraining: boolean }): object {
  const { type } = stage;
  const params = mapNested(stage.params, definitionOf(stage), (inner) =>
    plainForm(inner as Stage, { withTraining }),
  );
  const form = { type, custom: customClass(type) && true, params };
  if (!(stage instanceof Model)) return form;
  const { saved } = stage as Model;
  return { ...form, fitted: saved.fitted, training: withTraining ? storedOrigin(saved.training) : undefined };
}

function loadableForm(stage: Stage): object {
  const stranger = allStages(stage).find(({ type, constructor }) => findClass(type) !== constructor);
  if (stranger) {
    throw new InputError(
      `${stranger.constructor.name} is not one of Millrace's stages, so it could not be loaded again. ` +
        'Make it with defineTransformer or defineEstimator.',
    );
  }
  return plainForm(stage, { withTraining: true });
}

export function encodeStage(stage: Stage): EncodedStage {
  return toJson(loadableForm(stage)) as EncodedStage;
}

/** For a thread. `decodeStage` reads this form too. */
export function stageMessage(stage: Stage): unknown {
  return toMessage(loadableForm(stage));
}

function customTypesIn(json: unknown): string[] {
  if (typeof json !== 'object' || json === null) return [];
  if (Array.isArray(json)) return json.flatMap(customTypesIn);
  const encoded = encodedStage.safeParse(json).data;
  if (!encoded) return [];
  return encoded.custom ? [encoded.type] : customTypesIn(Object.values(encoded.params));
}

/** Makes sure of the custom stages that an encoded stage, or a list of them, needs before it can be decoded. */
export async function requireCustomStages(json: unknown): Promise<void> {
  const absent = await absentStages(customTypesIn(json));
  if (absent.length === 0) return;
  const [stages, them] = absent.length === 1 ? ['stage', 'it'] : ['stages', 'them'];
  throw new InputError(
    `it needs the custom ${stages} ${quoteAll(absent)}. Set MILLRACE_STAGES or --stages to the module that exports ${them}.`,
  );
}

export function decodeStage(json: unknown): Stage {
  const encoded = checked(encodedStage, json, 'stage');
  const found = findClass(encoded.type);
  if (!found || encoded.custom !== (customClass(encoded.type) && true))
    throw new InputError(`there is no stage ${quote(encoded.type)}. ${UPGRADE}`);
  const { definition } = found;
  const params = mapNested(encoded.params, definition, decodeStage);
  const saved =
    definition.fitted && checked(z.object({ fitted: definition.fitted, training }), encoded, definition.type);
  const stage = saved
    ? new (found as unknown as ModelClass)(params, saved.fitted, originFrom(saved.training))
    : new found(params as never);
  const read = { type: encoded.type, custom: encoded.custom, params: stage.params, ...saved };
  refuseUnknownFields(json, read);
  return stage;
}

function fromRecipe(entry: unknown, kind: 'stage' | 'evaluator'): Stage {
  const { type, ...given } = checked(recipeStage, entry, kind);
  const found = findClass(type);
  if (!found) {
    const orCustom =
      kind === 'stage'
        ? ' For a custom stage, set MILLRACE_STAGES or --stages on the command and on every worker.'
        : '';
    throw new InputError(`there is no ${kind} ${quote(type)}. ${suggest(type, typesOf(kind))}${orCustom}`);
  }
  if (found.definition.fitted)
    throw new InputError(`${type} is the result of a fit. Name its estimator instead.`);
  return new found(mapNested(given, found.definition, stageFromRecipe) as never);
}

/** Builds a stage from `{ type, …params }`. */
export function stageFromRecipe(entry: unknown): Stage {
  return fromRecipe(entry, 'stage');
}

/** The same, where an unknown type is taken for an evaluator's. */
export function evaluatorFromRecipe(entry: unknown): Stage {
  return fromRecipe(entry, 'evaluator');
}

/** A hash of the params and the fitted numbers alone: equal fits give equal fingerprints, wherever they ran. */
export function fingerprint(stage: Stage): string {
  const json = toJson(plainForm(stage, { withTraining: false }));
  return createHash('sha256').update(JSON.stringify(json)).digest('hex');
}
