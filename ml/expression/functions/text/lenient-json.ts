/*
 * JSON as Spark's functions read and write it, which `JSON.parse` cannot do. Single quotes and raw control characters
 * are allowed, and whatever follows the first value is ignored. Members keep their order and their repeats, and whole
 * numbers all their digits.
 */
import { spellDouble } from '../../../spelling/spelling.js';

export type JsonNode =
  | { readonly kind: 'text'; readonly text: string }
  /** A number, true, false or null. */
  | { readonly kind: 'word'; readonly word: string }
  | { readonly kind: 'list'; readonly items: readonly JsonNode[] }
  | { readonly kind: 'object'; readonly members: readonly (readonly [string, JsonNode])[] };

/** Jackson's limits. */
const DEEPEST = 1000;
const LONGEST_NUMBER = 1000;

const WORD = /(?:true|false|null)(?![\p{L}\d_])|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/uy;
const ESCAPES: Partial<Record<string, string>> = {
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  '/': '/',
  '\\': '\\',
  '"': '"',
  "'": "'",
};

/** Each method gives undefined for what is malformed. */
class LenientReader {
  private at = 0;

  constructor(private readonly json: string) {}

  private peek(): string {
    const { json } = this;
    while (this.at < json.length && ' \t\n\r'.includes(json[this.at])) this.at++;
    return json.charAt(this.at);
  }

  private take(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.at++;
    return true;
  }

  value(depth: number): JsonNode | undefined {
    if (this.take('[')) {
      const items = this.until(']', depth, () => this.value(depth + 1));
      return items && { kind: 'list', items };
    }
    if (this.take('{')) {
      const members = this.until('}', depth, () => this.member(depth + 1));
      return members && { kind: 'object', members };
    }
    if (this.peek() === '"' || this.peek() === "'") {
      const text = this.text();
      return text === undefined ? text : { kind: 'text', text };
    }
    WORD.lastIndex = this.at;
    const word = WORD.exec(this.json)?.[0];
    if (!word || word.length > LONGEST_NUMBER) return undefined;
    this.at += word.length;
    const isRunOn = depth === 0 && /\d$/.test(word) && !' \t\n\r'.includes(this.json.charAt(this.at));
    return isRunOn ? undefined : { kind: 'word', word };
  }

  private until<Item>(closing: string, depth: number, read: () => Item | undefined): Item[] | undefined {
    if (depth >= DEEPEST) return undefined;
    const items: Item[] = [];
    if (this.take(closing)) return items;
    do {
      const item = read();
      if (item === undefined) return undefined;
      items.push(item);
    } while (this.take(','));
    return this.take(closing) ? items : undefined;
  }

  private member(depth: number): [string, JsonNode] | undefined {
    const name = this.text();
    const value = name !== undefined && this.take(':') && this.value(depth);
    return value ? [name, value] : undefined;
  }

  private text(): string | undefined {
    const { json } = this;
    const mark = this.peek();
    if (mark !== '"' && mark !== "'") return undefined;
    let text = '';
    for (let start = ++this.at; this.at < json.length;) {
      const character = json[this.at++];
      if (character !== mark && character !== '\\') continue;
      text += json.slice(start, this.at - 1);
      if (character === mark) return text;
      const hex = /^u([\da-fA-F]{4})/.exec(json.slice(this.at, this.at + 5))?.[1];
      const escaped = hex ? String.fromCharCode(parseInt(hex, 16)) : ESCAPES[json.charAt(this.at)];
      if (escaped === undefined) return undefined;
      text += escaped;
      start = this.at += hex ? 5 : 1;
    }
    return undefined;
  }
}

export const readLenientJson = (json: string): JsonNode | undefined => new LenientReader(json).value(0);

const SHORT_ESCAPES = '"\\\b\f\n\r\t';

function quoted(text: string, escapesHalves: boolean): string {
  const escaped = (unit: string): string =>
    SHORT_ESCAPES.includes(unit)
      ? JSON.stringify(unit).slice(1, -1)
      : `\\u${unit.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
  return `"${text.replace(escapesHalves ? /[^ -\uffff]|["\\\ud800-\udfff]/g : /[^ -\uffff]|["\\]/g, escaped)}"`;
}

function spelledWord(word: string): string {
  if (!/\d[.eE]/.test(word)) return word === '-0' ? '0' : word;
  const value = Number(word);
  return Number.isFinite(value) ? spellDouble(value) : `"${value}"`;
}

export function writeJsonNode(node: JsonNode, escapesHalves: boolean): string {
  const write = (part: JsonNode): string => writeJsonNode(part, escapesHalves);
  switch (node.kind) {
    case 'text':
      return quoted(node.text, escapesHalves);
    case 'word':
      return spelledWord(node.word);
    case 'list':
      return `[${node.items.map(write).join(',')}]`;
    case 'object':
      return `{${node.members.map(([name, value]) => `${quoted(name, escapesHalves)}:${write(value)}`).join(',')}}`;
  }
}
