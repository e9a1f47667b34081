/* Avro and Protobuf events as the JSON that training reads. Each value is spelled as a scorer spells it in a text column. */
import { conformer } from '../../ml/spelling/conform.js';
import { MOST_DEPTH, UNDECODED } from '../jsonl/parse.js';
import { MOST_RECORD_BYTES } from '../limits.js';
import { Rejection } from './rejection.js';
import { framedRespeller, type Respell } from './respell.js';

const asText = conformer({ name: 'event', type: 'string' }, {});

/** An event that cannot be decoded becomes the text that says why, which is a malformed row. */
export function framedAsLines(schemaRegistry: string | undefined): Respell {
  return framedRespeller({ schemaRegistry, maxEventBytes: MOST_RECORD_BYTES, maxDepth: MOST_DEPTH }, (row) =>
    row instanceof Rejection ? UNDECODED + row.error : (asText(row) as string),
  );
}
