/* Stages as JSON: the form in which they are saved, and sent to threads. */
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { InputError, quote, quoteAll } from '../../core/errors.js';
import { storedSchema } from '../columns/schema.js';
import { toJson, type Json } from '../pipeline/json.js';
import type { ModelClass } from '../pipeline/model.js';
import { mapNested } from '../pipeline/nested.js';
import { loadableForm, plainForm } from '../pipeline/plain-form.js';
import { absentStages, customClass, findClass } from '../pipeline/registry.js';
import type { Stage } from '../pipeline/stage.js';
import { notation, handlingFromStored, preparation, storedRoutes } from '../scoring/preparation.js';
import { refuseUnknownFields, UPGRADE } from './unknown-fields.js';
import './scoring-catalogue.js';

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
  paths: storedRoutes.optional(),
  classes: z.object({ labelCol: z.string(), names: z.array(z.string()) }).optional(),
});

export function encodeStage(stage: Stage): EncodedStage {
  return toJson(loadableForm(stage)) as EncodedStage;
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
    ? new (found as unknown as ModelClass)(params, saved.fitted, handlingFromStored(saved.training))
    : new found(params as never);
  const read = { type: encoded.type, custom: encoded.custom, params: stage.params, ...saved };
  refuseUnknownFields(json, read);
  return stage;
}

/** A hash of the params and the fitted numbers alone: equal fits give equal fingerprints, wherever they ran. */
export function fingerprint(stage: Stage): string {
  const json = toJson(plainForm(stage, { withTraining: false }));
  return createHash('sha256').update(JSON.stringify(json)).digest('hex');
}
