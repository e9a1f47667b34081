import { Rejection } from '../../formats/events/rejection.js';
import { framedRespeller, type Respell } from '../../formats/events/respell.js';
import { exactJson } from './kept-fields.js';

/** Much deeper, and writing the JSON would overflow the stack. */
const MAX_DEPTH = 1000;

/** For showing messages: a value in Confluent's framing becomes JSON. Any other, or one that cannot be read, stays. */
export function framedAsJson(schemaRegistry: string): Respell {
  return framedRespeller({ schemaRegistry, maxEventBytes: 2 ** 20, maxDepth: MAX_DEPTH }, (row) =>
    row instanceof Rejection ? undefined : exactJson(row),
  );
}
