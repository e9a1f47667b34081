/* Leads a block of rows down the trees, and adds up what their leaves hold. See ../leaves.ts. */

/** The offsets in a node. */
const FEATURE: usize = 8;
const RIGHT: usize = 12;

/** Gives the next node. No branch depends on a row's side. */
function descend(hasCategories: bool, node: usize, row: usize, sides: usize): usize {
  const feature = load<i32>(node, FEATURE);
  if (hasCategories && feature < 0) {
    const value = load<f64>(row + ~feature);
    const count = load<u32>(node);
    // Adding 2^52 rounds to a whole number, and leaves that in the lowest bits.
    const category = <u32>reinterpret<u64>(value + 4503599627370496.0);
    const place = f64(category) === value ? min(category, count) : count;
    return load<usize>(node, RIGHT) - ((<usize>load<u8>(sides + load<usize>(node, 4) + place)) << 4);
  }
  return load<usize>(node, RIGHT) - ((<usize>(load<f64>(row + feature) <= load<f64>(node))) << 4);
}

/** Each step waits for the one before, so four rows go down together. */
function findLeaves(
  hasCategories: bool,
  row: usize,
  rowBytes: usize,
  root: usize,
  depth: i32,
  sides: usize,
  leaves: usize,
  end: usize,
): void {
  for (; leaves < end; leaves += 16, row += rowBytes << 2) {
    // prettier-ignore
    let a = root, b = root, c = root, d = root;
    for (let left = depth; left > 0; left--) {
      const before = a + b + c + d;
      a = inline.always(descend(hasCategories, a, row, sides));
      b = inline.always(descend(hasCategories, b, row + rowBytes, sides));
      c = inline.always(descend(hasCategories, c, row + 2 * rowBytes, sides));
      d = inline.always(descend(hasCategories, d, row + 3 * rowBytes, sides));
      // Children come after their parents, so the sum stays only if all four rows do.
      if (a + b + c + d === before) break;
    }
    store<usize>(leaves, a);
    store<usize>(leaves, b, 4);
    store<usize>(leaves, c, 8);
    store<usize>(leaves, d, 12);
  }
}

/** Turns each node's numbers into addresses. */
export function linkNodes(nodes: usize, count: usize): void {
  for (let node = nodes; node < nodes + (count << 4); node += 16) {
    const feature = load<i32>(node, FEATURE);
    store<i32>(node, feature < 0 ? ~(~feature << 3) : feature << 3, FEATURE);
    store<usize>(node, nodes + (load<usize>(node, RIGHT) << 4), RIGHT);
  }
}

/** `count` is a multiple of four. */
export function addLeaves(
  rows: usize,
  count: usize,
  size: usize,
  nodes: usize,
  root: usize,
  depth: i32,
  sides: usize,
  leaves: usize,
  table: usize,
  width: usize,
  sums: usize,
): void {
  const end = leaves + (count << 2);
  const first = nodes + (root << 4);
  if (sides) inline.always(findLeaves(true, rows, size << 3, first, depth, sides, leaves, end));
  else inline.always(findLeaves(false, rows, size << 3, first, depth, 0, leaves, end));
  const stride = width << 3;
  for (let lane: usize = 0; lane < stride; lane += 8) {
    for (let at = leaves, sum = sums + lane; at < end; at += 4, sum += stride)
      store<f64>(sum, load<f64>(sum) + load<f64>(table + lane + ((load<usize>(at) - nodes) >> 4) * stride));
  }
}
