/* Functions of a text that holds JSON. What `[*]` gives follows Hive, whose brackets depend on how much it finds. */
import { SQL } from '../../../columns/sql-type.js';
import { valueTerm } from '../../terms/strict.js';
import type { Term } from '../../terms/term.js';
import { declare, type Call, type SqlFunction } from '../declaration.js';
import { argumentReader, uncastText } from './arguments.js';
import { readLenientJson, writeJsonNode, type JsonNode } from './lenient-json.js';

const EVERY = Symbol('[*]');
type JsonStep = string | number | typeof EVERY;

/** `bare` writes a text without quotes, and `flat` a list without brackets. */
type Style = 'bare' | 'quoted' | 'flat';

interface Output {
  readonly values: string[];
  /** Spark escapes the halves of a pair, except in what it gathers before it knows whether to put brackets round. */
  readonly isGathered: boolean;
}

const STEP = /\s*(\.\*|\['\*'])|\.\s*([^.[\s][^.[]*)|\s*\['\s*([^'?\s][^'?]*)']|\[(\*|\s*\d+)]/y;

/** Undefined for a path that finds nothing in any text: one that is malformed, or has `.*`. */
function stepsOf(path: string): JsonStep[] | undefined {
  if (!path.startsWith('$')) return undefined;
  const steps: JsonStep[] = [];
  const end = path.trimEnd().length;
  for (STEP.lastIndex = 1; STEP.lastIndex < end;) {
    const [whole, anyMember, name, quotedName, place] = STEP.exec(path) ?? [];
    if (!whole || anyMember) return undefined;
    steps.push(name || quotedName || (place === '*' ? EVERY : Number(place)));
  }
  return steps;
}

/** Writes to `out` what the steps from `at` lead to, and tells whether that was anything. */
function follow(node: JsonNode, steps: readonly JsonStep[], at: number, style: Style, out: Output): boolean {
  const countIn = (items: readonly JsonNode[], from: number, inner: Style, to: Output): number =>
    items.filter((item) => follow(item, steps, from, inner, to)).length;
  const step = steps.at(at);
  if (step === undefined) {
    if (node.kind === 'list' && style === 'flat') return countIn(node.items, at, style, out) > 0;
    out.values.push(
      node.kind === 'text' && style === 'bare' ? node.text : writeJsonNode(node, !out.isGathered),
    );
    return true;
  }
  if (typeof step === 'string') {
    const leads = ([name, value]: readonly [string, JsonNode]): boolean =>
      name === step &&
      !(value.kind === 'word' && value.word === 'null') &&
      follow(value, steps, at + 1, style, out);
    return node.kind === 'object' && node.members.some(leads);
  }
  if (node.kind !== 'list') return false;
  const isEveryNext = steps[at + 1] === EVERY;
  if (step !== EVERY)
    return (
      step < node.items.length && follow(node.items[step], steps, at + 1, isEveryNext ? 'quoted' : style, out)
    );

  const keepsBrackets = isEveryNext || style === 'quoted';
  const written: Output = { values: [], isGathered: out.isGathered || !keepsBrackets };
  const count = isEveryNext
    ? countIn(node.items, at + 2, 'flat', written)
    : countIn(node.items, at + 1, style === 'bare' ? 'quoted' : style, written);
  if (keepsBrackets || count > 1) out.values.push(`[${written.values.join(',')}]`);
  else if (count === 1) out.values.push(written.values.join(','));
  return count > 0;
}

function bindGetJsonObject(call: Call): Term {
  const args = [uncastText(call, 0), uncastText(call, 1)];
  const readPath = argumentReader(call, 1, stepsOf);
  return valueTerm(SQL.string, args, (json: string, path: string) => {
    const steps = readPath(path);
    const root = steps && readLenientJson(json);
    const out: Output = { values: [], isGathered: false };
    if (!root || !follow(root, steps, 0, 'bare', out)) return null;
    const found = out.values.join(' ');
    return /\p{Cs}/u.test(found) ? null : found;
  });
}

function jsonArrayLength(json: string): number | null {
  const root = readLenientJson(json);
  return root?.kind === 'list' ? root.items.length : null;
}

export const JSON_TEXT_FUNCTIONS: readonly SqlFunction[] = [
  declare({
    name: 'get_json_object',
    takes: ['json: any', 'path: any'],
    gives: 'string',
    help: 'What a path such as `$.items[0].price` leads to in a text of JSON. Missing if there is nothing, or either is malformed.',
    bind: bindGetJsonObject,
  }),
  declare({
    name: 'json_array_length',
    takes: ['json: any'],
    gives: 'int',
    help: 'The number of items in a text that holds a JSON list. Missing for any other.',
    bind: (call) => valueTerm(SQL.int, [uncastText(call, 0)], jsonArrayLength),
  }),
];
