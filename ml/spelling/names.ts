/* A name finds a column that differs only in case, surrounding spaces or Unicode form, if only one does. */
import { InputError, quote, quoteAll } from '../../core/errors.js';

/** Equal for names that match. Upper case first, so that ß and SS meet. */
export function looseForm(name: string): string {
  return name
    .normalize('NFKC')
    .replace(/^[\s\u200b]+|[\s\u200b]+$/g, '')
    .toUpperCase()
    .toLowerCase();
}

/** For each wanted name that is not there as written, the one present name that matches it and is not itself wanted. */
export function matchNames(wanted: Iterable<string>, present: readonly string[]): Map<string, string> {
  const [asked, exact] = [new Set(wanted), new Set(present)];
  const matches = new Map<string, string>();
  const lacking = [...asked].filter((name) => !exact.has(name));
  if (lacking.length === 0) return matches;

  const free = new Map<string, string[]>();
  for (const name of present.filter((each) => !asked.has(each))) {
    const form = looseForm(name);
    if (!free.get(form)?.push(name)) free.set(form, [name]);
  }
  for (const name of free.size > 0 ? lacking : []) {
    const found = free.get(looseForm(name)) ?? [];
    if (found.length > 1)
      throw new InputError(`${quote(name)} could be any of ${quoteAll(found)}. Spell it as one of them.`);
    if (found.length === 1) matches.set(name, found[0]);
    free.delete(looseForm(name));
  }
  return matches;
}

export function matchName(wanted: string, present: readonly string[]): string | undefined {
  return present.includes(wanted) ? wanted : matchNames([wanted], present).get(wanted);
}

/** The first two of these distinct texts that would match each other. */
export function lookalikes(texts: readonly string[]): [string, string] | undefined {
  const firsts = new Map<string, string>();
  for (const text of texts) {
    const form = looseForm(text);
    const first = firsts.get(form);
    if (first !== undefined) return [first, text];
    firsts.set(form, text);
  }
  return undefined;
}

/** The names for inputs that are written beside these outputs. One that an output has gains `_input`, so neither is lost. */
export function namesBeside(inputs: readonly string[], outputs: readonly string[]): string[] {
  const reserved = new Set(outputs);
  const taken = new Set([...inputs, ...outputs]);
  return inputs.map((input) => {
    let name = input;
    if (reserved.has(name)) while (taken.has(name)) name += '_input';
    taken.add(name);
    return name;
  });
}
