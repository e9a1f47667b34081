/* Spark saves most models as one row with a column for each fitted field. That layout follows from the model's schema. */
import { z } from 'zod';
import { double, doubles, ints } from '../../ml/pipeline/json.js';
import type { SparkData, SparkType } from '../../ml/pipeline/spark-data.js';

type Fields = Readonly<Record<string, z.core.$ZodType>>;

/** The fields of an object, or of a record whose keys are listed. */
export function fittedFields(fitted: z.ZodType): Fields | undefined {
  if (fitted instanceof z.ZodObject) return fitted.shape;
  if (!(fitted instanceof z.ZodRecord && fitted.keyType instanceof z.ZodEnum)) return undefined;
  return Object.fromEntries(fitted.keyType.options.map((name) => [name, fitted.valueType]));
}

function typeOfField(field: z.core.$ZodType): SparkType | undefined {
  // A refined schema is a copy, which still reads its input with the original's first half.
  const input = field instanceof z.ZodPipe ? field.in : undefined;
  if (input === doubles.in) return 'vector';
  if (input === double.in) return 'double';
  if (input === ints.in) return { list: 'int' };
  if (field instanceof z.ZodNumber) return field.format?.includes('int') ? 'int' : 'double';
  if (field instanceof z.ZodString) return 'string';
  if (field instanceof z.ZodBoolean) return 'boolean';
  const item = field instanceof z.ZodArray ? typeOfField(field.element) : undefined;
  return item && { list: item };
}

/** Undefined if a field has no counterpart among Spark's types. The first vector has a number for each feature. */
export function rowOfFields(
  fields: Fields,
): SparkData<Record<string, unknown>, Record<string, unknown>> | undefined {
  const columns: Record<string, SparkType> = {};
  for (const [name, field] of Object.entries(fields)) {
    const type = typeOfField(field);
    if (!type) return undefined;
    columns[name] = type;
  }
  const perFeature = Object.keys(columns).find((name) => columns[name] === 'vector');
  return {
    isOneRow: true,
    columns: () => columns,
    load: ([row]) => row,
    save: (fitted) => [fitted],
    size: perFeature === undefined ? undefined : (fitted) => (fitted[perFeature] as Float64Array).length,
  };
}
