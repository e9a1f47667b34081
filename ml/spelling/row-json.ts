const LONG_INTEGER = /[:,[]\s*-?\d{16,}\s*[,\]}]/;
const TOKEN = /\\.|"|-?\d[\d.eE+-]*|NaN|Infinity/g;

/** Python writes NaN and Infinity bare. JSON.parse would round an integer past 2^53, so it becomes text, as in CSV. */
function respelled(json: string): string {
  let isInText = false;
  return json.replace(TOKEN, (token) => {
    if (token === '"') isInText = !isInText;
    if (isInText) return token;
    if (token === 'NaN') return 'null';
    if (token === 'Infinity') return '1e999';
    return /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  });
}

/** JSON, as files and events alike are read. Throws a SyntaxError. */
export function parseRowJson(text: string): unknown {
  const isPlain = !text.includes('NaN') && !text.includes('Infinity') && !LONG_INTEGER.test(text);
  return JSON.parse(isPlain ? text : respelled(text));
}
