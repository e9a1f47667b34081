/* JSON has no times, and some writers quote every number. Such columns are read as text unless a recipe says otherwise. */
import { asText } from '../../ml/columns/column.js';
import type { ScalarType } from '../../ml/columns/schema.js';
import { distinctTexts } from '../../ml/columns/text.js';
import type { Frame } from '../../ml/frame/frame.js';
import { parseText } from '../../ml/spelling/spelling.js';

/** Digits that a number would not keep. */
const CODE = /^\s*(0\d|\+|\d{16})/;

async function typeSpelledBy(frame: Frame, name: string): Promise<ScalarType | undefined> {
  let type: 'timestamp' | 'double' | undefined;
  // Postcodes and the like are digits of one width.
  const widths = new Set<number>();
  let hasFractions = false;
  for await (const { columns } of frame.partitions([name])) {
    for (const text of distinctTexts(asText(columns[0])).texts) {
      if (Number.isNaN(parseText(text, 'double'))) continue;
      type ??= parseText(text, 'timestamp') === undefined ? 'double' : 'timestamp';
      if (parseText(text, type) === undefined || (type === 'double' && CODE.test(text))) return undefined;
      widths.add(text.length);
      hasFractions ||= text.includes('.');
    }
  }
  return type === 'timestamp' || hasFractions || widths.size > 1 ? type : undefined;
}

/** The text columns whose every value spells a time or an amount, apart from those whose type was given. */
export async function spelledTypes(
  frame: Frame,
  given: ReadonlySet<string>,
): Promise<Record<string, ScalarType>> {
  const types: [string, ScalarType][] = [];
  for (const field of frame.schema) {
    if (field.type !== 'string' || given.has(field.name)) continue;
    const type = await typeSpelledBy(frame, field.name);
    if (type) types.push([field.name, type]);
  }
  return Object.fromEntries(types);
}
