import { buffer } from 'node:stream/consumers';
import { isNode, isScalar, parseDocument, visit, type Document } from 'yaml';
import { errorCode, errorText, InputError } from '../core/errors.js';
import { byteSourceAt } from '../infra/object-store/open-store.js';
import { parseRecipe, type Recipe } from './recipe.js';

function decode(bytes: Buffer): string {
  const utf16 = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return new TextDecoder(utf16 ?? 'utf-8', { fatal: true }).decode(bytes);
}

function repeatsKey(document: Document): boolean {
  let repeats = false;
  visit(document, {
    Map(_, { items }) {
      repeats ||= new Set(items.map(({ key }) => (isScalar(key) ? key.value : key))).size < items.length;
    },
  });
  return repeats;
}

/** YAML takes the `!` of `! paid` for a tag and drops it, which would turn the condition round. */
function refuseTags(document: Document, path: string): void {
  for (const place of [['features'], ['clean', 'where']]) {
    const part: unknown = document.getIn(place, true);
    if (!isNode(part)) continue;
    visit(part, {
      Scalar(_, { tag }) {
        if (tag?.startsWith('!'))
          throw new InputError(
            `${path}: ${place.join('.')} has an expression that starts with "!", which YAML would drop. Write NOT, or put it in quotes.`,
          );
      },
    });
  }
}

/** JSON is YAML too, and the YAML parser names the line of a mistake and refuses a repeated key. */
function parseText(bytes: Buffer, path: string): unknown {
  try {
    const text = decode(bytes).replace(/\r\n?/g, '\n');
    const options = { logLevel: 'silent', merge: true } as const;
    // The parser's own search for a repeated key is quadratic, and a rule may name every column. It only words the error.
    let document = parseDocument(text, { ...options, uniqueKeys: false });
    if (repeatsKey(document)) document = parseDocument(text, options);
    if (document.errors.length > 0) throw document.errors[0];
    refuseTags(document, path);
    return document.toJS();
  } catch (error) {
    if (error instanceof InputError) throw error;
    if (errorCode(error) === 'ERR_ENCODING_INVALID_ENCODED_DATA')
      throw new InputError(`${path} is not text in UTF-8. Save it as UTF-8.`);
    const cause = errorText(error).split('\n')[0].replace(/:$/, '');
    throw new InputError(`${path} is not valid JSON or YAML in UTF-8: ${cause}. Correct it.`);
  }
}

export async function readRecipeFile(path: string, parse = parseRecipe): Promise<Recipe> {
  const recipe = parseText(await buffer(byteSourceAt(path).open()), path);
  if (recipe === null) throw new InputError(`${path} is empty. A recipe needs a name and stages.`);
  return parse(recipe, path);
}
