/* Draws the rows that a tree is grown on. See ../bagging.ts. */

const COUNT_SHIFT = 24;

/** As in ml/random.ts, on four numbers at once. */
function scramble(bits: v128): v128 {
  let mixed = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 16)), i32x4.splat(0x85ebca6b));
  mixed = i32x4.mul(v128.xor(mixed, i32x4.shr_u(mixed, 13)), i32x4.splat(0xc2b2ae35));
  return v128.xor(mixed, i32x4.shr_u(mixed, 16));
}

/** -1 where the random number is above the limit. */
function passes(random: v128, limit: usize): v128 {
  return i32x4.gt_u(random, v128.load32_splat(limit));
}

/**
 * A row is drawn once for each of the rising limits that its random number passes. None can pass the last, or a
 * later one.
 */
export function drawEntries(entries: usize, count: usize, firstRow: i32, stream: i32, limits: usize): usize {
  const end = entries + (count << 2);
  let rows = i32x4(0, 1, 2, 3);
  for (let at = entries; at < end; at += 16, rows = i32x4.add(rows, i32x4.splat(4))) {
    const place = inline.always(scramble(i32x4.add(rows, i32x4.splat(firstRow + 0x9e3779b9))));
    const random = inline.always(scramble(v128.xor(place, i32x4.splat(stream))));
    // The common counts are found by arithmetic, since a branch on them could not be predicted.
    let times = i32x4.add(passes(random, limits), passes(random, limits + 4));
    times = i32x4.add(times, i32x4.add(passes(random, limits + 8), passes(random, limits + 12)));
    for (let limit = limits + 16; v128.any_true(passes(random, limit)); limit += 4)
      times = i32x4.add(times, passes(random, limit));
    v128.store(at, i32x4.sub(rows, i32x4.shl(times, COUNT_SHIFT)));
  }
  let kept = entries;
  for (let at = entries; at < end; at += 4) {
    const entry = load<u32>(at);
    store<u32>(kept, entry);
    kept += (<usize>(entry >> COUNT_SHIFT !== 0)) << 2;
  }
  return (kept - entries) >> 2;
}
