/* The functions whose arguments SQL lets be parted by keywords, rewritten as plain calls. */
import { SQL } from '../../columns/sql-type.js';
import type { Token, Tokens } from './tokens.js';
import type { Syntax } from './tree.js';

export interface PlainCall {
  readonly name: string;
  readonly args: readonly Syntax[];
}

export interface ArgumentReader {
  readonly tokens: Tokens;
  /** One that stops before IN, and the other predicates. */
  readonly operand: () => Syntax;
  readonly argument: () => Syntax;
}

const UNITS = /^(?:year|quarter|month|week|day|dayofyear|hour|minute|second|millisecond|microsecond)$/;
const TRIMS = new Map([
  ['both', 'trim'],
  ['leading', 'ltrim'],
  ['trailing', 'rtrim'],
]);

export function textLiteral({ text, start, end }: Token): Syntax {
  return { kind: 'literal', type: SQL.string, value: text, start, end };
}

/** The keywords and symbols among a call's own arguments, outside any inner brackets. */
function ownMarks(tokens: Tokens): string[] {
  const marks: string[] = [];
  for (let ahead = 0, depth = 0; depth >= 0 && tokens.peek(ahead).kind !== 'end'; ahead++) {
    const mark = tokens.mark(ahead);
    if (depth === 0) marks.push(mark);
    depth += Number(mark === '(') - Number(mark === ')');
  }
  return marks;
}

/** Undefined, with no token taken, if the arguments are a plain list. The opening bracket has been taken. */
export function keywordCall(
  name: string,
  { tokens, operand, argument }: ArgumentReader,
): PlainCall | undefined {
  const after = (keyword: string): Syntax => {
    tokens.expect(keyword);
    return operand();
  };
  const perhaps = (keyword: string): Syntax[] => (tokens.take(keyword) ? [operand()] : []);
  const commas = (): number => ownMarks(tokens).filter((mark) => mark === ',').length;
  const holds = (keyword: string): boolean => commas() === 0 && ownMarks(tokens).includes(keyword);

  if (name === 'extract' && tokens.mark(1) === 'from')
    return { name, args: [textLiteral(tokens.next()), after('from')] };
  if (name === 'position' && holds('in')) return { name, args: [operand(), after('in')] };
  if (name === 'overlay' && holds('placing'))
    return { name, args: [operand(), after('placing'), after('from'), ...perhaps('for')] };
  if ((name === 'substring' || name === 'substr') && holds('from'))
    return { name, args: [operand(), after('from'), ...perhaps('for')] };
  if (name === 'trim' && holds('from')) {
    const side = TRIMS.get(tokens.mark());
    if (side) tokens.next();
    return { name: side ?? name, args: [...(tokens.mark() === 'from' ? [] : [operand()]), after('from')] };
  }
  const takesUnit = /^(?:timestamp(?:add|diff)|date_?(?:add|diff)|timediff)$/.test(name);
  if (!takesUnit || commas() !== 2) return undefined;
  if (!UNITS.test(tokens.mark())) tokens.unexpected('a unit with no quotes, such as HOUR');
  const unit = textLiteral(tokens.next());
  tokens.expect(',');
  return {
    name: name.endsWith('add') ? 'timestampadd' : 'timestampdiff',
    args: [unit, ...tokens.list(argument)],
  };
}
