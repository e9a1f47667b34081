/* What one column's cells have shown. It is the same wherever the file was cut into blocks. */
import { quote } from '../../core/errors.js';
import { ADDRESS, BOOLEAN, CODE, NOTATIONS, NUMBERS, TIMES, TWO_WAYS } from '../../ml/spelling/notation.js';
import type { GivenType } from '../forced-type.js';
import { strayNote } from '../text/misfit.js';
import type { Sighting } from './column-reader.js';

const WITH_UNIT = /^\s*([$€£¥￥]\s?-?[\d.,]+|-?[\d.,]+\s?([%‰°℃$€£¥元]|[a-zµ]{1,3}$))/i;
const SHORT_YEAR = /^\s*\d\d?([-/.])\d\d?\1\d\d(\s|$)/;

const usable = ({ traits }: Sighting): number => (traits & CODE ? 0 : traits & NOTATIONS);

export class Evidence {
  /** The first cell of each kind, by line, up to the one that made the column text. */
  readonly sightings: Sighting[] = [];
  /** The notations that all of them fit. */
  fits = NOTATIONS;
  private isMostlyText = false;
  private firstLine: number | undefined;

  constructor(
    readonly name: string,
    readonly given: GivenType | undefined,
  ) {}

  get isText(): boolean {
    return this.given ? this.given === 'string' : this.fits === 0;
  }

  /** A cell whose value depends on the notation. */
  get twoWays(): Sighting | undefined {
    return this.sightings.find(({ traits }) => traits & TWO_WAYS);
  }

  /** Whether each of its numbers is also an IP address. */
  get holdsAddresses(): boolean {
    const numbers = this.sightings.filter(({ traits }) => traits & NUMBERS);
    return numbers.length > 0 && numbers.every(({ traits }) => traits & ADDRESS);
  }

  /** The first rows are all heard, to tell a stray word from a column of text. */
  addFirst(sightings: readonly Sighting[], line: number, values: number): void {
    this.firstLine = line;
    for (const sighting of sightings) this.note(sighting, line);
    this.isMostlyText = (sightings.find(({ traits }) => traits === 0)?.count ?? 0) > values;
  }

  add(sightings: readonly Sighting[], line: number): void {
    for (const sighting of sightings) if (!this.isText) this.note(sighting, line);
  }

  /** Which of a pair of notations its cells call for: one, both or neither. A stray word does not silence the rest. */
  votes(pair: number): number {
    if (this.holdsAddresses) return 0;
    const hasOtherDigits = this.sightings.some(({ traits, text }) => traits === 0 && /\d/.test(text));
    if (this.isText && (this.isMostlyText || hasOtherDigits || this.fitting(pair) === 0)) return 0;
    const calls = this.sightings.map((sighting) => usable(sighting) & pair).filter((fits) => fits !== pair);
    return calls.reduce((all, fits) => all | fits, 0);
  }

  /** Why a column that looks as if it held numbers, booleans or times is text. */
  get whyText(): string | undefined {
    const first = this.sightings.at(0);
    if (!first || this.holdsAddresses) return undefined;
    const { text, line } = first;
    if (this.isMostlyText) {
      if (SHORT_YEAR.test(text))
        return `line ${line} holds ${quote(text)}. If that is a date, set dateOrder to dmy or mdy.`;
      if (!WITH_UNIT.test(text)) return undefined;
      return strayNote(text, line, 'a plain number', 'If it is a quantity, remove its unit.');
    }
    const family = [NUMBERS, TIMES, BOOLEAN].find((each) =>
      this.sightings.some(({ traits }) => traits & each),
    );
    if (family === undefined) return undefined;
    let fits = family;
    const stray = this.sightings.find((sighting) => (fits &= usable(sighting)) === 0) ?? first;
    if (stray.traits & CODE)
      return `line ${stray.line} holds ${quote(stray.text)}, which would lose digits as a number. If it is no code, give its type in columnTypes.`;
    const expected = family === NUMBERS ? 'a number' : family === TIMES ? 'a date' : 'true or false';
    if (stray.traits & family)
      return strayNote(stray.text, stray.line, `${expected} as the lines above it write one`, 'Correct it.');
    const remedy = 'Correct it, or list it in missing if it stands for no value.';
    const ifLabel =
      stray.line === this.firstLine ? ' If its row holds units or more names, set unitsRow.' : '';
    return strayNote(stray.text, stray.line, expected, remedy + ifLabel);
  }

  /** The notations of a pair that fit every cell that fits either. */
  private fitting(pair: number): number {
    return this.sightings.reduce((all, sighting) => all & (usable(sighting) & pair || pair), pair);
  }

  private note(sighting: Sighting, firstLine: number): void {
    if (this.sightings.some(({ traits }) => traits === sighting.traits)) return;
    this.sightings.push({ ...sighting, line: firstLine + sighting.line });
    this.fits &= usable(sighting);
  }
}
