import { markedComputed, type ComputingMethod } from '../columns/computed.js';
import type { Schema } from '../columns/schema.js';
import { plainField } from '../columns/sql-fields.js';
import { isPassedAlong, parseSelectItem } from '../expression/select.js';
import type { Frame } from '../frame/frame.js';

function computedColumns({ operations }: Frame): Map<string, ComputingMethod> {
  let computed = new Map<string, ComputingMethod>();
  for (const operation of operations) {
    if (operation.op === 'compute') computed.set(operation.name, 'withColumn');
    else if (operation.op === 'transform' && operation.computes !== undefined)
      computed.set(operation.computes, 'withColumn');
    else if (operation.op === 'selectExpr') {
      for (const item of operation.items.map(parseSelectItem))
        if (item.kind === 'one' && !isPassedAlong(item)) computed.set(item.name, 'selectExpr');
    } else if (operation.op === 'select')
      computed = new Map([...computed].filter(([name]) => operation.columns.includes(name)));
    else if (operation.op === 'rename') {
      const names = new Map(operation.names);
      computed = new Map(Array.from(computed, ([name, method]) => [names.get(name) ?? name, method]));
    }
  }
  return computed;
}

/** Some of a frame's fields, as a model that was fitted on them keeps them. `hasExpressions` says that their exact types matter. */
export function trainingFields(frame: Frame, fields: Schema, hasExpressions = false): Schema {
  const computed = computedColumns(frame);
  return (hasExpressions ? fields : fields.map(plainField)).map((field) => {
    const method = computed.get(field.name);
    return method ? markedComputed(field, method) : field;
  });
}
