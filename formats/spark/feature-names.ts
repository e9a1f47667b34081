/* Spark renames a feature at each assembler, and a scaler makes it nameless. A saved VectorSlicer uses those names. */
import { InputError, quote } from '../../core/errors.js';
import { fieldOf, sizeOf, type Schema } from '../../ml/columns/schema.js';
import { unfoldedSlots } from '../../ml/feature/slots.js';
import type { Params } from '../../ml/pipeline/nested.js';
import type { Stage } from '../../ml/pipeline/stage.js';
import { columnsRead, columnsWritten } from './inputs.js';

function sparkNames(column: string, earlier: readonly Stage[], schema: Schema): (string | undefined)[] {
  const field = fieldOf(schema, column);
  const writer = earlier.find((stage) => columnsWritten(stage).includes(column));
  const params = (writer?.params ?? {}) as Params;
  const inputs = columnsRead({ params });
  const namesIn = (input: string): (string | undefined)[] => sparkNames(input, earlier, schema);
  switch (writer?.type) {
    case 'VectorAssembler':
      return inputs.flatMap((input) =>
        fieldOf(schema, input).type === 'vector'
          ? namesIn(input).map((name, slot) => `${input}_${name ?? slot}`)
          : input,
      );
    case 'OneHotEncoderModel':
      return unfoldedSlots(field).map(({ name }) => name.slice(column.length + 1));
    case 'VectorIndexerModel':
      return namesIn(inputs[0]);
    case 'VectorSlicer': {
      const names = namesIn(inputs[0]);
      return (params.indices as number[]).map((slot) => names[slot]);
    }
    default:
      return Array.from({ length: sizeOf(field) }, () => undefined);
  }
}

/** A slicer's params, with an index in place of each of Spark's names. */
export function slicingByIndex(params: Params, earlier: readonly Stage[], schema: Schema): Params {
  const { inputCol, indices, names } = params as { inputCol: string; indices: number[]; names: string[] };
  if (names.length === 0) return params;
  const known = sparkNames(fieldOf(schema, inputCol, ['vector']).name, earlier, schema);
  const named = names.map((name) => {
    if (known.includes(name)) return known.lastIndexOf(name);
    throw new InputError(
      `VectorSlicer names the feature ${quote(name)}, but no saved stage gives that name. Use indices.`,
    );
  });
  return { ...params, indices: [...indices, ...named], names: [] };
}
