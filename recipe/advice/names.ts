import { looseForm } from '../../ml/spelling/names.js';

/** What a model writes, and the name that a stage would take for none. */
const RESERVED = ['prediction', 'rawPrediction', 'probability', 'predictedLabel', 'probabilityByLabel', ''];

/** Names for the columns that a recipe makes, which meet neither the data's nor each other. */
export class Names {
  /** The new names of the columns that are in an output's way. */
  readonly renames = new Map<string, string>();
  private readonly taken: Set<string>;
  private readonly made = new Map<string, string>();

  constructor(all: readonly string[], used: readonly string[]) {
    this.taken = new Set([...all, ...RESERVED].map(looseForm));
    for (const name of used) if (RESERVED.includes(name)) this.renames.set(name, this.of(name, 'input'));
  }

  /** A column of the data, as the stages know it. */
  cleaned(name: string): string {
    return this.renames.get(name) ?? name;
  }

  /** The same words always give the same name. */
  of(...words: string[]): string {
    const key = JSON.stringify(words);
    let name = this.made.get(key);
    if (name !== undefined) return name;
    name = words.join('_');
    for (let count = 2; this.taken.has(looseForm(name)); count++) name = [...words, count].join('_');
    this.taken.add(looseForm(name));
    this.made.set(key, name);
    return name;
  }
}
