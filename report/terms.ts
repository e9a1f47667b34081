/* The words behind a vector of counts, whose slots have only numbers for names. */
import { asTextLists } from '../ml/columns/column.js';
import { distinctTexts } from '../ml/columns/text.js';
import type { Frame } from '../ml/frame/frame.js';
import type { TermCounter } from '../ml/pipeline/inspection.js';
import type { Transformer } from '../ml/pipeline/transformer.js';
import type { Weights } from './facts.js';
import { columnsOf, transformed } from './sample.js';

const MOST_TERMS = 3;

/** The terms in more than one row, the commonest first. One that a single row has could be private. */
async function commonTerms(rows: Frame, column: string): Promise<string[]> {
  const { offsets, items, length } = asTextLists((await columnsOf(rows, [column]))[0]);
  const { texts, codes } = distinctTexts(items);
  const counts = new Int32Array(texts.length);
  for (let row = 0; row < length; row++)
    for (const code of new Set(codes.subarray(offsets[row], offsets[row + 1]))) counts[code]++;
  const common = Array.from(texts.keys()).filter((code) => counts[code] > 1);
  return common.sort((a, b) => counts[b] - counts[a]).map((code) => texts[code]);
}

/**
 * Each term with the name of its slot, for the vectors that hold one of the `shown` slots. A hash cannot be undone, so
 * the sample's terms are hashed again.
 */
async function slotsOfTerms(
  stages: readonly (Transformer & TermCounter)[],
  shown: readonly string[],
  sample?: Frame,
): Promise<[string, string][]> {
  const isShown = (vector: string): boolean => shown.some((slot) => slot.startsWith(`${vector}_`));
  const each: [string, string][][] = [];
  let [rows, applied] = [sample, 0];
  for (const [place, stage] of stages.entries()) {
    const slots = stage.termSlots?.();
    if (!slots || !isShown(slots.outputCol)) continue;
    if ('vocabulary' in slots)
      each.push(slots.vocabulary.map((term, slot) => [`${slots.outputCol}_${slot}`, term]));
    else if (rows) {
      [rows, applied] = [transformed(rows, stages.slice(applied, place)), place];
      const terms = await commonTerms(rows, slots.inputCol);
      each.push(terms.map((term) => [`${slots.outputCol}_${slots.slotOf(term)}`, term]));
    }
  }
  return each.flat();
}

/** `stages` are those that make the features. */
export async function withTerms(
  weights: Weights,
  stages: readonly Transformer[],
  sample?: Frame,
): Promise<Weights> {
  const terms = new Map(weights.largest.map(({ name }): [string, string[]] => [name, []]));
  for (const [slot, term] of await slotsOfTerms(stages, [...terms.keys()], sample))
    terms.get(slot)?.push(term);
  const largest = weights.largest.map((feature) => {
    const own = terms.get(feature.name)?.slice(0, MOST_TERMS);
    return own?.length ? { ...feature, terms: own } : feature;
  });
  return { ...weights, largest };
}
