/* Spark saves no input schema. It follows from the columns that the stages read, and that none of them writes. */
import { InputError, quote, suggest, within } from '../../core/errors.js';
import { columnType, type ColumnType, type Field, type Schema } from '../../ml/columns/schema.js';
import { parsePath } from '../../ml/columns/path.js';
import { namesMade, parseStatement, type Selection } from '../../ml/expression/select.js';
import type { Estimator } from '../../ml/pipeline/estimator.js';
import type { Params } from '../../ml/pipeline/nested.js';
import type { Transformer } from '../../ml/pipeline/transformer.js';
import { looseForm, matchName } from '../../ml/spelling/names.js';
import { spell } from '../../ml/spelling/spelling.js';
import type { SavedStage } from './read-folder.js';
import { Shape } from './sql/shape.js';
import { inputsOf, noteUses } from './sql/uses.js';

/** Corrections, by column: a type such as `int`, or `vector:SIZE`. */
export type InputTypes = Readonly<Record<string, string>>;

type Demand = Omit<Field, 'name'>;

export const INPUT_PARAMS = ['inputCol', 'inputCols', 'featuresCol'];
const OUTPUTS = [
  'outputCol',
  'outputCols',
  'predictionCol',
  'rawPredictionCol',
  'probabilityCol',
  'leafCol',
  'varianceCol',
];
const LIKELY_TYPES: readonly ColumnType[] = ['double', 'vector', 'strings', 'string'];
const KEEPS_FORM = ['Binarizer', 'Normalizer'];

function columnsIn(params: object, names: readonly string[]): string[] {
  return names.flatMap((name) => (params as Params)[name]).filter((column) => typeof column === 'string');
}

/** What a SQLTransformer's params say. */
export function selectionIn({ params }: { params: object }): Selection | undefined {
  const { statement } = params as Params;
  return typeof statement === 'string' ? parseStatement(statement) : undefined;
}

/** Those that params name. A statement's are not among them. */
export function columnsRead({ params }: { params: object }): string[] {
  return columnsIn(params, INPUT_PARAMS);
}

export function columnsWritten({ params }: { params: object }): string[] {
  return columnsIn(params, OUTPUTS);
}

/** The stages that do the scoring, in order. */
export function leavesOf(saved: SavedStage): SavedStage[] {
  return (saved.parts.stages ?? saved.parts.bestModel)?.flatMap(leavesOf) ?? [saved];
}

function sizeRead({ form, fitted, parts }: SavedStage): number | undefined {
  return parts.models ? sizeRead(parts.models[0]) : form.storage?.size?.(fitted);
}

/** What a stage's inputs hold, unless something tells otherwise: the first of the likely types that it accepts. */
export function typeRead({ form, params }: Pick<SavedStage, 'form' | 'params'>): ColumnType {
  if ('featuresCol' in params) return 'vector';
  const names = [...new Set(columnsRead({ params }))];
  const accepts = (type: ColumnType): boolean => {
    try {
      const stage = new form.unfitted(params as never) as Estimator | Transformer;
      stage.transformSchema(names.map((name) => ({ name, type })));
      return true;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  };
  return LIKELY_TYPES.find(accepts) ?? 'double';
}

function demandOf(leaf: SavedStage): Demand {
  const type = typeRead(leaf);
  return { type, size: type === 'vector' ? sizeRead(leaf) : undefined };
}

/** An indexer's labels are its column's values as text. Text serves for whole numbers, but 1 would not find "1.0". */
function indexedType(labels: readonly string[], other: Demand | undefined): Demand {
  const areAll = (type: 'int' | 'double'): boolean =>
    labels.length > 0 &&
    labels.every((label) => Number.isFinite(Number(label)) && spell(Number(label), type) === label);
  if (areAll('double')) return { type: 'double' };
  if (!other || other.type === 'string') return { type: 'string' };
  return areAll('int') ? { type: 'int' } : other;
}

function corrected(name: string, text: string): Field {
  const [, type = text, size] = /^(vector):([1-9]\d{0,8})$/.exec(text) ?? [];
  const known = columnType.safeParse(type).data;
  if (known) return { name, type: known, ...(size && { size: Number(size) }) };
  throw new InputError(
    `column ${quote(name)} cannot have the type ${quote(text)}. Choose from boolean, int, double, string, timestamp, strings and vector:SIZE.`,
  );
}

export interface InferredInputs {
  readonly schema: Schema;
  /** By a statement's input column: what to check of the types that were guessed for it. */
  readonly doubts: ReadonlyMap<string, readonly string[]>;
}

export function inferInputs(root: SavedStage, corrections: InputTypes): InferredInputs {
  const leaves = leavesOf(root);
  const demands = new Map<string, Demand>();
  const labels = new Map<string, string[]>();
  const shapes = new Map<string, Shape>();
  /** Takes away what the later stages ask of a column, since a statement is about to make it. */
  const claim = (name: string): Shape => {
    const shape = shapes.get(looseForm(name)) ?? new Shape();
    const [indexed, demand] = [labels.get(name), demands.get(name)];
    if (indexed) shape.indexAs(indexed, indexedType(indexed, demand).type);
    else if (demand) shape.readAs(demand);
    for (const known of [labels, demands]) known.delete(name);
    shapes.delete(looseForm(name));
    return shape;
  };
  // Backwards, so that the size that a model needs reaches the input through the stages that keep it.
  for (const leaf of leaves.toReversed()) {
    const selection = selectionIn(leaf);
    if (selection) noteUses(selection, shapes, claim);
    const { type } = leaf.form.stageClass.definition;
    const outputs = columnsWritten(leaf);
    const demand = demandOf(leaf);
    columnsRead(leaf).forEach((name, i) => {
      if (type === 'StringIndexerModel') {
        labels.set(name, (leaf.fitted as { labelsArray: string[][] }).labelsArray[i]);
        return;
      }
      const later = KEEPS_FORM.includes(type) ? demands.get(outputs[i]) : undefined;
      const own = later?.type === 'vector' ? later : demand;
      const known = demands.get(name);
      if (!known || (own.type !== 'double' && known.size === undefined)) demands.set(name, own);
    });
  }

  const written = new Set<string>();
  const inputs: string[] = [];
  for (const leaf of leaves) {
    inputs.push(...columnsRead(leaf).filter((name) => !written.has(name) && !inputs.includes(name)));
    const selection = selectionIn(leaf);
    for (const name of selection ? inputsOf(selection) : [])
      if (matchName(name, [...written, ...inputs]) === undefined) inputs.push(name);
    for (const name of selection ? namesMade(selection) : columnsWritten(leaf)) written.add(name);
  }
  const inStatements = new Map(
    inputs.flatMap((name) => (shapes.has(looseForm(name)) ? [[name, claim(name)] as const] : [])),
  );
  const wholes = Object.entries(corrections).filter(([name, text]) => {
    if (inputs.includes(name)) return true;
    const [column, ...steps] = parsePath(name);
    const shape = inStatements.get(column);
    if (!shape) throw new InputError(`the model reads no column ${quote(name)}. ${suggest(name, inputs)}`);
    within(`the model reads no ${quote(name)}`, () => shape.at(steps)).correct(corrected(name, text));
    return false;
  });

  const fields = new Map<string, Field>();
  for (const name of inputs) {
    const [indexed, demand] = [labels.get(name), demands.get(name)];
    const field = inStatements.get(name)?.field(name);
    fields.set(name, field ?? { name, type: 'double', ...(indexed ? indexedType(indexed, demand) : demand) });
  }
  for (const [name, text] of wholes) {
    const field = corrected(name, text);
    fields.set(name, field.type === 'vector' ? { size: fields.get(name)?.size, ...field } : field);
    inStatements.delete(name);
  }
  const sizeless = [...fields.values()].find(({ type, size }) => type === 'vector' && size === undefined);
  if (sizeless) throw new InputError(`no stage tells the size of vector column ${quote(sizeless.name)}.`);
  const doubts = new Map(Array.from(inStatements, ([name, shape]) => [name, shape.doubts([name])]));
  return { schema: [...fields.values()], doubts };
}
