/* `1,2` is a number with a decimal comma and `101,205` one with a thousands comma, but both are also lists. */
import { quote } from '../../core/errors.js';

const PAIR = /^\d+,[1-9]\d*$/;
const CHOICES = /^([1-9]),([1-9])$/;
const CODES = /^[1-9]\d\d(,[1-9]\d\d)+$/;
/** With fewer, numbers look like lists by chance. */
const ENOUGH_CELLS = 3;

const withCommas = (cells: readonly string[]): string[] => [
  ...new Set(cells.map((cell) => cell.trim()).filter((cell) => /^[^a-df-z]*\d,\d[^a-df-z]*$/i.test(cell))),
];

function isRisingPair(cell: string): boolean {
  const match = CHOICES.exec(cell);
  return match !== null && match[1] < match[2];
}

/** Whether some cell has a comma that no list would have, as in `0,05`, `-1,5` or `1.234,5`. */
export function provesDecimalComma(cells: readonly string[]): boolean {
  return withCommas(cells).some((cell) => !PAIR.test(cell));
}

/** For a column that was read as numbers: a warning, if its first cells could as well be lists. */
export function listWarning(
  name: string,
  cells: readonly string[],
  { decimal, isProved }: { decimal: string; isProved: boolean },
): string | undefined {
  const doubtful = withCommas(cells);
  const areLists =
    decimal === ',' && !isProved
      ? doubtful.length > 0
      : doubtful.length >= ENOUGH_CELLS &&
        doubtful.every((cell) => (decimal === ',' ? isRisingPair(cell) : CODES.test(cell)));
  if (!areLists) return undefined;
  return (
    `column ${quote(name)} holds ${quote(doubtful[0])}, which was read as one number but could be a list. ` +
    `If it is a number, set decimal to "${decimal}". If it is a list, give the type string in columnTypes.`
  );
}
