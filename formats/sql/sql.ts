import { z } from 'zod';
import { checked } from '../../core/checked.js';
import { quote } from '../../core/errors.js';
import type { Frame } from '../../ml/frame/frame.js';
import { requireFrame } from '../../ml/pipeline/frame-argument.js';
import { warn } from '../../ml/runner/execution.js';

const given = z.object({
  query: z.string().min(1),
  tables: z.record(z.string().min(1), z.unknown()),
  options: z.strictObject({ signal: z.instanceof(AbortSignal).optional() }),
});

/**
 * Runs a query in DuckDB's SQL over frames, by their names. It can reach nothing else, and the same frames give the same
 * rows. It needs the optional package `@duckdb/node-api`.
 *
 * @example
 * ```ts
 * import { read, sql } from 'millrace';
 *
 * const penguins = await read('penguins.csv');
 * const counts = await sql('SELECT species, count(*) AS n FROM penguins GROUP BY ALL ORDER BY n DESC', { penguins });
 * console.log(await counts.collect(1)); // [ { species: 'Adelie', n: 152 } ]
 * ```
 */
export async function sql(
  query: string,
  tables: Readonly<Record<string, Frame>> = {},
  options: { readonly signal?: AbortSignal } = {},
): Promise<Frame> {
  checked(given, { query, tables, options }, 'sql');
  const frames = new Map(Object.entries(tables));
  for (const [name, frame] of frames) requireFrame(frame, `sql: table ${quote(name)}`);
  const { runQuery } = await import('./query.js');
  const place = `sql(${quote(query.replace(/\s+/g, ' ').trim())})`;
  const { frame, warnings } = await runQuery(query, frames, { place, signal: options.signal });
  for (const warning of warnings) warn({}, warning);
  return frame;
}
