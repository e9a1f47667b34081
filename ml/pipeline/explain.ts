/* A stage's params as text, in the layout of Spark's explainParams. */
import { z } from 'zod';
import { InputError, quote, suggest } from '../../core/errors.js';
import { mapNested } from './nested.js';

interface Explained {
  readonly type: string;
  readonly params: object;
}

interface Declaration {
  readonly params: z.ZodType;
  readonly nested?: readonly string[];
}

function declared({ params }: Declaration): Record<string, z.ZodType> {
  return params instanceof z.ZodObject ? params.shape : {};
}

function descriptionOf(param: z.ZodType): string | undefined {
  const isWrapper = param instanceof z.ZodOptional || param instanceof z.ZodDefault;
  return param.description ?? (isWrapper ? descriptionOf(param.unwrap() as z.ZodType) : undefined);
}

function spelled(value: unknown): string {
  if (typeof value === 'number') return String(value);
  return Array.isArray(value) ? `[${value.map(spelled).join(', ')}]` : JSON.stringify(value);
}

export function explainParam(stage: Explained, definition: Declaration, name: string): string {
  const params = declared(definition);
  if (!Object.hasOwn(params, name))
    throw new InputError(`${stage.type} has no param ${quote(name)}. ${suggest(name, Object.keys(params))}`);
  const standard: unknown = params[name].safeParse(undefined).data;
  const current = mapNested(stage.params, definition, (inner) => (inner as Explained).type)[name];
  const values = [
    standard !== undefined && `default: ${spelled(standard)}`,
    current !== undefined && spelled(current) !== spelled(standard) && `current: ${spelled(current)}`,
  ].filter(Boolean);
  return [`${name}:`, descriptionOf(params[name]), `(${values.join(', ') || 'undefined'})`]
    .filter(Boolean)
    .join(' ');
}

export function explainParams(stage: Explained, definition: Declaration): string {
  return Object.keys(declared(definition))
    .sort()
    .map((name) => explainParam(stage, definition, name))
    .join('\n');
}
