/*
 * Parses a file's blocks in order, with the help of threads. A block is parsed ahead on the bet that it starts with a
 * record. If the one before ends inside quotes, the bet is lost and the block is parsed again with what was left over,
 * so no result depends on the number of threads.
 */
import { threadCount } from '../../ml/runner/execution.js';
import { recordTooLong } from '../limits.js';
import { lineBlocksOf, type LineBlock } from '../text/lines.js';
import type { TextInput } from '../text/text-input.js';
import { parseBlock, type ParsedBlock, type BlockPlan } from './block.js';
import type { CsvLayout } from './layout.js';
import { BlockThreads } from './threads.js';

const LEAST_BLOCK_BYTES = 2 ** 20;
const MOST_BLOCK_BYTES = 2 ** 23;
/** Each column of a block has a fixed cost, so wide tables take larger blocks. */
const BYTES_PER_COLUMN = 2 ** 12;
/** Starting a thread costs more than it saves on a smaller file. */
const THREADS_AFTER_BYTES = 2 ** 23;
/** A thread has this much at hand, which lasts while the main thread stores a partition. */
const BACKLOG_BYTES = 6 * 2 ** 20;
const LEAST_BACKLOG = 2;
/** The main thread cannot feed more. */
const MOST_THREADS = 4;
/** Past this, sending a block's columns costs as much as parsing them. */
const MOST_THREADED_COLUMNS = 2000;

interface Pending {
  readonly block: LineBlock;
  readonly ahead?: ParsedBlock | Promise<ParsedBlock | undefined>;
}

export interface PlacedBlock {
  readonly block: ParsedBlock;
  /** The number of its first line. */
  readonly line: number;
  /** Lets a later block overwrite its columns. */
  readonly release: () => void;
}

/** `currentPlan` is asked for each block, and may change between them. */
export async function* parsedBlocks(
  input: TextInput,
  layout: CsvLayout,
  currentPlan: () => BlockPlan,
): AsyncGenerator<PlacedBlock> {
  const { width } = layout.shape;
  const size = Math.min(MOST_BLOCK_BYTES, Math.max(LEAST_BLOCK_BYTES, width * BYTES_PER_COLUMN));
  const isShareable = width <= MOST_THREADED_COLUMNS && !currentPlan().skipFooter;
  const helpers = isShareable ? Math.min(MOST_THREADS, threadCount() - 1) : 0;
  const backlog = Math.max(LEAST_BACKLOG, Math.floor(BACKLOG_BYTES / size));
  const mostQueued = helpers > 0 ? backlog * (helpers + 1) : 0;
  const cutting = { size, skipped: layout.start, lifetime: mostQueued + 1 };
  const queue: Pending[] = [];
  const spares: SharedArrayBuffer[] = [];
  const parse = (bytes: Buffer, isLast: boolean): ParsedBlock =>
    parseBlock(bytes, currentPlan(), isLast, spares.pop());
  let threads: BlockThreads | undefined;
  let leftOver: Buffer = Buffer.alloc(0);
  let { line } = layout;
  let bytesSeen = 0;

  try {
    for await (const block of lineBlocksOf(input.chunks(), cutting)) {
      bytesSeen += block.bytes.length;
      if (helpers > 0 && bytesSeen > THREADS_AFTER_BYTES) threads ??= new BlockThreads(helpers, backlog);
      const isFinal = block.isLast || block.isBeforeLongLine === true;
      let ahead: Pending['ahead'];
      if (threads && !isFinal) {
        ahead = threads.offer(() => ({ block: block.bytes, plan: currentPlan(), spare: spares.pop() }));
        if (queue.length > 0) ahead ??= parse(block.bytes, false);
      }
      queue.push({ block, ahead });

      const kept = ahead && !isFinal ? mostQueued : 0;
      for (const next of queue.splice(0, Math.max(0, queue.length - kept))) {
        // Even a lost bet is waited for, since its thread may still be reading the block.
        const bet = await next.ahead;
        const bytes = leftOver.length > 0 ? Buffer.concat([leftOver, next.block.bytes]) : next.block.bytes;
        const isWon = bet !== undefined && leftOver.length === 0;
        if (bet && !isWon) spares.push(bet.buffer);
        const parsed = isWon ? bet : parse(bytes, next.block.isLast);
        yield { block: parsed, line, release: () => spares.push(parsed.buffer) };
        leftOver = Buffer.from(bytes.subarray(parsed.used));
        line += parsed.lines;
      }
      if (block.isBeforeLongLine) throw recordTooLong(line);
    }
  } finally {
    threads?.close();
  }
}
