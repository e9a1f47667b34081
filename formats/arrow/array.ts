/*
 * The part of Arrow that our columns are written as. Arrow's library takes longer to load than a small model takes to
 * train, and each thread would load it again, so it is not used.
 */
import type { Validity } from './bitmap.js';

/** Each type's number in Arrow's Schema.fbs, and how many buffers it has after its validity bitmap. */
export const ARROW_TYPES = {
  int32: { id: 2, buffers: 1 },
  int64: { id: 2, buffers: 1 },
  float64: { id: 3, buffers: 1 },
  utf8: { id: 5, buffers: 2 },
  bool: { id: 6, buffers: 1 },
  timestamp: { id: 10, buffers: 1 },
  list: { id: 12, buffers: 1 },
  struct: { id: 13, buffers: 0 },
  fixedSizeList: { id: 16, buffers: 0 },
} as const;

export type ArrowType = keyof typeof ARROW_TYPES;

/** Arrow's numbers for a float's precision and a timestamp's unit. */
export const [DOUBLE, MILLISECOND] = [2, 1];
export const MAGIC = Buffer.from('ARROW1');
/** Every message and buffer starts at a multiple of this. */
export const ALIGNMENT = 8;

export interface ArrowArray extends Validity {
  readonly name: string;
  readonly type: ArrowType;
  /** Of a `fixedSizeList`. */
  readonly listSize?: number;
  readonly buffers: readonly ArrayBufferView[];
  readonly children: readonly ArrowArray[];
}

export interface RecordBatch {
  readonly rows: number;
  readonly arrays: readonly ArrowArray[];
}
