import type { SqlFunction } from './declaration.js';

/** How a function is written: `substring(text: string, start: int[, length: int])`. */
export function signatureOf(
  { names, parameters, usage }: SqlFunction,
  withTypes: boolean,
  name = names[0],
): string {
  if (usage !== undefined) return usage;
  const written = parameters.map((parameter, i) => {
    const type = withTypes && parameter.kind !== 'any' ? `: ${parameter.kind}` : '';
    const text = `${i > 0 ? ', ' : ''}${parameter.name}${type}${parameter.repeats ? ', …' : ''}`;
    return parameter.isOptional ? `[${text}]` : text;
  });
  return `${name}(${written.join('')})`;
}
