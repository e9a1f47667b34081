/* Seeded expressions over test/fixtures/data/events.jsonl. Each applies a function to earlier ones, so they grow deeper. */
import { InputError } from '../../core/errors.js';
import { Expression } from '../../ml/expression/expression.js';
import { FUNCTION_GROUPS } from '../../ml/expression/functions/catalogue.js';
import { randomStream, uniformAt } from '../../ml/random.js';

const LEAVES = [
  ...'i j x y b s n t u tags scores items user.age user.home.city items[0].price items.sku'.split(' '),
  ...'int(j) float(y) date(t) timestamp(t) timestamp(u) j*0.5 sqrt(y)'.split(' '),
  ...'0 1 2 -1 3 10 2Y 1.5 0.10 -2.5D 1e3 NULL true false'.split(' '),
  ..."'' 'a' ',' '7' '%a%' '[a-z]+' '(\\\\d)(\\\\d)?' 'month' 'hour' 'yyyy-MM-dd' 'Asia/Kolkata' 'mon'".split(
    ' ',
  ),
  // This fails in the rows where j is 0.
  'element_at(tags, int(j))',
  'INTERVAL 36 HOURS',
  'INTERVAL 1 MONTH',
  'INTERVAL 2 DAYS',
];
const LAMBDAS = [
  'v -> v',
  'v -> v > j',
  'v -> v IS NULL',
  'v -> concat(v, s)',
  '(v, w) -> v + w',
  '(v, w) -> greatest(v, w)',
];
const CASTS = [
  'INT',
  'BIGINT',
  'SMALLINT',
  'DOUBLE',
  'FLOAT',
  'STRING',
  'BOOLEAN',
  'DATE',
  'TIMESTAMP',
  'DECIMAL(12, 3)',
];
const LONGEST_PART = 70;

const WRITTEN = {
  not: ([x]) => `(NOT ${x})`,
  '~': ([x]) => `(~${x})`,
  '[]': ([x, key]) => `${x}[${key}]`,
  between: ([x, low, high]) => `(${x} BETWEEN ${low} AND ${high})`,
  in: ([x, ...list]) => `(${x} IN (${list.join(', ')}))`,
  'case when': (_, pick) => `CASE WHEN ${pick('boolean')} THEN ${pick('any')} ELSE ${pick('any')} END`,
  'case of': ([x], pick) => `CASE ${x} WHEN ${pick('any')} THEN ${pick('any')} END`,
};

function written({ names: [name], usage }, args, pick) {
  if (WRITTEN[name]) return WRITTEN[name](args, pick);
  return /^a \S+ b$/.test(usage ?? '') ? `(${args[0]} ${name} ${args[1]})` : `${name}(${args.join(', ')})`;
}

/** The type's kind, or undefined for an expression that is refused. An interval is no result, but may be a part. */
function kindOf(text, schema) {
  try {
    return new Expression(`if(true, ${text}, NULL)`).bind(schema).type.kind;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.message.startsWith('no column holds an interval') ? 'interval' : undefined;
  }
}

/** Gives `{ text, isRefused }` without end. */
export function* randomExpressions(schema, seed, functions = Object.values(FUNCTION_GROUPS).flat()) {
  const stream = randomStream(seed, 0);
  let draws = 0;
  const chance = () => uniformAt(stream, draws++);
  const oneOf = (list) => list[Math.floor(chance() * list.length)];
  const leaves = LEAVES.map((text) => ({
    text: /^\w+\*/.test(text) ? `(${text})` : text,
    kind: kindOf(text, schema),
  }));
  const parts = [...leaves];
  const pick = (wanted) => {
    if (wanted === 'lambda') return oneOf(LAMBDAS);
    const pool = chance() < 0.6 ? leaves : parts;
    const fitting = pool.filter(({ kind }) => kind === wanted);
    return oneOf(fitting.length > 0 && chance() < 0.8 ? fitting : pool).text;
  };
  for (;;) {
    const declared = oneOf(functions);
    const args = [];
    for (const { kind, isOptional } of declared.parameters) {
      if (isOptional && args.length > 0 && chance() < 0.5) break;
      args.push(pick(kind));
    }
    const text =
      chance() < 0.1
        ? `${oneOf(['CAST', 'CAST', 'TRY_CAST'])}(${pick('any')} AS ${oneOf(CASTS)})`
        : written(declared, args, pick);
    const kind = kindOf(text, schema);
    if (kind && text.length <= LONGEST_PART) parts.push({ text, kind });
    if (kind !== 'interval') yield { text, isRefused: kind === undefined };
  }
}
