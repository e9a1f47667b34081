const REMEMBERED = 256;
const ASCII_END = 128;

/** Brackets that hold no property, no negation and nothing past ASCII, as `java-classes.ts` and the reader spell them. */
const ONLY_ASCII = /^\[(?!\^)(?:[ -[^-~]|\\[tnr0]|\\x[0-7].|\\u\{[0-7]?[\da-f]})*]$/;

/** A set of characters, from the source of a native pattern that matches one. */
export class CharacterSet {
  private readonly native: RegExp;
  /** The last answer for each low byte: twice the code point, plus 1 if it belongs. */
  private readonly answers = new Int32Array(REMEMBERED).fill(-1);
  private bits: bigint | undefined;

  constructor(private readonly source: string) {
    this.native = new RegExp(`^${source}`, 'u');
  }

  has(code: number): boolean {
    let answer = this.answers[code & (REMEMBERED - 1)];
    if (answer >> 1 !== code) {
      answer = 2 * code + Number(this.native.test(String.fromCodePoint(code)));
      this.answers[code & (REMEMBERED - 1)] = answer;
    }
    return (answer & 1) === 1;
  }

  /** A bit for each ASCII member, and one more if there may be others. Sets whose outlines share no bit are disjoint. */
  get outline(): bigint {
    if (this.bits === undefined) {
      this.bits = ONLY_ASCII.test(this.source) ? 0n : 1n << BigInt(ASCII_END);
      for (let code = 0; code < ASCII_END; code++) if (this.has(code)) this.bits |= 1n << BigInt(code);
    }
    return this.bits;
  }
}

/** Makes each of a pattern's sets once. */
export class CharacterSets {
  private readonly made = new Map<string, CharacterSet>();

  of(source: string): CharacterSet {
    const set = this.made.get(source) ?? new CharacterSet(source);
    this.made.set(source, set);
    return set;
  }
}
