/* What a reader learns of a file beyond its table. It travels with the frame's source, and is kept in the file's profile. */
import { z } from 'zod';
import { escapeControls } from '../core/errors.js';
import type { Source } from '../ml/columns/source.js';

/** A choice that the file does not prove. */
const doubt = z.object({
  /** Set if another file of its folder could settle it. */
  option: z.enum(['escape', 'decimal']).optional(),
  /** Absent where the choice is the usual one, and is wrong only if another file says so. */
  warning: z.string().optional(),
});

/** From this row on, each row has the next line of the file. With no line, theirs are unknown. */
const lineRun = z.object({ row: z.int(), line: z.int().optional() });

export const findings = z.object({ doubts: z.array(doubt), lines: z.array(lineRun) });

export type Doubt = z.infer<typeof doubt>;
export type LineRun = z.infer<typeof lineRun>;
export type Findings = z.infer<typeof findings>;

export interface ReadSource extends Source {
  readonly findings?: Findings;
}

const MOST_WARNINGS = 5;
const MOST_RUNS = 1000;

export function fileWarnings(files: readonly { location: string; findings?: Findings }[]): string[] {
  const warnings = files.flatMap(({ location, findings: { doubts = [] } = {} }) =>
    doubts.flatMap(({ warning }) => (warning ? `${escapeControls(location)}: ${warning}` : [])),
  );
  const more = warnings.splice(MOST_WARNINGS).length;
  return more > 0 ? [...warnings, `there are ${more} more warnings about how the data was read.`] : warnings;
}

export function lineOfRow(runs: readonly LineRun[], row: number): number | undefined {
  const run = runs.findLast((each) => each.row <= row);
  return run?.line === undefined ? undefined : run.line + row - run.row;
}

/** Says where a row starts. Rows come in their order, and count from 0. */
export function noteLine(runs: LineRun[], row: number, line: number | undefined): void {
  if (runs.length > MOST_RUNS || lineOfRow(runs, row) === line) return;
  runs.push(runs.length < MOST_RUNS ? { row, line } : { row });
}
