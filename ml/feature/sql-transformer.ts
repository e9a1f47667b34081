import { z } from 'zod';
import { InputError } from '../../core/errors.js';
import type { Schema } from '../columns/schema.js';
import { parseStatement, type Selection } from '../expression/select.js';
import { Transformer } from '../pipeline/transformer.js';
import { selectSteps } from '../plan/select-steps.js';
import type { PlanStep } from '../plan/step.js';

const params = z.strictObject({
  statement: z
    .string()
    .superRefine((text, context) => {
      try {
        parseStatement(text);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        context.addIssue(`is refused: ${error.message}`);
      }
    })
    .describe('`SELECT … FROM __THIS__ [WHERE …]` in Spark SQL, where `__THIS__` is the input.'),
});

/**
 * Computes, chooses and renames columns, and filters rows, by a statement in Spark SQL.
 *
 * @example
 * ```ts
 * import { Frame, SQLTransformer } from 'millrace';
 *
 * const orders = Frame.fromRows([0, 3].map((count) => ({ price: 2, count })));
 * const sql = new SQLTransformer({ statement: 'SELECT price * count AS total FROM __THIS__ WHERE count > 0' });
 * console.log(await sql.transform(orders).collect()); // [ { total: 6 } ]
 * ```
 */
export class SQLTransformer extends Transformer<typeof params> {
  static readonly definition = { type: 'SQLTransformer', params };

  #selection?: Selection;

  /** @internal */
  get selection(): Selection {
    return (this.#selection ??= parseStatement(this.params.statement));
  }

  protected steps(schema: Schema): PlanStep[] {
    return selectSteps(schema, this.selection);
  }
}
