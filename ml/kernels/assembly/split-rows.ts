/*
 * Splits a node's rows between its children. See ../histogram.ts. The rows lie scattered, so their sides are first
 * gathered in a loop that never waits for one. Then four entries at a time are shuffled to both sides, with no branch.
 */

const ROW_MASK: u32 = (1 << 24) - 1;

function sideOf<Bin>(entry: u32, column: usize, rowBytes: usize, sides: usize): u32 {
  return load<u8>(sides + <usize>load<Bin>(column + <usize>(entry & ROW_MASK) * rowBytes));
}

/** Writes a byte for each four entries, with their sides as its bits. */
function gatherSides<Bin>(
  entries: usize,
  count: usize,
  column: usize,
  size: i32,
  sides: usize,
  into: usize,
): void {
  const rowBytes = <usize>size * sizeof<Bin>();
  // What fills the last group is row 0, which goes right, and is left behind there.
  v128.store(entries + (count << 2), i32x4.splat(0));
  for (const end = entries + (count << 2); entries < end; entries += 16, into++) {
    const a = inline.always(sideOf<Bin>(load<u32>(entries), column, rowBytes, sides));
    const b = inline.always(sideOf<Bin>(load<u32>(entries, 4), column, rowBytes, sides));
    const c = inline.always(sideOf<Bin>(load<u32>(entries, 8), column, rowBytes, sides));
    const d = inline.always(sideOf<Bin>(load<u32>(entries, 12), column, rowBytes, sides));
    store<u8>(into, a + 2 * b + 4 * (c + 2 * d));
  }
  if (count & 3) store<u8>(into - 1, (<u32>load<u8>(into - 1)) & ((1 << ((<u32>count) & 3)) - 1));
}

/** For each four sides, read as bits, the shuffle that moves the entries with a 1 to the front. */
const SHUFFLES = memory.data(16 * 16, 16);
for (let chosen: usize = 0; chosen < 16; chosen++) {
  for (let lane: usize = 0, at = SHUFFLES + (chosen << 4); lane < 4; lane++) {
    if (((chosen >> lane) & 1) === 0) continue;
    store<u32>(at, 0x03020100 + 0x04040404 * <u32>lane);
    at += 4;
  }
}

/**
 * Moves to the front, in order, the entries whose bin has a 1 in `sides`, and counts them. `spare` has room for as
 * many entries, and `found` for a byte for each four.
 */
export function splitEntries(
  entries: usize,
  count: usize,
  spare: usize,
  found: usize,
  column: usize,
  binBytes: i32,
  size: i32,
  sides: usize,
): usize {
  if (binBytes === 1) gatherSides<u8>(entries, count, column, size, sides, found);
  else if (binBytes === 2) gatherSides<u16>(entries, count, column, size, sides, found);
  else gatherSides<u32>(entries, count, column, size, sides, found);
  let left = entries;
  let right = spare;
  for (let i: usize = 0; i < count; i += 4) {
    const four = v128.load(entries + (i << 2));
    const chosen = <usize>load<u8>(found + (i >> 2));
    const lefts = i8x16.swizzle(four, v128.load(SHUFFLES + (chosen << 4)));
    const rights = i8x16.swizzle(four, v128.load(SHUFFLES + ((chosen ^ 15) << 4)));
    v128.store(left, lefts);
    v128.store(right, rights);
    const step = popcnt(chosen) << 2;
    left += step;
    right += 16 - step;
  }
  memory.copy(left, spare, entries + (count << 2) - left);
  return (left - entries) >> 2;
}
