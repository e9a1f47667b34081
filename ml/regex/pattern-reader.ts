/* Reads the parts of a Java pattern that match one character: literals, escapes and classes in brackets. */
import { InputError, quote } from '../../core/errors.js';
import { otherCases } from './case-folding.js';
import {
  complement,
  escapedClass,
  intersection,
  POSIX_CLASSES,
  unicodeClass,
  union,
} from './java-classes.js';

const CONTROLS: Partial<Record<string, number>> = { t: 0x09, n: 0x0a, f: 0x0c, r: 0x0d, a: 0x07, e: 0x1b };
const LAST_CODE_POINT = 0x10ffff;
const CASE_GAP = 0x20;

const spelled = (code: number): string => `\\u{${code.toString(16)}}`;
const codeOf = (character: string): number => character.codePointAt(0) ?? 0;

/** Java, too, rewrites `\Q…\E` as escaped characters before it reads anything else. */
function unquoted(pattern: string): string {
  return pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) =>
    quoted === undefined
      ? whole
      : quoted.replace(/./gsu, (character) => `\\x{${codeOf(character).toString(16)}}`),
  );
}

export class PatternReader {
  /** The inline flags that are on, such as `i`. */
  flags: ReadonlySet<string> = new Set();
  private rest: string;

  constructor(pattern: string) {
    this.rest = unquoted(pattern);
  }

  /** Whether the rest of the pattern starts so. `start` must begin with `^`, here and in `take`. */
  sees(start: RegExp): boolean {
    return start.test(this.rest);
  }

  take(start: RegExp): RegExpExecArray | undefined {
    const match = start.exec(this.rest) ?? undefined;
    if (match) this.rest = this.rest.slice(match[0].length);
    return match;
  }

  invalid(what: string): never {
    const place = this.rest === '' ? 'at its end' : `before ${quote(this.rest)}`;
    throw new InputError(`is not a Java regular expression: it has ${what} ${place}.`);
  }

  unsupported(what: string): never {
    throw new InputError(
      `uses ${what}, which cannot be matched here exactly as Java does. Write it another way.`,
    );
  }

  /** A literal, an escape or a class. */
  character(): string {
    if (this.take(/^\[/)) return this.bracketed();
    const named = this.namedClass();
    if (named) return named;
    const code = this.codePoint();
    return this.range(code, code);
  }

  private bracketed(): string {
    const isNegated = this.take(/^\^/) !== undefined;
    const operands: string[][] = [[]];
    // A bracket that comes first is a literal.
    for (let isFirst = true; isFirst || !this.take(/^]/); isFirst = false) {
      if (this.sees(/^$/)) this.invalid('an unclosed [');
      if (operands.length > 1 && this.sees(/^&(?!&)/)) this.unsupported('& after && in a class');
      if (this.take(/^&&/)) operands.push([]);
      else operands[operands.length - 1].push(this.member());
    }
    if (operands.some(({ length }) => length === 0)) this.unsupported('&& with nothing on one side');
    const set = intersection(operands.map(union));
    return isNegated ? complement(set) : set;
  }

  private member(): string {
    const inner = this.take(/^\[/) ? this.bracketed() : this.namedClass();
    if (inner) return inner;
    const first = this.codePoint();
    const last = this.take(/^-(?![[\]])/) ? this.codePoint() : first;
    return last < first ? this.invalid('a range that falls') : this.range(first, last);
  }

  /** Under `(?i)`, Java pairs the cases of ASCII letters only, unless `(?u)` is on too. */
  private range(first: number, last: number): string {
    const ranges = [[first, last]];
    if (this.flags.has('i') && this.flags.has('u')) {
      ranges.push(...otherCases(first, last).map((code) => [code, code]));
    } else if (this.flags.has('i')) {
      ranges.push([Math.max(first, codeOf('A')) + CASE_GAP, Math.min(last, codeOf('Z')) + CASE_GAP]);
      ranges.push([Math.max(first, codeOf('a')) - CASE_GAP, Math.min(last, codeOf('z')) - CASE_GAP]);
    }
    return union(ranges.flatMap(([from, to]) => (from <= to ? `[${spelled(from)}-${spelled(to)}]` : [])));
  }

  private namedClass(): string | undefined {
    const isUnicode = this.flags.has('U');
    if (this.sees(/^\\v-/)) this.unsupported('\\v before a hyphen');
    const letter = this.take(/^\\([dswhv])/i)?.[1];
    if (letter) return escapedClass(letter, isUnicode);

    const [whole, kind, given] = this.take(/^\\(p)(\{[^}]*}|\w)/i) ?? [];
    if (!whole) return undefined;
    const name = given.replace(/[{}]/g, '');
    if (this.flags.has('i') && /Lower|Upper|L[lut]$/.test(name)) this.unsupported(`${whole} under (?i)`);
    if (isUnicode && POSIX_CLASSES.has(name)) this.unsupported(`${whole} under (?U)`);
    const set = POSIX_CLASSES.get(name) ?? unicodeClass(name) ?? this.unsupported(whole);
    return kind === 'P' ? complement(set) : set;
  }

  private codePoint(): number {
    const code = this.take(/^\\/)
      ? this.escaped()
      : codeOf(this.take(/^./su)?.[0] ?? this.invalid('an unclosed ['));
    if (code >= 0xd800 && code <= 0xdfff) this.unsupported('half of a surrogate pair');
    return code > LAST_CODE_POINT ? this.invalid('too large a code point') : code;
  }

  private escaped(): number {
    const pair = this.take(/^u([dD][89abAB]\p{AHex}{2})\\u([dD][c-fC-F]\p{AHex}{2})/u);
    if (pair) return codeOf(String.fromCharCode(parseInt(pair[1], 16), parseInt(pair[2], 16)));
    const hex = this.take(/^(?:u\p{AHex}{4}|x\p{AHex}{2}|x\{\p{AHex}+\})/u)?.[0];
    if (hex) return parseInt(hex.replace(/[ux{}]/g, ''), 16);
    const octal = this.take(/^0([0-3][0-7]{2}|[0-7]{1,2})/)?.[1];
    if (octal) return parseInt(octal, 8);
    const control = this.take(/^c([@-_])/)?.[1];
    if (control) return codeOf(control) - codeOf('@');
    const character = this.take(/^./su)?.[0] ?? this.invalid('a lone backslash');
    return (
      CONTROLS[character] ??
      (/[a-zA-Z\d]/.test(character) ? this.unsupported(`\\${character}`) : codeOf(character))
    );
  }
}
