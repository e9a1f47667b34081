/* docs/reference/functions.md, from the functions' declarations. */
import { FUNCTION_GROUPS } from '../../ml/expression/functions/catalogue.js';
import { signatureOf } from '../../ml/expression/functions/signature.js';

const code = (text) => `\`${text}\``;
const cell = (text) => text.replaceAll('|', '\\|');

function line(declared) {
  const { names, gives, help } = declared;
  const others = names.length > 1 ? ` Also ${names.slice(1).map(code).join(', ')}.` : '';
  return `| ${[code(signatureOf(declared, true)), gives.replace(/\w+<.*>/, code), help + others].map(cell).join(' | ')} |`;
}

export function functionReference() {
  const groups = Object.entries(FUNCTION_GROUPS).map(
    ([heading, functions]) =>
      `## ${heading}\n\n| Written as | Gives | |\n| --- | --- | --- |\n${functions.map(line).join('\n')}\n`,
  );
  return [
    '# Functions\n',
    "The operators and functions of [expressions](expressions.md). Each gives Spark's answer. A missing argument gives a missing\n" +
      'result, unless its line says otherwise. `npm run snapshots` writes this page from their declarations.\n',
    ...groups,
  ].join('\n');
}
