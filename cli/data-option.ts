import { Option } from 'commander';

/** It may be repeated, once for each table of a SQL source. */
export function dataOption(value = 'path', what = 'a file, an s3:// URL or - for standard input'): Option {
  const description = `${what}, in place of the recipe's source; NAME=${value.toUpperCase()} for a table of a SQL source`;
  return new Option(`--data <${value}>`, description).argParser((given: string, before: unknown) => [
    ...(Array.isArray(before) ? (before as string[]) : []),
    given,
  ]);
}
