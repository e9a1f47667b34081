/* Cuts a text into tokens by Spark's rules, and steps through them. */
import { InputError, quote } from '../../../core/errors.js';
import { refusal, type TextSpan } from './refusal.js';

export interface Token extends TextSpan {
  /** A `name` was in backticks, so it is never a keyword. */
  readonly kind: 'word' | 'name' | 'number' | 'string' | 'symbol' | 'end';
  /** Without its quotes and escapes. */
  readonly text: string;
}

export const LONGEST_EXPRESSION = 65_536;

const RULES: readonly (readonly [Token['kind'] | 'blank', RegExp])[] = [
  ['blank', /\s+|--[^\n\r]*|\/\*(?!\+)(?:(?!\/\*)[^])*?\*\//y],
  ['string', /r'[^']*'|r"[^"]*"|'(?:[^'\\]|\\[^]|'')*'|"(?:[^"\\]|\\[^]|"")*"/iy],
  ['name', /`(?:[^`]|``)*`/y],
  ['number', /(?:(?:\d+\.\d*|\.\d+|\d+)(?:e[+-]?\d+)?(?:bd|[df])?|\d+[lsy])(?![\p{L}\d_])(?<!\d(?=\.))/iuy],
  ['word', /[\p{L}\d_]+/uy],
  ['symbol', /<=>|>>>|<<|>>|[<>=!]=|<>|![<>]|\|\||->|=>|::|\/(?!\*)|[-+*%<>=!~&|^()[\],.;]/y],
];

const ESCAPES: Partial<Record<string, string>> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  // These two keep their backslash, for LIKE's sake.
  '%': '\\%',
  _: '\\_',
};

function unescaped(escape: string): string {
  const rest = escape.slice(1);
  if (rest.length === 1) return ESCAPES[rest] ?? rest;
  return String.fromCodePoint(
    /^u/i.test(rest) ? Number.parseInt(rest.slice(1), 16) : Number.parseInt(rest, 8),
  );
}

function stringValue(written: string): string {
  if (/^r/i.test(written)) return written.slice(2, -1);
  const [mark] = written;
  return written
    .slice(1, -1)
    .replace(/\\(?:u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|[01][0-7]{2}|[^])|''|""/g, (part) => {
      if (part.startsWith('\\')) return unescaped(part);
      return part.startsWith(mark) ? mark : part;
    });
}

function valueOf(kind: Token['kind'], written: string): string {
  if (kind === 'string') return stringValue(written);
  return kind === 'name' ? written.slice(1, -1).replaceAll('``', '`') : written;
}

function whyUnreadable(rest: string): string {
  if (/^['"`]/.test(rest)) return `this ${rest[0]} is never closed. Close it.`;
  if (rest.startsWith('/*')) return 'this comment is not closed, holds another, or is a hint. Remove it.';
  return `${quote(Array.from(rest)[0])} has no meaning here. Put a name that holds it in backticks, and a text in single quotes.`;
}

function tokensOf(text: string): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; start < text.length;) {
    const rule = RULES.find(([, pattern]) => ((pattern.lastIndex = start), pattern.test(text)));
    if (!rule) throw refusal(text, { start, end: start + 1 }, whyUnreadable(text.slice(start)));
    const [kind, { lastIndex: end }] = rule;
    if (kind !== 'blank') tokens.push({ kind, text: valueOf(kind, text.slice(start, end)), start, end });
    start = end;
  }
  const end = tokens.at(-1)?.end ?? 0;
  return [...tokens, { kind: 'end', text: '', start: end, end }];
}

export class Tokens {
  private readonly all: Token[];
  private at = 0;

  constructor(readonly text: string) {
    if (text.length > LONGEST_EXPRESSION) {
      throw new InputError(
        `the expression has ${text.length.toLocaleString('en')} characters, and ${LONGEST_EXPRESSION.toLocaleString('en')} ` +
          'is the most. Split it into several, or put a long list in a lookup.',
      );
    }
    const start = text.indexOf('${');
    if (start >= 0 && /^\S+\}/.test(text.slice(start + 2)))
      throw refusal(
        text,
        { start, end: start + 2 },
        "Spark would put a setting's value here, even in a text. Write '$' '{' apart.",
      );
    this.all = tokensOf(text);
  }

  peek(ahead = 0): Token {
    return this.all[Math.min(this.at + ahead, this.all.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.at++;
    return token;
  }

  /** From `start` to the end of the last token that was taken. */
  since({ start }: TextSpan): TextSpan {
    return { start, end: this.peek(-1).end };
  }

  /** A keyword in lower case, or a symbol. Empty for any other token. */
  mark(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === 'word' || kind === 'symbol' ? text.toLowerCase() : '';
  }

  /** Takes these keywords and symbols, if they all come next. */
  take(...marks: string[]): boolean {
    const isNext = marks.every((mark, ahead) => this.mark(ahead) === mark);
    if (isNext) this.at += marks.length;
    return isNext;
  }

  expect(mark: string): void {
    if (!this.take(mark)) this.unexpected(/\w/.test(mark) ? mark.toUpperCase() : quote(mark));
  }

  isName(ahead = 0): boolean {
    const { kind } = this.peek(ahead);
    return kind === 'word' || kind === 'name';
  }

  name(what = 'a name'): Token {
    return this.isName() ? this.next() : this.unexpected(what);
  }

  /** One or more, with commas between. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.take(',')) items.push(item());
    return items;
  }

  unexpected(wanted: string, remedy = ''): never {
    const token = this.peek();
    const found =
      token.kind === 'end' ? 'the text ends' : `there is ${quote(this.text.slice(token.start, token.end))}`;
    return this.refuse(token, `expected ${wanted}, but ${found}.${remedy && ' '}${remedy}`);
  }

  refuse(place: TextSpan, message: string): never {
    throw refusal(this.text, place, message);
  }

  /** Puts a caret under the place, in any error of `work`. */
  about<T>(place: TextSpan, work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw error instanceof InputError ? refusal(this.text, place, error.message) : error;
    }
  }
}
