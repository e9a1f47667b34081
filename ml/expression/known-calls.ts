import { quote, suggest } from '../../core/errors.js';
import { FUNCTIONS } from './functions/catalogue.js';
import { REFUSED_FUNCTIONS } from './functions/refused.js';
import { signatureOf } from './functions/signature.js';
import { refusal } from './syntax/refusal.js';
import { childrenOf, type Syntax } from './syntax/tree.js';
import { CAST_FUNCTIONS } from './syntax/type-names.js';

function whyUnknown(name: string): string {
  const known = [...FUNCTIONS.keys(), ...CAST_FUNCTIONS.keys(), 'cast', 'try_cast'].filter((each) =>
    /^\w+$/.test(each),
  );
  const nearest = suggest(name, known);
  const remedy = nearest.startsWith('Did')
    ? nearest
    : 'docs/reference/functions.md lists those that there are.';
  return REFUSED_FUNCTIONS.get(name) ?? `there is no function ${quote(name)}. ${remedy}`;
}

/** Checks what needs no schema: that each function exists, and has as many arguments as it takes. */
export function checkCalls(text: string, node: Syntax): void {
  if (node.kind === 'call') {
    const { name, at, args } = node;
    const declared = FUNCTIONS.get(name);
    if (!declared) throw refusal(text, at, whyUnknown(name));
    const { parameters } = declared;
    const least = parameters.filter(({ isOptional }) => !isOptional).length;
    if (args.length < least || (args.length > parameters.length && !parameters.at(-1)?.repeats)) {
      const count = `${args.length} argument${args.length === 1 ? '' : 's'}`;
      throw refusal(
        text,
        node,
        `${name} is given ${count}. Write it as ${signatureOf(declared, false, name)}.`,
      );
    }
  }
  for (const child of childrenOf(node)) checkCalls(text, child);
}
