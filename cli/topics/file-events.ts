/* A file's rows or lines, as events. */
import { InputError, quote } from '../../core/errors.js';
import { counted } from '../../core/phrases.js';
import { readJsonEvent } from '../../formats/events/json-event.js';
import { Rejection } from '../../formats/events/rejection.js';
import { formatOfPath, writeRows } from '../../formats/write.js';
import { toWrite } from '../../infra/kafka/acls/permissions.js';
import type { Kafka } from '../../infra/kafka/index.js';
import { fits, type Message, type Topic } from '../../infra/kafka/messages.js';
import type { Output } from '../../infra/kafka/send.js';
import { byteSourceAt } from '../../infra/object-store/open-store.js';
import { fieldOf } from '../../ml/columns/schema.js';
import { keptJson } from '../../stream/events/kept-fields.js';
import { readInput, type InputFlags } from '../input.js';
import type { Progress } from '../progress.js';

export interface SendFlags extends InputFlags {
  key?: string;
  raw?: boolean;
  partitions?: number;
}

const [LINE_FEED, CARRIAGE_RETURN] = Buffer.from('\n\r');
const KEY_DEPTH = 1000;

/** The lines that are not empty, a chunk's worth at a time. They stay bytes, so that a bad event arrives as it is. */
async function* linesOf(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Buffer[]> {
  const trimmed = (lines: Buffer[]): Buffer[] =>
    lines
      .map((line) => (line.at(-1) === CARRIAGE_RETURN ? line.subarray(0, -1) : line))
      .filter(({ length }) => length > 0);
  let rest = Buffer.alloc(0);
  for await (const chunk of chunks) {
    rest = Buffer.concat([rest, chunk]);
    const lines: Buffer[] = [];
    for (let end; (end = rest.indexOf(LINE_FEED)) >= 0; rest = rest.subarray(end + 1))
      lines.push(rest.subarray(0, end));
    yield trimmed(lines);
  }
  yield trimmed([rest]);
}

async function jsonLines(
  file: string,
  flags: SendFlags,
  progress: Progress,
): Promise<AsyncIterable<Uint8Array>> {
  if (flags.raw ?? formatOfPath(file) === 'jsonl')
    return file === '-' ? process.stdin : byteSourceAt(file).open();
  const frame = await readInput(file, flags, progress, {});
  if (flags.key !== undefined) fieldOf(frame.schema, flags.key);
  return writeRows('jsonl', frame.schema, frame.partitions());
}

/** Text as it is, and any other value as its JSON. */
function keyOf(line: Buffer, field: string): string | null {
  const row = readJsonEvent(line, KEY_DEPTH);
  if (typeof row !== 'object' || row === null || row instanceof Rejection) return null;
  const json = keptJson(field)(row, line);
  if (json === 'null') return null;
  return json.startsWith('"') ? (JSON.parse(json) as string) : json;
}

/** Gives the number of events sent. */
export async function sendFile(
  kafka: Kafka,
  file: string,
  to: string,
  flags: SendFlags,
  progress: Progress,
): Promise<number> {
  const chunks = await jsonLines(file, flags, progress);
  let sent = 0;
  let topic: Topic | undefined;

  async function* outputs(): AsyncIterable<Output> {
    for await (const lines of linesOf(chunks)) {
      // Only once the file has proved readable.
      const known = (topic ??= await kafka.ensureTopic(to, { partitions: flags.partitions }));
      const messages = lines.map((value): Message => ({
        key: flags.key === undefined ? null : keyOf(value, flags.key),
        value,
      }));
      const tooLarge = messages.findIndex((message) => !fits(message, known));
      yield { topic: known, messages: tooLarge < 0 ? messages : messages.slice(0, tooLarge) };
      if (tooLarge >= 0) {
        throw new InputError(
          `event ${sent + tooLarge + 1} exceeds the ${known.maxMessageBytes} bytes that ${quote(to)} takes. Those before it were sent. Shorten it, and send the rest.`,
        );
      }
      sent += messages.length;
      progress.update(`sent ${counted(sent, 'event')}`);
    }
  }
  await kafka.permitted(toWrite(to), () => kafka.sendEach(outputs()));
  return sent;
}
