const LONG_INTEGER = /[:,[]\s*-?\d{16,}\s*[,\]}]/;
/** U+FFFF is no character, so no text of a file starts with it. */
const MARKED_INTEGER = /^\uffff-?\d+$/;
const TOKEN = /\\.|"|-?\d[\d.eE+-]*|NaN|Infinity/g;

/** Python writes NaN and Infinity bare. JSON.parse would round an integer past 2^53, so it becomes text, as in CSV. */
function respelled(json: string, mark = ''): string {
  let isInText = false;
  return json.replace(TOKEN, (token) => {
    if (token === '"') isInText = !isInText;
    if (isInText) return token;
    if (token === 'NaN') return 'null';
    if (token === 'Infinity') return '1e999';
    return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${mark}${token}"` : token;
  });
}

/** The same with each integer past 2^53 as a bigint, which tells it from digits in quotes. Undefined if it has none. */
export function parseWithBigints(text: string): unknown {
  if (!LONG_INTEGER.test(text)) return undefined;
  return JSON.parse(respelled(text, '\\uffff'), (_key, value: unknown) =>
    typeof value === 'string' && MARKED_INTEGER.test(value) ? BigInt(value.slice(1)) : value,
  );
}

/** JSON, as files and events alike are read. Throws a SyntaxError. */
export function parseRowJson(text: string): unknown {
  const isPlain = !text.includes('NaN') && !text.includes('Infinity') && !LONG_INTEGER.test(text);
  return JSON.parse(isPlain ? text : respelled(text));
}
