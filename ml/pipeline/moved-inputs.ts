/* A model knows the columns that it was fitted on. A copy that reads other columns takes them to be like those. */
import { findPlace } from '../columns/schema-index.js';
import { namesOf, type Schema } from '../columns/schema.js';
import { namesMade } from '../expression/select.js';
import type { Params } from './nested.js';
import { selectionOf } from './selecting.js';
import { allStages } from './stage.js';
import type { Transformer } from './transformer.js';

const INPUTS = ['inputCol', 'inputCols', 'featuresCol', 'labelCol', 'weightCol'];

function columnsNamed(root: Transformer, isWanted: (param: string) => boolean): unknown[] {
  return allStages(root).flatMap(({ params }) =>
    Object.entries(params as Params).flatMap(([param, value]) => (isWanted(param) ? value : [])),
  );
}

/** The training schema of `before`, and a field for each column that only `after` reads. */
export function withMovedInputs(schema: Schema, before: Transformer, after: Transformer): Schema {
  const written = columnsNamed(after, (param) => /Cols?$/.test(param) && !INPUTS.includes(param));
  const selected = allStages(after).flatMap((stage) => namesMade(selectionOf(stage) ?? { items: [] }));
  const known = new Set([...namesOf(schema), ...written, ...selected]);
  const oldStages = allStages(before);
  const moves = allStages(after).flatMap((stage, i) =>
    INPUTS.flatMap((param) => {
      const [from, to] = [oldStages.at(i), stage].map((each) =>
        [Reflect.get(each?.params ?? {}, param) as unknown].flat(),
      );
      return to.map((name, place) => ({ from: from[place], name }));
    }),
  );
  // A statement may have dropped some by the end.
  const made = before.plan(schema).flatMap((step) => ('run' in step ? step.outputs : []));
  const fields = [...before.transformSchema(schema), ...schema, ...made];
  const added = moves.flatMap(({ from, name }) => {
    const place = typeof from === 'string' ? findPlace(fields, from) : -1;
    if (place < 0 || typeof name !== 'string' || name === from || known.has(name)) return [];
    known.add(name);
    const { note, ...field } = fields[place];
    return { ...field, name };
  });
  return [...schema, ...added];
}
