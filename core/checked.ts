import { z } from 'zod';
import { InputError, quote, quoteAll, suggest } from './errors.js';

const MOST_PROBLEMS = 5;

const KINDS: Partial<Record<string, string>> = {
  int: 'a whole number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
  record: 'an object',
};

function bound(issue: z.core.$ZodRawIssue<z.core.$ZodIssueTooSmall | z.core.$ZodIssueTooBig>): string {
  const limit =
    issue.code === 'too_small'
      ? `${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`
      : `${issue.inclusive ? 'at most' : 'below'} ${issue.maximum}`;
  if (issue.origin !== 'string' && issue.origin !== 'array')
    return `must be ${limit}, not ${quote(issue.input)}.`;
  return limit === 'at least 1' ? 'must not be empty.' : `must have a length of ${limit}.`;
}

/** Each message continues a sentence that starts with the key's path. */
function explain(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined && issue.code !== 'custom') return 'is required.';
  switch (issue.code) {
    case 'unrecognized_keys': {
      const known = issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape) : [];
      return issue.keys.map((key) => `${quote(key)} is not a known key. ${suggest(key, known)}`).join(' ');
    }
    case 'invalid_value':
      return typeof issue.input === 'string'
        ? `cannot be ${quote(issue.input)}. ${suggest(issue.input, issue.values.map(String))}`
        : `must be one of ${quoteAll(issue.values)}, not ${quote(issue.input)}.`;
    case 'invalid_type':
      return `must be ${KINDS[issue.expected] ?? `a ${issue.expected}`}, not ${quote(issue.input)}.`;
    case 'too_small':
    case 'too_big':
      return bound(issue);
    case 'invalid_union':
      return `cannot be ${quote(issue.input)}.`;
    default:
      return undefined;
  }
}

function sentence({ path, message, code }: z.core.$ZodIssue): string {
  if (path.length === 0) return code === 'custom' || code === 'unrecognized_keys' ? message : `it ${message}`;
  return `${z.core.toDotPath(path)}${code === 'unrecognized_keys' ? ':' : ''} ${message}`;
}

/** An object that fits none of a union's forms is judged by the form of object that knows the most of its keys. */
function inNearestForm(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const atTop = (issues: z.core.$ZodIssue[]): z.core.$ZodIssue[] =>
    issues.filter(({ path }) => path.length === 0);
  const strangers = (issues: z.core.$ZodIssue[]): number =>
    atTop(issues).flatMap((each) => (each.code === 'unrecognized_keys' ? each.keys : [])).length;
  const nearest = issue.errors
    .filter((issues) => atTop(issues).every(({ code }) => code === 'unrecognized_keys' || code === 'custom'))
    .sort((a, b) => strangers(a) - strangers(b))
    .at(0);
  return (
    nearest?.flatMap((each) => inNearestForm({ ...each, path: [...issue.path, ...each.path] })) ?? [issue]
  );
}

/** Checks outside data against its schema. The InputError starts with `place`, and suggests the nearest names. */
export function checked<T>(schema: z.ZodType<T>, value: unknown, place: string): T {
  const parsed = schema.safeParse(value, { error: explain });
  if (parsed.success) return parsed.data;
  // A misspelt key also leaves the right one missing, so it goes first.
  const rank = (issue: z.core.$ZodIssue): number => Number(issue.code !== 'unrecognized_keys');
  const problems = parsed.error.issues
    .flatMap(inNearestForm)
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MOST_PROBLEMS);
  throw new InputError(`${place}: ${problems.map(sentence).join(' ')}`);
}
