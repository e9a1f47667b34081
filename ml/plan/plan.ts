/*
 * A plan gives every column that ever exists a number, and tracks which names point at which numbers. Selecting and
 * renaming only move names. Compiling walks back from the wanted columns and keeps the steps that they depend on.
 */
import { InputError, quote } from '../../core/errors.js';
import { append, copyOf, findPlace } from '../columns/schema-index.js';
import { placeOf, type Field, type Schema } from '../columns/schema.js';
import { Program, type Instruction } from './program.js';
import type { ColumnStep, PlanStep } from './step.js';

function distinct(fields: Field[]): Field[] {
  const repeated = fields.find(({ name }, place) => placeOf(fields, name) !== place);
  if (repeated) throw new InputError(`there would be two columns named ${quote(repeated.name)}. Keep one.`);
  return fields;
}

export class LogicalPlan {
  private constructor(
    private fields: Field[],
    /** The number of each of the fields. */
    private ids: number[],
    private readonly nodes: Instruction[],
    private nextId: number,
  ) {}

  /** The source's columns are numbered by their place in its schema. */
  static of(source: Schema): LogicalPlan {
    const ids = source.map((_, place) => place);
    return new LogicalPlan(distinct(copyOf(source)), ids, [], source.length);
  }

  get schema(): Schema {
    return copyOf(this.fields);
  }

  with(steps: readonly PlanStep[]): LogicalPlan {
    const plan = new LogicalPlan(copyOf(this.fields), this.ids.slice(), this.nodes.slice(), this.nextId);
    for (const step of steps) {
      if ('select' in step) plan.select(step.select);
      else if ('rename' in step) plan.rename(new Map(step.rename));
      else plan.add(step);
    }
    return plan;
  }

  /**
   * The program for the named columns. A step that skips rows changes every column, so it always runs, unless
   * `onlyWhatIsNeeded`: scoring must not ask for a column that no prediction depends on, such as the label. A
   * condition runs even then.
   */
  compile(names: readonly string[], { onlyWhatIsNeeded = false } = {}): Program {
    const outputs = names.map((name) => this.find(name));
    const needed = new Set(outputs.map(({ id }) => id));
    const instructions: Instruction[] = [];
    for (const node of this.nodes.toReversed()) {
      const mustRun = node.step.skipsRows === true && (!onlyWhatIsNeeded || node.step.isCondition === true);
      if (!mustRun && !node.outputs.some((id) => needed.has(id))) continue;
      instructions.push(node);
      for (const id of node.outputs) needed.delete(id);
      for (const id of node.inputs) needed.add(id);
    }
    const places = [...needed].sort((a, b) => a - b);
    return new Program(places, instructions.reverse(), outputs);
  }

  private find(name: string): { field: Field; id: number } {
    const place = placeOf(this.fields, name);
    return { field: this.fields[place], id: this.ids[place] };
  }

  private select(names: readonly string[]): void {
    const chosen = names.map((name) => this.find(name));
    this.fields = distinct(chosen.map(({ field }) => field));
    this.ids = chosen.map(({ id }) => id);
  }

  private rename(names: Map<string, string>): void {
    for (const name of names.keys()) this.find(name);
    this.fields = distinct(
      this.fields.map((field) => ({ ...field, name: names.get(field.name) ?? field.name })),
    );
  }

  private add(step: ColumnStep): void {
    const inputs = step.inputs.map((name) => this.find(name).id);
    const outputs = step.outputs.map((field) => {
      const place = findPlace(this.fields, field.name);
      if (place < 0) {
        append(this.fields, field);
        this.ids.push(this.nextId);
      } else [this.fields[place], this.ids[place]] = [field, this.nextId];
      return this.nextId++;
    });
    this.nodes.push({ step, inputs, outputs });
  }
}
