import { quote } from '../../../../core/errors.js';
import { checkTextSize, RowFault } from '../../terms/limits.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { withoutHalfPairs } from './code-points.js';
import { uriParts, type UriParts } from './java-uri.js';
import { checkedPattern, withinPatternBudget } from './pattern-argument.js';

const PARTS = new Map<string, (parts: UriParts) => string | undefined>([
  ['PROTOCOL', ({ scheme }) => scheme],
  ['AUTHORITY', ({ authority }) => authority],
  ['USERINFO', ({ user }) => user],
  ['HOST', ({ host }) => host],
  ['PATH', ({ path }) => path],
  ['QUERY', ({ query }) => query],
  ['FILE', ({ path, query }) => (query === undefined ? path : `${path}?${query}`)],
  ['REF', ({ fragment }) => fragment],
]);

function prepareParseUrl(call: Call): (url: string, part: string) => string | null {
  const key = call.args.length > 2 ? call.constant(2) : undefined;
  // Spark puts the key in a regular expression as it is.
  const pair =
    typeof key === 'string' && checkedPattern(call, 2, `(&|^)${key}=([^&]*)`, { readsGroups: true });
  return (url, part) => {
    const parts = uriParts(url);
    const found = parts && PARTS.get(part)?.(parts);
    if (found === undefined || !pair) return found ?? null;
    return part === 'QUERY' ? (withinPatternBudget(() => pair.firstMatch(found))?.[2] ?? null) : null;
  };
}

function urlEncode(text: string): string {
  checkTextSize(3 * Buffer.byteLength(text) - 2 * text.replace(/[^\w.* -]+/g, '').length);
  return encodeURIComponent(withoutHalfPairs(text))
    .replace(/[!'()~]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`)
    .replaceAll('%20', '+');
}

/** Java reads an escape as a number, which may have a sign. */
const BAD_ESCAPE = /%(?![\da-f+][\da-f]|-0)/i;
/** Java takes the bytes of half a pair for one fault, and Node for up to three. */
const HALF_PAIR = /%ed%[ab].(?:%[89ab].)?/gi;

function urlDecode(text: string): string | null {
  if (BAD_ESCAPE.test(text)) return null;
  return text
    .replace(/%[+-]/g, '%0')
    .replaceAll('+', ' ')
    .replace(HALF_PAIR, '\ufffd')
    .replace(/(?:%..)+/g, (escapes) => Buffer.from(escapes.replaceAll('%', ''), 'hex').toString());
}

export const URL_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'parse_url',
    aliases: ['try_parse_url'],
    takes: ['url: string', 'part: string', 'key?: string'],
    gives: 'string',
    help: `A part of a URL: ${[...PARTS.keys()].join(', ')}; or a constant key's value in its QUERY. Missing for a bad URL.`,
    prepare: prepareParseUrl,
  }),
  declare({
    name: 'url_encode',
    takes: ['text: string'],
    gives: 'string',
    help: 'As a form sends it, with `+` and `%` escapes.',
    value: urlEncode,
  }),
  declare({
    name: 'url_decode',
    takes: ['text: string'],
    gives: 'string',
    help: 'Undoes `url_encode`. A bad escape fails the row.',
    value(text) {
      const decoded = urlDecode(text);
      if (decoded !== null) return decoded;
      throw new RowFault(
        `${quote(text)} has a % without two hexadecimal digits. try_url_decode gives a missing value for such a text.`,
      );
    },
  }),
  declare({
    name: 'try_url_decode',
    takes: ['text: string'],
    gives: 'string',
    help: 'As `url_decode`, but missing for a bad escape.',
    value: urlDecode,
  }),
];
