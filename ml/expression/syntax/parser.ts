/*
 * Spark's grammar of expressions, by recursive descent, with precedence climbing for the binary operators. From the
 * loosest: OR, AND, NOT, the predicates (IS, IN, BETWEEN, LIKE), and then the table below.
 */
import { keywordCall, textLiteral } from './call-forms.js';
import { literal, stringLiteral } from './literals.js';
import type { TextSpan } from './refusal.js';
import type { Token, Tokens } from './tokens.js';
import { childrenOf, MEMBER, type Syntax } from './tree.js';
import { CAST_FUNCTIONS, typeName } from './type-names.js';

const MOST_NESTING = 100;
/** A chain such as `a + b + c` is as deep as it is long. */
const MOST_DEPTH = 500;

const LEVELS = [
  ['=', '==', '!=', '<>', '<', '<=', '>', '>=', '<=>', '!<', '!>'],
  ['|'],
  ['^'],
  ['&'],
  ['<<', '>>', '>>>'],
  ['+', '-', '||'],
  ['*', '/', '%', 'div'],
];
const PRECEDENCE = new Map(LEVELS.flatMap((marks, level) => marks.map((mark) => [mark, level] as const)));
const CALLED = new Map(
  Object.entries({
    '==': '=',
    '<>': '!=',
    '!<': '>=',
    '!>': '<=',
    '||': 'concat',
    '<<': 'shiftleft',
    '>>': 'shiftright',
    '>>>': 'shiftrightunsigned',
  }),
);
const PREFIXES = new Map(Object.entries({ '-': 'negative', '+': 'positive', '~': '~' }));
const PREDICATES = ['between', 'in', 'like', 'ilike', 'rlike', 'regexp'];
export const ONE_ROW = 'an expression sees one row. To group, join or rank rows, use a SQL source.';

export class Parser {
  private nesting = 0;
  private readonly depths = new Map<Syntax, number>();

  constructor(readonly tokens: Tokens) {}

  readonly expression = (): Syntax =>
    this.nested(() => this.chain('or', () => this.chain('and', () => this.negation())));

  readonly operand = (level = 0): Syntax => {
    const { tokens } = this;
    let left = this.unary();
    for (let found; (found = PRECEDENCE.get(tokens.mark()) ?? -1) >= level;) {
      const [mark, at] = [tokens.mark(), tokens.next()];
      left = this.call(CALLED.get(mark) ?? mark, at, [left, this.operand(found + 1)], left);
    }
    return left;
  };

  readonly argument = (): Syntax => {
    const { tokens } = this;
    const first = tokens.peek();
    const parameters = this.lambdaParameters();
    if (!parameters) return this.expression();
    return this.measured({ kind: 'lambda', parameters, body: this.expression(), ...tokens.since(first) });
  };

  private nested(parse: () => Syntax): Syntax {
    if (++this.nesting > MOST_NESTING)
      this.tokens.refuse(
        this.tokens.peek(),
        `this is nested more than ${MOST_NESTING} deep. Split the expression.`,
      );
    const node = parse();
    this.nesting--;
    return node;
  }

  private measured(node: Syntax): Syntax {
    const depth =
      childrenOf(node).reduce((most, child) => Math.max(most, this.depths.get(child) ?? 0), 0) + 1;
    if (depth > MOST_DEPTH)
      this.tokens.refuse(
        this.tokens.peek(-1),
        `this chains more than ${MOST_DEPTH} operations. Split the expression.`,
      );
    this.depths.set(node, depth);
    return node;
  }

  private call(name: string, at: TextSpan, args: readonly Syntax[], first: TextSpan = at): Syntax {
    return this.measured({ kind: 'call', name, at, args, ...this.tokens.since(first) });
  }

  private chain(keyword: string, part: () => Syntax): Syntax {
    let left = part();
    while (this.tokens.take(keyword)) left = this.call(keyword, this.tokens.peek(-1), [left, part()], left);
    return left;
  }

  private negation(): Syntax {
    const at = this.tokens.peek();
    if (!this.tokens.take('not') && !this.tokens.take('!')) return this.predicated();
    return this.call('not', at, [this.nested(() => this.negation())]);
  }

  private predicated(): Syntax {
    const { tokens } = this;
    const [value, at] = [this.operand(), tokens.peek()];
    const isTest = tokens.take('is');
    if (!isTest && !PREDICATES.includes(tokens.mark(tokens.mark() === 'not' ? 1 : 0))) return value;
    const isNegated = tokens.take('not');
    const test = isTest ? this.isTest(value, at) : this.predicate(value, isNegated);
    return isNegated ? this.call('not', at, [test], value) : test;
  }

  private isTest(value: Syntax, at: TextSpan): Syntax {
    const { tokens } = this;
    if (tokens.take('distinct', 'from'))
      return this.call('not', at, [this.call('<=>', at, [value, this.operand()], value)], value);
    if (tokens.take('null') || tokens.take('unknown')) return this.call('isnull', at, [value], value);
    if (tokens.mark() !== 'true' && tokens.mark() !== 'false')
      tokens.unexpected('NULL, TRUE, FALSE or DISTINCT FROM');
    return this.call('<=>', at, [value, this.primary()], value);
  }

  private predicate(value: Syntax, isNegated: boolean): Syntax {
    const { tokens } = this;
    const [name, at] = [tokens.mark(), tokens.next()];
    const applied = (...rest: Syntax[]): Syntax => this.call(name, at, [value, ...rest], value);
    if (name === 'in') return applied(...this.bracketed());
    if (name === 'between') {
      const low = this.operand();
      tokens.expect('and');
      return applied(low, this.operand());
    }
    if (name === 'rlike' || name === 'regexp') return applied(this.operand());
    const quantifier = ['any', 'some', 'all'].find((each) => tokens.mark(1) === '(' && tokens.take(each));
    if (quantifier) {
      const tests = this.bracketed().map((pattern) => applied(pattern));
      // Spark negates each pattern's test, so that NOT LIKE ANY is not the opposite of LIKE ANY.
      const joiner = (quantifier === 'all') === isNegated ? 'or' : 'and';
      return tests.reduce((left, right) => this.call(joiner, at, [left, right], value));
    }
    const pattern = this.operand();
    if (!tokens.take('escape')) return applied(pattern);
    return applied(pattern, textLiteral({ ...tokens.peek(), text: stringLiteral(tokens) }));
  }

  private bracketed(): Syntax[] {
    const { tokens } = this;
    tokens.expect('(');
    if (tokens.mark() === 'select') tokens.refuse(tokens.peek(), `there are no subqueries: ${ONE_ROW}`);
    const items = tokens.list(this.expression);
    tokens.expect(')');
    return items;
  }

  private unary(): Syntax {
    const { tokens } = this;
    const name = PREFIXES.get(tokens.mark());
    // A minus before a number is part of it, so that the least int is an int.
    if (!name || (name === 'negative' && tokens.peek(1).kind === 'number')) return this.postfixed();
    return this.call(name, tokens.next(), [this.nested(() => this.unary())]);
  }

  private postfixed(): Syntax {
    const { tokens } = this;
    for (let node = this.primary(); ;) {
      const at = tokens.peek();
      if (tokens.take('.'))
        node = this.call(MEMBER, at, [node, textLiteral(tokens.name("a field's name"))], node);
      else if (tokens.take('::'))
        node = this.measured({
          kind: 'cast',
          of: node,
          type: typeName(tokens),
          isTry: false,
          ...tokens.since(node),
        });
      else if (tokens.take('[')) {
        const key = this.nested(this.operand);
        tokens.expect(']');
        node = this.call(MEMBER, at, [node, key], node);
      } else return node;
    }
  }

  private primary(): Syntax {
    const { tokens } = this;
    const [first, written] = [tokens.peek(), literal(tokens)];
    if (written) return written;
    if (tokens.take('case')) return this.conditional(first);
    if (tokens.mark() === '(') {
      const [inner, ...others] = this.bracketed();
      if (others.length > 0)
        tokens.refuse(
          tokens.since(first),
          'values in brackets make a struct, which is not supported. Compare each by itself.',
        );
      const bracketed = { ...inner, ...tokens.since(first) };
      this.depths.set(bracketed, this.depths.get(inner) ?? 0);
      return bracketed;
    }
    const word = tokens.name('a value');
    if (tokens.take('(')) return this.functionCall(word);
    return { kind: 'name', name: word.text, start: word.start, end: word.end };
  }

  private conditional(at: Token): Syntax {
    const { tokens } = this;
    const parts = tokens.mark() === 'when' ? [] : [this.expression()];
    const name = parts.length === 0 ? 'case when' : 'case of';
    do {
      tokens.expect('when');
      parts.push(this.expression());
      tokens.expect('then');
      parts.push(this.expression());
    } while (tokens.mark() === 'when');
    if (tokens.take('else')) parts.push(this.expression());
    tokens.expect('end');
    return this.call(name, at, parts);
  }

  private functionCall(word: Token): Syntax {
    const { tokens } = this;
    const written = word.text.toLowerCase();
    const castType = CAST_FUNCTIONS.get(written);
    if (castType ?? (written === 'cast' || written === 'try_cast')) {
      const of = this.expression();
      if (!castType) tokens.expect('as');
      const type = castType ?? typeName(tokens);
      tokens.expect(')');
      return this.measured({ kind: 'cast', of, type, isTry: written === 'try_cast', ...tokens.since(word) });
    }
    if (tokens.mark() === '*' || (tokens.mark() === 'distinct' && tokens.isName(1)))
      tokens.refuse(word, `${written} would take many rows, but ${ONE_ROW}`);
    const operand = (): Syntax => this.nested(this.operand);
    const { name, args } = keywordCall(written, { tokens, operand, argument: this.argument }) ?? {
      name: written,
      args: tokens.mark() === ')' ? [] : tokens.list(this.argument),
    };
    tokens.expect(')');
    if (tokens.mark() === 'over' && tokens.mark(1) === '(')
      tokens.refuse(tokens.peek(), `there is no OVER: ${ONE_ROW}`);
    return this.call(name, word, args);
  }

  /** Takes `x ->` or `(x, y) ->`, if that comes next. */
  private lambdaParameters(): string[] | undefined {
    const { tokens } = this;
    const isBracketed = tokens.mark() === '(';
    let last = Number(isBracketed);
    while (isBracketed && tokens.isName(last) && tokens.mark(last + 1) === ',') last += 2;
    const closes = !isBracketed || tokens.mark(last + 1) === ')';
    if (!tokens.isName(last) || !closes || tokens.mark(last + 1 + Number(isBracketed)) !== '->')
      return undefined;
    const first = tokens.peek();
    tokens.take('(');
    const names = (isBracketed ? tokens.list(() => tokens.name()) : [tokens.name()]).map(({ text }) =>
      text.toLowerCase(),
    );
    tokens.take(')');
    if (new Set(names).size < names.length)
      tokens.refuse(tokens.since(first), 'two parameters have one name. Rename one.');
    tokens.expect('->');
    return names;
  }
}
