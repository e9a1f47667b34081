import { z } from 'zod';
import { checked } from '../../../core/checked.js';
import { InputError } from '../../../core/errors.js';
import type { Frame } from '../../frame/frame.js';
import { requireFrame } from '../../pipeline/frame-argument.js';
import { Model } from '../../pipeline/model.js';
import { frameWithWindows } from '../../windows/batch/in-memory.js';
import { windowPlanOf } from './window-plans.js';

const settings = z.strictObject({ history: z.unknown().optional() });

/**
 * The frame with a column for each window that the model's predictions need, ready for `model.transform`. The windows
 * cover its rows and those of `history`, in any order. They are computed now, and held in memory.
 *
 * @example
 * ```ts
 * import { Frame, loadModel, withWindows } from 'millrace';
 *
 * // Its recipe has n_1h: { count: '*', by: card, over: 1h }.
 * const model = await loadModel('.millrace/models/bursts/versions/1');
 * const history = Frame.fromRows([{ card: 'a', at: '2025-03-01T11:30:00Z' }]);
 * const today = Frame.fromRows([{ card: 'a', at: '2025-03-01T12:00:00Z' }]);
 * const scored = model.transform(await withWindows(model, today, { history }));
 * console.log(await scored.select('n_1h', 'prediction').collect()); // [ { n_1h: 1, prediction: 0 } ]
 * ```
 */
export async function withWindows(
  model: Model,
  frame: Frame,
  options: { history?: Frame | readonly Frame[] } = {},
): Promise<Frame> {
  if (!(model instanceof Model))
    throw new InputError('withWindows needs a model first. Await loadModel, and pass what it gives.');
  checked(settings, options, 'withWindows');
  const history = [options.history ?? []].flat();
  for (const each of [frame, ...history]) requireFrame(each, 'withWindows');
  const plan = windowPlanOf(model);
  return plan ? frameWithWindows(frame, plan, history) : frame;
}
