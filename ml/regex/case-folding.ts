/* Which characters Java's `(?iu)` takes for the same. It maps one character to one, where JavaScript may give several. */

const LAST_CASED = 0x1e943;
const SHARP_S = 0xdf;

function capitalOf(code: number): number {
  const [capital, more] = Array.from(String.fromCodePoint(code).toUpperCase());
  return more ? code : (capital.codePointAt(0) ?? code);
}

const folded = (code: number): number =>
  String.fromCodePoint(capitalOf(code)).toLowerCase().codePointAt(0) ?? code;

let cased: { code: number; capital: number; small: number }[] | undefined;

function casedCharacters(): NonNullable<typeof cased> {
  const found = [];
  for (let code = 0; code <= LAST_CASED; code++)
    if (/\p{Changes_When_Casemapped}/u.test(String.fromCodePoint(code)))
      found.push({ code, capital: capitalOf(code), small: folded(code) });
  return found;
}

/** The characters that match one from `first` to `last` when case is ignored. */
export function otherCases(first: number, last: number): number[] {
  if (first === SHARP_S && last === SHARP_S) return [];
  const [from, to] = first === last ? [folded(first), folded(first)] : [first, last];
  cased ??= casedCharacters();
  return cased
    .filter(({ capital, small }) => (capital >= from && capital <= to) || (small >= from && small <= to))
    .map(({ code }) => code);
}
